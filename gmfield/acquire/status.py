"""What the operator must know while logging."""

from gmfield.acquire.channel import Channel
from gmfield.acquire.logger import Logger

_SILENT_NS = 5 * 10**9
_CLOCK_WRONG_NS = 2 * 10**9


def describe(channel: Channel) -> str:
    field = f", {channel.latest['field_nt']:.2f} nT" if "field_nt" in channel.latest else ""
    damaged = f", {channel.damaged:,} damaged" if channel.damaged else ""
    return f"{channel.instrument.name} {channel.role}: {channel.saved:,} saved{damaged}{field}"


def alarms(logger: Logger, started_ns: int, now_ns: int) -> list[str]:
    found = (
        [f"NOT SAVING; readings are held in memory. {logger.save_error}"]
        if logger.save_error
        else []
    )
    for channel in logger.channels:
        if channel.port in logger.lost_ports:
            found.append(f"Port {channel.port} is lost. Plug it in again; logging then resumes.")
        elif now_ns - (channel.latest_monotonic_ns or started_ns) > _SILENT_NS:
            lacking = "fix" if channel.instrument.kind == "fixes" else "reading"
            found.append(f"No {lacking} from {channel.port}. Check the instrument and --baud.")
        if weeks := getattr(channel.decoder, "weeks_added", 0):
            found.append(
                f"The date from {channel.port} is {weeks} weeks behind, and was corrected."
            )
    if abs(logger.clock.utc_ns(now_ns) - logger.clock.host_ns(now_ns)) > _CLOCK_WRONG_NS:
        found.append(
            "This computer's clock is over 2 s off. GNSS time is used from the first fix on. "
            "Check the base station's clock too."
        )
    return found
