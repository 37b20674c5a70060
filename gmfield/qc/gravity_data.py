"""What the gravity checks look at."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gmfield.gravity.network import Adjustment
from gmfield.gravity.tide_check import TideClash


@dataclass(frozen=True)
class GravityData:
    readings: pd.DataFrame
    occupations: pd.DataFrame
    loops: pd.DataFrame
    stations: pd.DataFrame
    adjustment: Adjustment | None
    tide_clashes: dict[str, TideClash] | None
    removes_faults: bool
    # The present, while the survey is being watched.
    now: pd.Timestamp | None = None

    def not_read_again(self, bad: np.ndarray | pd.Series) -> pd.DataFrame:
        """The bad occupations, less those whose station has had a good one since."""
        visits = self.occupations
        last_good = visits[~bad].groupby("station")["time"].max()
        since = last_good.reindex(visits["station"]).to_numpy() > visits["time"].to_numpy()
        return visits[bad & ~since]
