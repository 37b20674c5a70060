"""gmfield depth."""

from typing import Annotated

import typer

from gmfield.cli import read_options as reading
from gmfield.cli.app import ChannelOption, JsonOption, PlotOption, SourceArgument, app
from gmfield.cli.output import print_json, print_table, print_warnings
from gmfield.errors import InputError


@app.command("depth")
def depth_command(
    source: SourceArgument,
    line: Annotated[str | None, typer.Option(help="Use this line as the profile.")] = None,
    at: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="EASTING NORTHING", help="Use the anomaly near this place."),
    ] = None,
    channel: ChannelOption = None,
    plot: PlotOption = None,
    crs: reading.CrsOption = None,
    column: reading.ColumnOption = None,
    as_json: JsonOption = False,
) -> None:
    """Estimate the depth of an anomaly, by default the strongest, with a 90 % interval."""
    from gmfield.figures import save_figure
    from gmfield.interpret.drawing import describe, draw_depth
    from gmfield.survey.targets import depth_at, strongest_depth

    if at and line:
        raise InputError("Give either --at or --line, not both.")
    with reading.opened_source(source, crs, column) as (store, warnings):
        target = depth_at(store, *at, channel) if at else strongest_depth(store, channel, line)
    found = target.estimate
    if plot:
        save_figure(draw_depth(target, f"{target.channel} ({target.unit})"), plot)
    if as_json:
        place = {"easting_m": target.easting_m, "northing_m": target.northing_m}
        print_json(
            vars(found) | place | {"channel": target.channel, "warnings": found.warnings + warnings}
        )
        return
    print(describe(found))
    if found.estimates:
        place_text = (
            f" (E {target.easting_m:.1f}, N {target.northing_m:.1f})" if target.easting_m else ""
        )
        print(f"at {found.position_m:.1f} m along the profile{place_text}, from {target.channel}")
        print_table(
            ["shape", "depth (m)", "to", f"misfit ({target.unit})", "weight"],
            [
                (e.shape, f"{e.depth_m:.3g}", e.depth_to, f"{e.rms:.3g}", f"{e.weight:.0%}")
                for e in found.estimates
            ],
        )
    print_warnings(found.warnings + warnings)
