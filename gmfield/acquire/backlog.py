"""What is waiting to be saved. Nothing leaves it until its commit has succeeded."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from firmware_io.records import Columns, Kind, Series
from firmware_io.wire.stamps import DAY_NS
from gmfield.acquire.channel import Channel
from gmfield.store.sources import RawPiece
from gmfield.store.store import Store

# Catching up goes in several commits, so that other writers get their turn.
_WRITES_PER_COMMIT = 400


@dataclass
class Destination:
    """Where a run's rows go in one survey. Sources and series are made when first needed."""

    store: Store
    channels: list[Channel]
    source_ids: dict[Channel, int] = field(default_factory=dict)
    series_ids: dict[tuple[Channel, Kind], int] = field(default_factory=dict)
    saved: dict[Channel, int] = field(default_factory=dict)

    def copy(self) -> "Destination":
        ids = (dict(self.source_ids), dict(self.series_ids))
        return Destination(self.store, self.channels, *ids, dict(self.saved))

    def source_id(self, channel: Channel) -> int:
        if not self.source_ids:
            for each in self.channels:
                self.source_ids[each] = self.store.sources.add(
                    each.port, origin="port", format=each.name, options=source_options(each)
                )
        return self.source_ids[channel]

    def add_raw(self, channel: Channel, pieces: list[RawPiece]) -> None:
        self.store.sources.append_pieces(self.source_id(channel), pieces)

    def add_rows(self, channel: Channel, kind: Kind, columns: Columns) -> None:
        if (channel, kind) not in self.series_ids:
            name = "nmea" if kind == "fixes" else channel.instrument.name
            series = Series(kind, {}, channel.role_of(kind), name)
            self.series_ids[channel, kind] = self.store.series.add(self.source_id(channel), series)
        self.store.series.append(self.series_ids[channel, kind], columns)
        if kind == channel.instrument.kind:
            self.saved[channel] = self.saved.get(channel, 0) + len(columns["time"])

    def add_event(
        self, channel: Channel, time_ns: int, kind: str, text: str, detail: dict[str, Any]
    ) -> None:
        self.store.events.add(time_ns, kind, text, source_id=self.source_id(channel), detail=detail)

    def mend_rows(self, by_ns: int) -> None:
        """Move every time that came from the logger's clock."""
        for key, series_id in self.series_ids.items():
            self.series_ids[key] = self.store.series.rewrite(series_id, _mender(key[1], by_ns))

    def mend_events(self, by_ns: int, total_ns: int) -> None:
        for channel in self.channels:
            source_id = self.source_id(channel)
            self.store.events.shift(source_id, by_ns)
            self.store.sources.update(source_id, notes={"clock_mended_ns": total_ns})


def source_options(channel: Channel) -> dict[str, Any]:
    return {"role": channel.role, "baud": channel.baud, "settings": channel.own_settings}


def _mender(kind: Kind, by_ns: int) -> Callable[[Columns], Columns]:
    def mended(columns: Columns) -> Columns:
        nowhere = np.zeros(len(columns["time"]), bool)
        ours = (
            columns.get("timed_on_arrival", nowhere)
            if kind == "fixes"
            else ~columns.get("timed_by_instrument", nowhere)
        )
        # The time of day was the sender's own, and only the day was ours.
        days_ns = round(by_ns / DAY_NS) * DAY_NS * columns.get("date_assumed", nowhere)
        shift_ns = np.where(ours, by_ns, days_ns).astype("timedelta64[ns]")
        columns = columns | {"time": columns["time"] + shift_ns}
        if "instrument_time" in columns:
            columns["instrument_time"] = columns["instrument_time"] + days_ns.astype("m8[ns]")
        return columns

    return mended


class Backlog:
    def __init__(self, destination: Destination) -> None:
        self.destination = destination
        self._writes: deque[tuple[Callable[..., None], tuple[Any, ...]]] = deque()

    def __bool__(self) -> bool:
        return bool(self._writes)

    def add(self, write: Callable[..., None], *arguments: Any) -> None:
        """`write` is a method of Destination."""
        self._writes.append((write, arguments))

    def commit_some(self) -> None:
        # On a copy: ids handed out in a transaction that fails do not exist.
        draft, count = self.destination.copy(), min(len(self._writes), _WRITES_PER_COMMIT)
        with draft.store.writing():
            for write, arguments in islice(self._writes, count):
                write(draft, *arguments)
        self.destination = draft
        for _ in range(count):
            self._writes.popleft()

    def copy_to(self, destination: Destination) -> None:
        with destination.store.writing():
            for write, arguments in self._writes:
                write(destination, *arguments)
