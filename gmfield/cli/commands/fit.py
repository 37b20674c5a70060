"""gmfield fit and forward."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from gmfield.cli import map_options as mapping
from gmfield.cli import read_options as reading
from gmfield.cli.app import ChannelOption, JsonOption, PlotOption, app
from gmfield.cli.output import print_json, print_table, print_warnings, progress_bar
from gmfield.cli.sites import LineOption, TableArgument, opened_site
from gmfield.errors import InputError

if TYPE_CHECKING:
    import numpy as np
    import xarray as xr

    from gmfield.interpret.fitting.model import MainField, Model
    from gmfield.interpret.fitting.results import BodyFit
    from gmfield.store.store import Store
    from gmfield.survey.models import Selection

AtOption = Annotated[
    tuple[float, float] | None,
    typer.Option("--at", metavar="EASTING NORTHING", help="Use the readings around this place."),
]
RadiusOption = Annotated[
    float | None,
    typer.Option("--radius", min=0, metavar="M", help="Default: six depths of the anomaly."),
]
FieldOption = Annotated[
    tuple[float, float, float] | None,
    typer.Option("--main-field", metavar="NT INC DEC", help="Default: IGRF, or the model's."),
]
BackgroundOption = Annotated[
    Literal["linear", "constant", "none"], typer.Option("--background", help="For each component.")
]


@app.command("fit")
def fit_command(
    source: mapping.MapArgument,
    out: Annotated[
        Path | None, typer.Argument(metavar="[OUT]", help="The fitted model to write: .toml.")
    ] = None,
    model: Annotated[
        str | None, typer.Option(help="Start from this TOML file, or a model kept in the survey.")
    ] = None,
    shape: Annotated[
        str | None, typer.Option(help="With no model: prism (default), sphere, polygon and others.")
    ] = None,
    count: Annotated[int | None, typer.Option(help="Default: as many as the data need.")] = None,
    induced: Annotated[bool, typer.Option("--induced", help="Allow no remanence.")] = False,
    susceptibility: Annotated[
        float | None, typer.Option(metavar="SI", help="Split off the remanent part by this.")
    ] = None,
    demagnetise: Annotated[
        bool, typer.Option("--demagnetise", help="Allow for self-demagnetisation.")
    ] = False,
    density: Annotated[
        float | None, typer.Option(metavar="KG_M3", help="Fix the density contrast.")
    ] = None,
    weight: Annotated[
        list[str] | None, typer.Option(metavar="COMPONENT=W", help="Zero leaves a component out.")
    ] = None,
    robust: Annotated[bool, typer.Option("--robust", help="Discount outliers.")] = False,
    background: BackgroundOption = "linear",
    keep: Annotated[
        str | None, typer.Option(metavar="NAME", help="Keep the model in the survey.")
    ] = None,
    table: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write observed and modelled values.")
    ] = None,
    at: AtOption = None,
    radius: RadiusOption = None,
    line: LineOption = None,
    main_field: FieldOption = None,
    field_date: mapping.FieldDateOption = None,
    channel: ChannelOption = None,
    plot: PlotOption = None,
    unit: mapping.UnitOption = None,
    crs: reading.CrsOption = None,
    column: reading.ColumnOption = None,
    as_json: JsonOption = False,
) -> None:
    """Fit bodies to any mix of field components, with or without a starting model."""
    from gmfield.figures import save_figure
    from gmfield.identity import is_survey
    from gmfield.interpret.fitting.drawing import draw_fit
    from gmfield.survey.models import fit_selection, keep_model

    if model and (shape or count or induced or demagnetise or {susceptibility, density} != {None}):
        raise InputError("With --model, set the shapes and properties in the model itself.")
    if keep is not None and not is_survey(source):
        raise InputError(f"--keep needs a survey, and {source} is not one. Import it first.")
    if out and out.suffix.lower() != ".toml":
        raise InputError(f"{out}: a model's name must end in .toml. For values, use --table.")
    mapping.check_figure_name(plot)
    mapping.refuse_overwrite(table, source)
    where = at, radius, line
    with _opened(source, crs, column, channel, unit, where) as (store, chosen, facts):
        with progress_bar("Fitting") as progress:
            fit = fit_selection(
                _weighted(chosen, weight),
                _main_field(facts, main_field, field_date),
                _model(model, store) if model else None,
                shape=shape or "prism",
                count=count,
                magnetisation="induced" if induced else "free",
                susceptibility_si=susceptibility,
                demagnetise=demagnetise,
                density_kg_m3=density,
                background=background,
                robust=robust,
                progress=progress,
            )
        if store and keep is not None:
            keep_model(store, keep, fit.model)
    if out:
        fit.save(out)
    if table:
        _write(table, fit.points, _columns(fit), facts)
    if plot:
        save_figure(draw_fit(fit), plot)
    _report(fit, as_json)


@app.command("forward")
def forward_command(
    model: Annotated[str, typer.Argument(help="A TOML file, or a model kept in the survey.")],
    source: Annotated[
        Path, typer.Argument(metavar="POINTS", help="A survey, a table of positions, or a grid.")
    ],
    out: TableArgument = None,
    background: BackgroundOption = "linear",
    at: AtOption = None,
    radius: RadiusOption = None,
    line: LineOption = None,
    main_field: FieldOption = None,
    field_date: mapping.FieldDateOption = None,
    channel: ChannelOption = None,
    plot: PlotOption = None,
    unit: mapping.UnitOption = None,
    crs: reading.CrsOption = None,
    column: reading.ColumnOption = None,
    as_json: JsonOption = False,
) -> None:
    """Compute a model's fields at some points, and compare them with any readings there."""
    from dataclasses import replace

    from gmfield.figures import save_figure
    from gmfield.interpret.fitting.drawing import draw_fit, draw_forward
    from gmfield.interpret.fitting.fit import forward_model
    from gmfield.survey.component_tables import heading_of
    from gmfield.survey.models import fit_selection

    mapping.check_figure_name(plot)
    mapping.refuse_overwrite(out, source)
    where = at, radius, line
    with _opened(source, crs, column, channel, unit, where, True) as (store, chosen, facts):
        loaded = _model(model, store)
    field = _main_field(facts, main_field, field_date) or loaded.main_field
    loaded = replace(loaded, main_field=field)
    if chosen.data:
        fit = fit_selection(chosen, field, loaded, refine=False, background=background)
        if out:
            _write(out, fit.points, _columns(fit), facts)
        if plot:
            save_figure(draw_fit(fit), plot)
        _report(fit, as_json)
        return
    fields = forward_model(chosen.points, loaded)
    if out:
        _write(out, chosen.points, {heading_of(name): v for name, v in fields.items()}, facts)
    if plot:
        save_figure(draw_forward(loaded, chosen.points, fields), plot)
    spans = {heading_of(name): {"min": v.min(), "max": v.max()} for name, v in fields.items()}
    if as_json:
        print_json({"points": chosen.points.shape[1], "fields": spans, "warnings": chosen.notes})
        return
    rows = [(name, f"{span['min']:.5g}", f"{span['max']:.5g}") for name, span in spans.items()]
    print_table(["component", "least", "greatest"], rows)
    print_warnings(chosen.notes)


