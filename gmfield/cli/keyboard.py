"""Keys as they are typed, on any system."""

import codecs
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

# After à, these are how Windows spells the arrows and their neighbours.
_SCAN_CODES = "GHIKMOPQRS"


def may_read() -> bool:
    """A background job that touched its terminal would be suspended."""
    try:
        if sys.stdin.fileno() != 0:
            return False
        return sys.platform == "win32" or not os.isatty(0) or os.tcgetpgrp(0) == os.getpgrp()
    except (OSError, ValueError, AttributeError):
        return False


@contextmanager
def unechoed() -> Iterator[None]:
    if sys.platform != "win32" and sys.stdin.isatty() and sys.stderr.isatty():
        import termios
        import tty

        mode = termios.tcgetattr(0)
        tty.setcbreak(0, termios.TCSANOW)
        try:
            yield
        finally:
            with suppress(termios.error):
                termios.tcsetattr(0, termios.TCSANOW, mode)
    else:
        yield


def typed_keys() -> Iterator[str]:
    if sys.platform == "win32" and sys.stdin.isatty():
        import msvcrt

        while True:
            # Waiting in getwch would swallow Ctrl-C.
            if msvcrt.kbhit():
                yield from windows_key(msvcrt.getwch)
            else:
                time.sleep(0.02)
    decoder = codecs.getincrementaldecoder(sys.stdin.encoding)("replace")
    # Not through sys.stdin, whose lock a waiting thread would still hold at exit.
    with suppress(OSError):
        while data := os.read(0, 1024):
            yield from decoder.decode(data)


def windows_key(read: Callable[[], str]) -> str:
    """The text of one key. Keys with none come as two characters, and Page Down's second is Q."""
    key = read()
    if key not in "\0à":
        return key
    second = read()
    return "" if key == "\0" or second in _SCAN_CODES else key + second
