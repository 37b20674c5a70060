"""One UTC clock for all ports, which a step of the computer's clock does not disturb."""

import time
from collections import deque
from statistics import median_high
from typing import NamedTuple

from firmware_io.wire.ticks import ticks_ns

_FIXES_REMEMBERED = 15
_SLEW_NS = 10 * 10**9
_FASTEST_SLEW = 0.05
_JUMP_NS = 2 * 10**9
_HAND_OVER_NS = 10 * 10**9


class Step(NamedTuple):
    by_ns: int
    # Whether all earlier times of this run were wrong by as much.
    mends_past: bool


class Clock:
    def __init__(self, host_offset_ns: int | None = None) -> None:
        self.host_offset_ns = (
            time.time_ns() - ticks_ns() if host_offset_ns is None else host_offset_ns
        )
        self.receiver: str | None = None
        self._dated = False
        self._gnss_offsets_ns: deque[int] = deque(maxlen=_FIXES_REMEMBERED)
        self._offset_ns, self._rate, self._since_ns = self.host_offset_ns, 0.0, 0

    def utc_ns(self, at_ns: int) -> int:
        """By GNSS once there has been a fix, and until then by the computer's starting time."""
        return at_ns + self._offset_ns + int(self._rate * min(at_ns - self._since_ns, _SLEW_NS))

    def note_fix(self, receiver: str, fix_ns: int, at_ns: int, *, dated: bool) -> Step | None:
        """Follows one receiver, since each has its own delay. Small errors are eased out."""
        first = self.receiver is None or (dated and not self._dated)
        if not first and receiver != self.receiver:
            if at_ns - self._since_ns < _HAND_OVER_NS:
                return None
            self._gnss_offsets_ns.clear()
        if first:
            self._gnss_offsets_ns.clear()
        self.receiver, self._dated = receiver, self._dated or dated
        # The median ignores a sentence that was held up.
        self._gnss_offsets_ns.append(fix_ns - at_ns)
        self._offset_ns, self._since_ns = self.utc_ns(at_ns) - at_ns, at_ns
        error_ns = median_high(self._gnss_offsets_ns) - self._offset_ns
        if first or abs(error_ns) > _JUMP_NS:
            self._offset_ns, self._rate = self._offset_ns + error_ns, 0.0
            return Step(error_ns, mends_past=first)
        self._rate = max(-_FASTEST_SLEW, min(_FASTEST_SLEW, error_ns / _SLEW_NS))
        return None
