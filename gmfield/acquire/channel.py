"""One port being logged: its bytes and readings, from arrival until they are queued for saving."""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from statistics import median_low
from typing import Any

from firmware_io.records import Kind, Role
from firmware_io.wire.driver import Instrument
from firmware_io.wire.instruments import plain_name
from firmware_io.wire.rows import Row
from firmware_io.wire.stamps import on_nearest_day
from firmware_io.wire.stream import StreamDecoder
from gmfield.acquire.arrival import Arrivals, Piece, SharedWire

# Bytes that come this soon after a port opens may be the tail of a record.
_MID_RECORD_NS = 30_000_000
_SMALL_STEP_BACK_NS = 500_000_000


@dataclass
class Pulse:
    """The latest row of one kind, and how often they come."""

    row: Row = field(default_factory=dict)
    at_ns: int | None = None
    intervals_ns: deque[int] = field(default_factory=lambda: deque(maxlen=5))

    def note(self, row: Row, at_ns: int) -> None:
        if self.at_ns is not None:
            self.intervals_ns.append(at_ns - self.at_ns)
        self.row, self.at_ns = row, at_ns

    @property
    def cycle_s(self) -> float:
        return median_low(self.intervals_ns) / 1e9 if self.intervals_ns else 0.0


@dataclass(eq=False)
class Channel:
    port: str
    instrument: Instrument
    role: Role
    baud: int
    # The survey's log.* settings.
    settings: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.own_settings = {
            key: value
            for key, value in self.settings.items()
            if key.count(".") > 1 and plain_name(key.split(".", 2)[2]) == self.instrument.name
        }
        self.options = {key.split(".")[1]: value for key, value in self.own_settings.items()}
        self.decoder = StreamDecoder(self.instrument, self.options)
        self.readings, self.fixes = Pulse(), Pulse()
        self.saved = self.received_bytes = 0
        self.last_byte_ns: int | None = None
        self.unlocked_ns: int | None = None
        self.lost_ns: int | None = None
        self.pieces: list[Piece] = []
        self.rows: dict[Kind, list[Row]] = {}
        self.arrivals = Arrivals(self.baud)
        self._shared = SharedWire() if self.instrument.with_nmea else None
        self._latency_ns = round(self.options.get("latency_s", self.instrument.latency_s) * 1e9)
        self._opened_ns: int | None = None
        self._may_be_cut = False
        self._last_utc_ns = 0

    @property
    def name(self) -> str:
        return self.instrument.name + "+nmea" * self.instrument.with_nmea

    def role_of(self, kind: Kind) -> Role:
        shares = kind == "fixes" and self.instrument.with_nmea
        return "positions" if shares and self.role == "rover" else self.role

    def decode(self, data: bytes, at_ns: int, now_ns: int) -> Iterator[tuple[Kind, Row, int]]:
        """Each row and when it was sent. No bytes at all mark the opening of the port."""
        if piece := self.arrivals.add(data, at_ns):
            self.pieces.append(piece)
        if not data:
            self.decoder.restart()
            self._opened_ns = at_ns
            return
        if self._opened_ns is not None:
            soon = at_ns - self._opened_ns < _MID_RECORD_NS
            self._may_be_cut, self._opened_ns = soon and self.instrument.tail_looks_whole, None
        self.received_bytes, self.last_byte_ns = self.received_bytes + len(data), at_ns
        damaged = self.decoder.damaged
        for kind, row, since, after in self.decoder.feed(data, now_ns):
            self.arrivals.close_piece()
            sent_ns = self.arrivals.began_ns(since, after)
            if self._shared and (row or kind == "fixes"):
                ended_ns = self.arrivals.byte_ns(after)
                sent_ns = self._shared.sent_ns(sent_ns, ended_ns, is_nmea=kind == "fixes")
            if row:
                if self._may_be_cut and kind != "fixes":
                    row["flag_poor_quality"] = True
                self._may_be_cut = False
                yield kind, row, sent_ns
        if self.decoder.damaged > damaged:
            self._may_be_cut = False

    def keep(self, kind: Kind, row: Row, sent_ns: int, utc_ns: int) -> None:
        if kind == "fixes":
            if "time_ns" not in row:
                row["timed_on_arrival"] = True
            elif not self.is_dated:
                row["date_assumed"] = True
            row.setdefault("time_ns", utc_ns)
            self.fixes.note(row, sent_ns)
        else:
            self._set_time(row, utc_ns)
            if row.get("flag_poor_quality") or not 10_000 <= row.get("field_nt", 5e4) <= 250_000:
                self.unlocked_ns = sent_ns
            self.readings.note(row, sent_ns)
        self.rows.setdefault(kind, []).append(row)

    @property
    def is_dated(self) -> bool:
        return bool(self.decoder.nmea and self.decoder.nmea.last_known)

    def _set_time(self, row: Row, utc_ns: int) -> None:
        utc_ns -= self._latency_ns + row.pop("age_ns", 0)
        if "utc_offset_h" in self.options and "instrument_time_ns" in row and "time_ns" not in row:
            row["time_ns"] = self._by_own_clock(row, utc_ns)
        if "time_ns" in row:
            row["timed_by_instrument"] = True
            return
        if 0 <= self._last_utc_ns - utc_ns < _SMALL_STEP_BACK_NS:
            utc_ns = self._last_utc_ns + 1000
        row["time_ns"] = self._last_utc_ns = utc_ns

    def _by_own_clock(self, row: Row, utc_ns: int) -> int:
        time_ns = row["instrument_time_ns"] - round(self.options["utc_offset_h"] * 3600e9)
        return on_nearest_day(time_ns, utc_ns) if row.get("date_assumed") else time_ns

    def note_step(self, by_ns: int) -> None:
        self._last_utc_ns += by_ns
