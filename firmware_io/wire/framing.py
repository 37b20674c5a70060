"""Records out of a byte stream that may be split anywhere."""

import re
from typing import Protocol

LONGEST_LINE = 1024
# A record (None for bytes that make none), and how many bytes have come since its first.
Frame = tuple[bytes | None, int]


class Framer(Protocol):
    def feed(self, data: bytes) -> list[Frame]:
        """The records that these bytes complete."""


class Lines:
    """Records that end in any of some bytes. Of an endless one, only the end is kept."""

    def __init__(self, ends: bytes = b"\r\n") -> None:
        self._split = re.compile(b"[%s]" % re.escape(ends)).split
        self._unfinished = b""

    def feed(self, data: bytes) -> list[Frame]:
        buffer = self._unfinished + data
        *lines, rest = self._split(buffer)
        self._unfinished = rest[-LONGEST_LINE:]
        frames: list[Frame] = []
        after = len(buffer)
        for line in lines:
            after -= len(line)
            if line:
                kept = line[-LONGEST_LINE:]
                frames.append((kept, after + len(kept)))
            after -= 1
        return frames


class NoRecords:
    """For bytes that are only recorded."""

    def feed(self, data: bytes) -> list[Frame]:
        return []
