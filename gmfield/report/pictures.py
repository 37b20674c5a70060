"""The report's figures, small enough for a satellite link."""

import base64
import io

import numpy as np
import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from PIL import Image

from gmfield.figures import new_figure
from gmfield.sampling import slices

_DPI = 100
_MOST_POINTS = 4000


def embedded(figure: Figure) -> str:
    """As a data URL. A palette of 256 colours keeps text sharp at a third of the size."""
    drawn, packed = io.BytesIO(), io.BytesIO()
    figure.savefig(drawn, format="png", dpi=_DPI)
    Image.open(drawn).convert("RGB").quantize(256).save(packed, "png", optimize=True)
    return "data:image/png;base64," + base64.b64encode(packed.getvalue()).decode()


def draw_base(base: pd.DataFrame, rover_time: pd.Series) -> Figure:
    figure = new_figure(9, 3)
    axes = figure.subplots()
    minutes = np.unique(rover_time.dropna().to_numpy("datetime64[m]"))
    for run in slices(np.diff(minutes.astype(int), prepend=0) > 5):
        axes.axvspan(minutes[run][0], minutes[run][-1] + 1, color="0.92", lw=0)
    for number, (_, own) in enumerate(base.dropna(subset="variation_nt").groupby("series")):
        # Least and most of each bunch, so that no excursion is thinned away.
        bunch = np.arange(len(own)) // (1 + len(base) // _MOST_POINTS)
        rows = own["variation_nt"].groupby(bunch).agg(["idxmin", "idxmax"]).to_numpy()
        shown = own.loc[np.unique(rows)]
        pause = shown["time"].diff() > max(
            pd.Timedelta(minutes=10), 5 * shown["time"].diff().median()
        )
        axes.plot(shown["time"], shown["variation_nt"].mask(pause), color=f"C{number % 3}", lw=0.9)
    spikes = base["time"][base["flag_spike"]]
    axes.plot(spikes, [0.03] * len(spikes), "^", color="C3", transform=axes.get_xaxis_transform())
    axes.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))
    axes.set(ylabel="Variation (nT)", xlabel="UTC. Grey: the rover at work. Triangles: spikes.")
    return figure


def mark_places(figure: Figure, places: pd.DataFrame) -> Figure:
    """The re-measure list on a map, numbered as in the report."""
    axes = figure.axes[0]
    axes.set_autoscale_on(False)
    for number, path in zip(places.index + 1, places["path"], strict=True):
        axes.plot(*path.T, color="white", lw=5, marker="o", ms=7, markevery=[0])
        axes.plot(*path.T, color="black", lw=2, marker="o", ms=4, markevery=[0])
        if number <= 12 and np.isfinite(path[0]).all():
            box = {"fc": "white", "lw": 0, "pad": 1}
            axes.annotate(str(number), path[0], (6, 6), textcoords="offset points", bbox=box)
    return figure
