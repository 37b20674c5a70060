"""When a record was sent, from when its bytes arrived."""

from collections import deque
from dataclasses import dataclass
from statistics import median_low

_BITS_PER_BYTE = 10
_PAUSE_NS = 20_000_000
_BACK_TO_BACK_NS = 8_000_000


@dataclass(slots=True)
class Piece:
    data: bytes
    at_ns: int
    # Time on the wire of each byte, or less if they came faster than the baud rate allows.
    byte_ns: int = 0
    # Whether they followed on from the piece before, as bytes on a busy wire do.
    follows: bool = False


class Arrivals:
    """The latest pieces of a stream, just as they are stored, so a replay gives equal times."""

    def __init__(self, baud: int) -> None:
        self._wire_ns = _BITS_PER_BYTE * 10**9 // baud
        self._pieces: deque[Piece] = deque(maxlen=64)
        self._is_open = False

    def add(self, data: bytes, at_ns: int) -> Piece | None:
        """The new piece, or None if the bytes joined the last: a port gives a few at a time."""
        pieces = self._pieces
        paused = not pieces or at_ns - pieces[-1].at_ns > _PAUSE_NS
        joins = self._is_open and not paused and bool(data)
        if joins:
            pieces[-1].data, pieces[-1].at_ns = pieces[-1].data + data, at_ns
        else:
            pieces.append(Piece(data, at_ns))
        piece = pieces[-1]
        since_ns = at_ns - pieces[-2].at_ns if len(pieces) > 1 else at_ns
        piece.byte_ns = min(self._wire_ns, abs(since_ns) // max(1, len(piece.data)))
        piece.follows = since_ns <= len(piece.data) * self._wire_ns + _BACK_TO_BACK_NS
        # The first bytes after a pause stay apart: they show when the record began.
        self._is_open = bool(data) and not paused and b"\n" not in data and b"\r" not in data
        return None if joins else piece

    def close_piece(self) -> None:
        self._is_open = False

    def began_ns(self, since: int, after: int) -> int:
        """For a record whose first and last bytes are so many back in the stream."""
        piece = self._pieces[-1]
        # One that came all at once was not seen on the wire, and may have had no wire to cross.
        return self.byte_ns(since - 1 if piece.follows or since > len(piece.data) else after)

    def byte_ns(self, back: int) -> int:
        for piece in reversed(self._pieces):
            if back < len(piece.data):
                break
            back -= len(piece.data)
        return piece.at_ns - back * piece.byte_ns


class SharedWire:
    """Readings held up behind a burst of NMEA get back the times that their rhythm implies."""

    def __init__(self) -> None:
        self._periods_ns: deque[int] = deque(maxlen=15)
        self._last_end_ns = 0
        self._busy_since_ns: int | None = None
        self._last_ns: int | None = None
        self._last_was_held = False

    def sent_ns(self, began_ns: int, ended_ns: int, *, is_nmea: bool) -> int:
        if began_ns - self._last_end_ns > _BACK_TO_BACK_NS:
            self._busy_since_ns = None
        self._last_end_ns = ended_ns
        if is_nmea:
            if self._busy_since_ns is None:
                self._busy_since_ns = began_ns
            return began_ns
        if self._last_ns is not None:
            if self._busy_since_ns is not None and self._periods_ns:
                due_ns = self._last_ns + median_low(self._periods_ns)
                began_ns = min(began_ns, max(self._busy_since_ns, due_ns))
            elif self._busy_since_ns is None and not self._last_was_held:
                self._periods_ns.append(began_ns - self._last_ns)
        self._last_ns, self._last_was_held = began_ns, self._busy_since_ns is not None
        return began_ns
