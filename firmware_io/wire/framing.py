"""Records out of a byte stream that may be split anywhere."""

import re
from collections.abc import Iterator

_LONGEST_RECORD = 512
# Restarting at each $ confines garbage, or a lost line end, to the record it touches.
_RECORD = re.compile(rb"\$([^$\r\n]{0,%d})[\r\n]" % _LONGEST_RECORD)


class DollarLines:
    """Text records that start with $ and end with CR or LF."""

    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> Iterator[tuple[str, int]]:
        """Each record that these bytes complete, and how many bytes followed it."""
        buffer = self._unfinished + data
        start = buffer.rfind(b"$")
        tail = buffer[start:] if start >= 0 else b""
        ended = b"\r" in tail or b"\n" in tail or len(tail) > _LONGEST_RECORD + 1
        self._unfinished = b"" if ended else tail
        for found in _RECORD.finditer(buffer):
            yield found[1].decode("latin-1"), len(buffer) - found.end()
