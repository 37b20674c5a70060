"""A Geosoft binary grid, which GDAL does not read."""

import struct
import zlib

import numpy as np

_HEADER_BYTES = 512
_COMPRESSED = 1024
_BLOCK_PREAMBLE_BYTES = 16
_MOST_NODES = 500_000_000


def is_geosoft(head: bytes) -> bool:
    if len(head) < _HEADER_BYTES:
        return False
    size, kind, along, across, order = struct.unpack_from("<5i", head)
    sized = along > 0 and across > 0 and along * across <= _MOST_NODES
    return size & ~_COMPRESSED in (1, 2, 4, 8) and kind in (0, 1, 2) and order in (1, -1) and sized


def geosoft_values(data: bytes) -> np.ndarray:
    """Rows from the south, with NaN for blanks."""
    size, kind, along, across, order = struct.unpack_from("<5i", data)
    base, factor = struct.unpack_from("<2d", data, 60)
    stored_type = np.dtype(f"<{'uif'[kind]}{size & ~_COMPRESSED}")
    length = along * across * stored_type.itemsize
    body = _decompressed(data, length) if size & _COMPRESSED else data[_HEADER_BYTES:]
    stored = np.frombuffer(body, stored_type, along * across).reshape(across, along)
    if stored_type.kind == "f":
        blank = stored <= -0.99e32
    else:
        blank = stored == np.iinfo(stored_type).max * (-1 if stored_type.kind == "i" else 1)
    values = np.where(blank, np.nan, stored.astype(float) / factor + base)
    return values if order == 1 else values.T


def geosoft_placing(data: bytes) -> tuple[float, float, float, float, float]:
    """The first node's x and y, the steps along x and y, and the turn anticlockwise in degrees."""
    (order,) = struct.unpack_from("<i", data, 16)
    along, between, x, y, turn_deg = struct.unpack_from("<5d", data, 20)
    return (x, y, along, between, turn_deg) if order == 1 else (x, y, between, along, turn_deg)


def _decompressed(data: bytes, length: int) -> bytearray:
    (count,) = struct.unpack_from("<i", data, 520)
    body = bytearray()
    for start in struct.unpack_from(f"<{count}q", data, 528):
        block = memoryview(data)[start + _BLOCK_PREAMBLE_BYTES :]
        body += zlib.decompressobj().decompress(block, max(1, length - len(body)))
    return body
