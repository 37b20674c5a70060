"""A clock for arrival stamps: never set, the same in every process, and running during sleep."""

import sys
import time


def ticks_ns() -> int:
    # time.monotonic stops while a laptop's lid is shut, and on Windows it counts in 16 ms.
    if sys.platform == "win32":
        return time.perf_counter_ns()
    return time.clock_gettime_ns(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))
