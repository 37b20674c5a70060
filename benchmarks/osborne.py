"""The Osborne airborne survey from ../shared, with every tenth line set aside."""

from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import Transformer

FILE = (
    Path(__file__).resolve().parents[2]
    / "shared/fieldfiles/surveys/osborne/osborne-magnetic.csv.xz"
)


def load() -> pd.DataFrame:
    """Columns east, north, up, value, line and left_out."""
    table = pd.read_csv(FILE)
    to_utm = Transformer.from_crs(4326, 32754, always_xy=True)
    east, north = to_utm.transform(table["longitude"], table["latitude"])
    line = table["flight_line"]
    return pd.DataFrame(
        {
            "east": east,
            "north": north,
            "up": table["height_orthometric_m"].astype(float),
            "value": table["total_field_anomaly_nt"].astype(float),
            "line": line,
            "left_out": line.isin(np.unique(line)[5::10]),
        }
    )


def rms(errors: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.square(errors))))
