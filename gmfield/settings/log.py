"""Settings of the logger. In a family, * is the name of an instrument."""

import codecs
import re

from gmfield.settings.kinds import Setting, number


def _template(text: str) -> str:
    from firmware_io.wire.line_format import LineFormat

    LineFormat(text)
    return text


def _names(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    fit = (re.fullmatch(r"signal|[a-z][a-z0-9_]*_counts", name) for name in names)
    if not all(fit) or len(set(names)) < len(names):
        raise ValueError("signal or names ending in _counts, each once: signal,depth_counts")
    return names


def _commands(text: str) -> list[str]:
    expected = r"ASCII commands with | between them, such as S|5|R or C0010\r"
    try:
        commands = codecs.decode(text.encode("ascii"), "unicode_escape").split("|")
        "".join(commands).encode("latin-1")
    except UnicodeError:
        raise ValueError(expected) from None
    if any("XBUG" in command.upper() for command in commands):
        raise ValueError("anything but XBUG, from which a Geometrics counter does not return")
    return commands


SETTINGS = [
    Setting(
        "log.silence_s",
        5.0,
        number(0.5, 86_400),
        "Alarm after this long with no reading or fix, or three of a slow instrument's cycles.",
    ),
    Setting("log.low_disk_mb", 500.0, number(0, 1e12), "Alarm when less than this is free."),
    Setting("log.format.*", None, _template, "Lines of the instrument *: {time} {field_nt},{}."),
    Setting("log.commands.*", None, _commands, "What --start sends, with | between commands."),
    Setting("log.latency_s.*", None, number(-60, 60), "How long after measuring it sends."),
    Setting(
        "log.utc_offset_h.*",
        None,
        number(-14, 14),
        "Hours that its own clock is ahead of UTC. If set, that clock times its readings.",
    ),
    Setting("log.min_signal.*", None, number(0, 1e9), "A weaker signal means lost lock."),
    Setting("log.channels.*", None, _names, "Names of a Geometrics counter's analog channels."),
    Setting("log.stamp_shift_s.*", None, number(-2, 2), "Added to a LEMI's time. Default: -0.3."),
]
