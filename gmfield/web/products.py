"""What the dashboard can export, each written by the function that its command uses."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from gmfield.figures import save_figure
from gmfield.grids import files as grid_files
from gmfield.grids.drawing import draw_map
from gmfield.store.store import Store
from gmfield.survey.exporting import TableName, export_table
from gmfield.survey.gravity.pipeline import gravity_result
from gmfield.survey.maps import channels, survey_grid, survey_points
from gmfield.tables import writing


@dataclass(frozen=True)
class Product:
    formats: list[str]
    is_in: Callable[[Store], object]
    # Given the survey, the file and a channel; returns warnings.
    write: Callable[[Store, Path, str | None], list[str]]
    by_channel: bool = False


def _formats(endings: Iterable[str]) -> list[str]:
    return [ending.removeprefix(".") for ending in endings if ending != ".tiff"]


def _table(name: TableName, is_in: Callable[[Store], object]) -> Product:
    def write(store: Store, path: Path, _: str | None) -> list[str]:
        left_out = export_table(store, path, name)[2]
        warning = f"{left_out:,} rows have no position, and this format cannot hold them."
        return [warning] if left_out else []

    return Product(_formats(writing.ENDINGS), is_in, write)


def _grid(store: Store, path: Path, channel: str | None) -> list[str]:
    grid_files.write_grid(survey_grid(store, channel), path)
    return survey_points(store, channel).warnings


def _map(store: Store, path: Path, channel: str | None) -> list[str]:
    points = survey_points(store, channel)
    title = f"{store.path.name}: {points.channel}"
    save_figure(
        draw_map(survey_grid(store, channel), points.easting_m, points.northing_m, title), path
    )
    return points.warnings


def _copy(store: Store, path: Path, _: str | None) -> list[str]:
    store.copy_to(path)
    return []


PRODUCTS = {
    "readings": _table("readings", lambda store: store.series.all("magnetic", "rover")),
    "stations": _table("stations", lambda store: len(gravity_result(store).stations)),
    "grid": Product(_formats(grid_files.ENDINGS), channels, _grid, by_channel=True),
    "map": Product(["png", "pdf"], channels, _map, by_channel=True),
    "copy": Product(["gmf"], lambda _: True, _copy),
}
