"""One instrument being logged: its bytes and readings, from arrival until they are saved."""

from dataclasses import dataclass, field

from firmware_io.records import Role, Series
from firmware_io.wire.framing import DollarLines
from firmware_io.wire.instruments import Instrument
from firmware_io.wire.rows import columns_of
from gmfield.acquire.clock import Clock
from gmfield.store.sources import RawPiece
from gmfield.store.store import Store

_BITS_PER_BYTE = 10


@dataclass
class Channel:
    port: str
    instrument: Instrument
    role: Role
    baud: int
    saved: int = 0
    damaged: int = 0
    latest: dict[str, float] = field(default_factory=dict)
    latest_monotonic_ns: int | None = None

    def __post_init__(self) -> None:
        self.decoder = self.instrument.decoder()
        self._lines = DollarLines()
        self._raw: list[tuple[bytearray, int]] = []
        self._last_piece_open = False
        self._rows: list[dict[str, float]] = []
        self._source_id = self._series_id = 0

    def register(self, store: Store) -> None:
        name, options = self.instrument.name, {"role": self.role, "baud": self.baud}
        self._source_id = store.sources.add(self.port, origin="port", format=name, options=options)
        series = Series(self.instrument.kind, {}, self.role, name)
        self._series_id = store.series.add(self._source_id, series)

    def feed(self, data: bytes, monotonic_ns: int, clock: Clock) -> None:
        # A port hands over a few bytes at a time; one stored piece for each record is enough.
        piece = self._raw.pop()[0] if self._last_piece_open and self._raw else bytearray()
        piece += data
        self._raw.append((piece, monotonic_ns))
        self._last_piece_open = True
        for record, bytes_after in self._lines.feed(data):
            self._last_piece_open = False
            # Records that came in one burst ended earlier than the burst did.
            ended_ns = monotonic_ns - bytes_after * _BITS_PER_BYTE * 10**9 // self.baud
            self._decode(
                record, max(ended_ns, (self.latest_monotonic_ns or ended_ns - 1000) + 1000), clock
            )

    def _decode(self, record: str, monotonic_ns: int, clock: Clock) -> None:
        try:
            row = self.decoder.decode(record, clock.host_ns(monotonic_ns))
        except ValueError:
            self.damaged += 1
            return
        if row is not None:
            if "time_ns" in row:
                clock.note_fix(int(row["time_ns"]), monotonic_ns)
            self._rows.append({"time_ns": clock.utc_ns(monotonic_ns)} | row)
            self.latest, self.latest_monotonic_ns = row, monotonic_ns

    @property
    def has_unsaved(self) -> bool:
        return bool(self._raw)

    def write(self, store: Store, clock: Clock) -> None:
        """Write what is unsaved. It is kept until `mark_saved`, in case the commit fails."""
        pieces = (RawPiece(bytes(data), clock.host_ns(at_ns), at_ns) for data, at_ns in self._raw)
        store.sources.append_pieces(self._source_id, pieces)
        if self._rows:
            store.series.append(self._series_id, columns_of(self._rows))

    def mark_saved(self) -> None:
        self.saved += len(self._rows)
        self._raw, self._rows = [], []
