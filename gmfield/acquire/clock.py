"""One UTC clock for all ports, which a step of the computer's clock does not disturb."""

import time
from collections import deque
from statistics import median_low

_FIXES_REMEMBERED = 15


class Clock:
    def __init__(self) -> None:
        self._host_offset_ns = time.time_ns() - time.monotonic_ns()
        self._gnss_offsets_ns: deque[int] = deque(maxlen=_FIXES_REMEMBERED)
        self._offset_ns = self._host_offset_ns

    def host_ns(self, monotonic_ns: int) -> int:
        """By the computer's clock, as it stood when logging began."""
        return monotonic_ns + self._host_offset_ns

    def utc_ns(self, monotonic_ns: int) -> int:
        """By GNSS once there has been a fix, and by the computer's clock until then."""
        return monotonic_ns + self._offset_ns

    def note_fix(self, fix_ns: int, monotonic_ns: int) -> None:
        # The median ignores a sentence that was held up.
        self._gnss_offsets_ns.append(fix_ns - monotonic_ns)
        self._offset_ns = median_low(self._gnss_offsets_ns)