@contextmanager
def _opened(
    path: Path,
    crs: str | None,
    columns: list[str] | None,
    channel: str | None,
    unit: str | None,
    where: tuple[tuple[float, float] | None, float | None, str | None],
    places_only: bool = False,
) -> Iterator[tuple["Store | None", "Selection", "xr.DataArray"]]:
    from dataclasses import replace

    import xarray as xr

    from gmfield.grids.reading import is_grid_file
    from gmfield.identity import is_survey
    from gmfield.survey.component_tables import read_components
    from gmfield.survey.models import select

    named = reading.assignments("--column", columns)
    is_table = not (is_survey(path) or is_grid_file(path) or channel or unit)
    chosen = read_components(path, named, places_only and not any(where)) if is_table else None
    if chosen:
        if any(where):
            raise InputError(
                "A table of components is fitted whole. Cut it, or add a weight column."
            )
        east, north, _ = chosen.points.mean(axis=1).tolist()
        yield None, chosen, xr.DataArray(attrs={"crs": crs, "easting_m": east, "northing_m": north})
        return
    with opened_site(path, crs, columns, channel, unit) as (store, site, facts, warnings):
        chosen = select(site, *where)
        yield store, replace(chosen, notes=chosen.notes + warnings), facts


def _main_field(
    facts: "xr.DataArray", given: "MainField | None", date: datetime | None
) -> "MainField | None":
    from gmfield.interpret.fitting.model_files import checked_field
    from gmfield.survey.models import main_field_of

    if given and date:
        raise InputError("Give either --main-field or --field-date, not both.")
    if given:
        intensity_nt, *angles = checked_field(given)
        facts = mapping.with_main_field(facts, angles[0], angles[1], None)
        return main_field_of(facts.assign_attrs(intensity_nt=intensity_nt))
    return main_field_of(mapping.with_main_field(facts, None, None, date))


