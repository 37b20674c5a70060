"""A text's lines, kept as one block of UTF-8 so that millions of them stay small."""

import re
from collections.abc import Iterator, Sequence
from typing import overload

import numpy as np

_SCAN_BYTES = 1 << 22
# Terminal programs and consoles leave these in a dump: BEL, XON, XOFF, end of file, NUL padding.
_STRAY_AT_LINE_ENDS = "\x00\x07\x11\x13\x1a\ufeff\r"


class Lines(Sequence[str]):
    """The last line is "" when the text ends with a line break."""

    def __init__(self, utf8: bytes) -> None:
        if (b"\r" in utf8 and re.search(rb"\r[^\n]", utf8)) or utf8.endswith(b"\r"):
            utf8 = re.sub(rb"\r{0,3}\n|\r", b"\n", utf8)
        self._utf8 = utf8
        self.octets = np.frombuffer(utf8, np.uint8)
        breaks = [
            start + np.flatnonzero(self.octets[start : start + _SCAN_BYTES] == ord("\n"))
            for start in range(0, len(utf8), _SCAN_BYTES)
        ]
        # Line i is from edges[i] up to the break just before edges[i + 1].
        self.edges = np.concatenate([[-1], *breaks, [len(utf8)]]) + 1

    def __len__(self) -> int:
        return len(self.edges) - 1

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        place = range(len(self))[index]
        line = self._utf8[self.edges[place] : self.edges[place + 1] - 1]
        return line.decode().strip(_STRAY_AT_LINE_ENDS)

    def __iter__(self) -> Iterator[str]:
        for first, end in self.blocks():
            block = self._utf8[self.edges[first] : self.edges[end] - 1].decode()
            yield from (line.strip(_STRAY_AT_LINE_ENDS) for line in block.split("\n"))

    def blocks(self, first: int = 0) -> Iterator[tuple[int, int]]:
        """Runs of lines of about a megabyte, which fits the processor's cache."""
        while first < len(self):
            end = min(int(np.searchsorted(self.edges, self.edges[first] + (1 << 20))), len(self))
            yield first, end
            first = end
