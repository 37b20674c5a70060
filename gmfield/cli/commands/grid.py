"""gmfield grid."""

from pathlib import Path
from typing import Annotated

import typer

from gmfield.cli import read_options as reading
from gmfield.cli.app import ChannelOption, JsonOption, PlotOption, SourceArgument, app
from gmfield.cli.output import print_json, print_warnings


@app.command("grid")
def grid_command(
    source: SourceArgument,
    out: Annotated[
        Path | None, typer.Argument(metavar="[OUT]", help="The grid to write: .tif or .nc.")
    ] = None,
    cell: Annotated[
        float | None, typer.Option(metavar="M", help="Default: a quarter of the line spacing.")
    ] = None,
    channel: ChannelOption = None,
    plot: PlotOption = None,
    crs: reading.CrsOption = None,
    column: reading.ColumnOption = None,
    as_json: JsonOption = False,
) -> None:
    """Grid the readings, and write the grid, a map, or both."""
    from gmfield.survey.maps import survey_grid, survey_points

    with reading.opened_source(source, crs, column) as (store, warnings):
        points, grid = survey_points(store, channel), survey_grid(store, channel, cell)
    if out:
        from gmfield.grids.files import write_grid

        write_grid(grid, out)
    if plot:
        from gmfield.figures import save_figure
        from gmfield.grids.drawing import draw_map

        save_figure(draw_map(grid, points.easting_m, points.northing_m, source.name), plot)
    (rows, cols), low, high = grid.shape, float(grid.min()), float(grid.max())
    if as_json:
        print_json(
            {"channel": points.channel, "unit": points.unit, "crs": grid.attrs.get("crs")}
            | {"rows": rows, "cols": cols, "cell_m": grid.attrs["cell_m"], "min": low, "max": high}
            | {"mean": float(grid.mean()), "blank": int(grid.isnull().sum())}
            | {"warnings": warnings + points.warnings}
        )
        return
    print(
        f"{points.channel}: {rows} rows by {cols} columns of {grid.attrs['cell_m']:g} m, "
        f"{low:.2f} to {high:.2f} {points.unit}"
    )
    if not (out or plot):
        warnings.append("Nothing was written. Name a .tif or .nc file, or add --plot map.png.")
    print_warnings(warnings + points.warnings)
