"""Sources of one shape, as the Rust kernels take them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gmfield import _core
from gmfield.forward.arguments import Progress


@dataclass(frozen=True)
class Sources:
    shape: str
    rows: np.ndarray
    rotations_deg: np.ndarray = field(default_factory=lambda: np.empty(0))

    def summed(
        self,
        points: np.ndarray,
        strengths: np.ndarray,
        readout: np.ndarray,
        progress: Progress = None,
    ) -> Any:
        """An array in the shape of the points, or a tuple of them for several outputs."""
        out = np.zeros((len(readout), points[0].size))
        self.add(points, strengths, readout, out, progress=progress)
        fields = tuple(row.reshape(points.shape[1:]) for row in out)
        return fields if len(fields) > 1 else fields[0]

    def add(
        self,
        points: np.ndarray,
        strengths: np.ndarray,
        readout: np.ndarray,
        out: np.ndarray,
        **options: Any,
    ) -> None:
        if self.shape == "prism" and readout.shape[2] == 3 and not readout[..., :2].any():
            readout = readout[..., 2:]  # the vertical has a faster kernel of its own
        strengths = strengths.reshape(len(self.rows), readout.shape[1])
        arrays = (self.rows, self.rotations_deg, strengths, readout, points.reshape(3, -1))
        rows, rotations, strengths, readout, points = (
            np.require(a, float, ["C", "A"]) for a in arrays
        )
        _core.add_pair_fields(
            self.shape, rows, rotations, strengths, readout, points, out, **options
        )
