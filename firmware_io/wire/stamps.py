"""Instruments' clocks as nanoseconds since 1970."""

from datetime import UTC, datetime, timedelta

DAY_NS = 86_400 * 10**9
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def ns_of(time: datetime) -> int:
    return round(time.timestamp() * 1e6) * 1000


def utc_of(time_ns: int) -> datetime:
    """Not by fromtimestamp, which on Windows refuses times before 1970."""
    return _EPOCH + timedelta(microseconds=(time_ns + 500) // 1000)


def midnight_ns(year: int, month: int, day: int) -> int:
    if not 1970 <= year < 2200:
        raise ValueError(f"the year is {year}")
    return ns_of(datetime(year, month, day, tzinfo=UTC))


def time_of_day_ns(text: str) -> int:
    """From hhmmss.s or hh:mm:ss.s. Old GEM consoles count the hours on past 23."""
    digits = text.replace(":", "")
    hours, minutes, seconds = int(digits[:2]), int(digits[2:4]), float(digits[4:])
    if minutes > 59 or seconds >= 61:
        raise ValueError(f"{text} is no time of day")
    return round(((hours % 24 * 60 + minutes) * 60 + seconds) * 1e6) * 1000


def on_nearest_day(of_day_ns: int, near_ns: int) -> int:
    return of_day_ns + (near_ns - of_day_ns + DAY_NS // 2) // DAY_NS * DAY_NS


def undated(of_day_ns: int, now_ns: int) -> dict[str, int | bool]:
    """The part of a row that a clock with no date gives."""
    return {"instrument_time_ns": on_nearest_day(of_day_ns, now_ns), "date_assumed": True}


def tenths(time: datetime) -> str:
    return f"{time:%S}.{time.microsecond // 100_000}"
