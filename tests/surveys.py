"""Small constructed surveys, written straight into a store."""

import numpy as np

from firmware_io.records import Series

START = np.datetime64("2024-03-15T23:50:00", "ns")


def at(seconds):
    """Times this many seconds after START, which is ten minutes before midnight."""
    return START + (np.asarray(seconds, dtype=float) * 1e9).astype("timedelta64[ns]")


def add_series(store, kind, role="rover", *, origin="file", meta=None, instrument="", **columns):
    source_id = store.sources.add(f"{kind}-{role}", origin=origin, format="constructed")
    arrays = {name: np.asarray(values) for name, values in columns.items()}
    return store.series.add(source_id, Series(kind, arrays, role, instrument, meta or {}))