def _model(name: str, store: "Store | None") -> "Model":
    from gmfield.interpret.fitting.model_files import load_model
    from gmfield.survey.models import kept_models

    kept = kept_models(store) if store else {}
    if kept and name not in kept and not Path(name).exists():
        raise InputError(f"{name} is not a file or a kept model. Kept: {', '.join(kept)}.")
    return load_model(kept.get(name, name))


def _weighted(chosen: "Selection", texts: list[str] | None) -> "Selection":
    from dataclasses import replace

    factors = dict.fromkeys(chosen.data, 1.0)
    for name, text in reading.assignments("--weight", texts).items():
        if name not in factors:
            raise InputError(f"--weight {name}: the components are {', '.join(factors)}.")
        try:
            factors[name] = float(text)
        except ValueError:
            raise InputError(f"--weight {name}: found {text!r}, expected a number.") from None
    each = 1.0 if chosen.weights is None else chosen.weights
    weights = {name: factor * each for name, factor in factors.items() if factor}
    return replace(chosen, data={name: chosen.data[name] for name in weights}, weights=weights)


def _columns(fit: "BodyFit") -> dict:
    from gmfield.survey.component_tables import heading_of

    columns: dict[str, object] = {}
    for name, observed in fit.observed.items():
        heading, modelled = heading_of(name), fit.modelled[name]
        columns |= {heading: observed, f"modelled_{heading}": modelled}
        columns |= {f"background_{heading}": fit.background[name]}
        columns |= {f"residual_{heading}": observed - modelled}
    return columns


def _write(path: Path, points: "np.ndarray", columns: dict, facts: "xr.DataArray") -> None:
    import pandas as pd

    from gmfield.coordinates import parse_crs
    from gmfield.tables.cells import with_degrees
    from gmfield.tables.writing import write_table

    table = pd.DataFrame(points.T, columns=["easting_m", "northing_m", "height_m"])
    system = parse_crs(facts.attrs["crs"]) if facts.attrs.get("crs") else None
    write_table(with_degrees(table.assign(**columns), system), path, system)


def _report(fit: "BodyFit", as_json: bool) -> None:
    if as_json:
        print_json(fit.summary())
        return
    for number, body in enumerate(fit.bodies, 1):
        print(f"Body {number}: {body.shape}")
        rows = [
            (
                name,
                f"{value:.2f}" if abs(value) >= 10 else f"{value:.4g}",
                _spread(body.sd.get(name)),
            )
            for name, value in body.values.items()
        ]
        print_table(["parameter", "value", "sd"], rows)
        for name, part in fit.parts(body).items():
            if name == "koenigsberger":
                print(f"Koenigsberger ratio {part:.3g}")
            else:
                print(
                    name,
                    "{:.4g} A/m, inclination {:.1f}°, declination {:.1f}°".format(*part.values()),
                )
        print()
    print_table(
        ["misfit", "rms", "mean", "largest"],
        [
            (f"{name} ({m.unit})", *(f"{size:.4g}" for size in (m.rms, m.mean, m.largest)))
            for name, m in fit.misfit.items()
        ],
    )
    for pair in fit.trade_offs:
        print(f"trade-off {pair.correlation:+.3f}: {pair.first} with {pair.second}")
    print_warnings(fit.warnings)


def _spread(sd: float | None) -> str:
    return "" if sd is None else f"{float(f'{sd:.2g}'):g}"
