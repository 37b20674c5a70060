"""gmfield export."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from gmfield.cli.app import JsonOption, SurveyArgument, app
from gmfield.cli.output import print_json


@app.command("export")
def export_command(
    survey: SurveyArgument,
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The .csv file to write.")],
    table: Annotated[
        Literal["readings", "stations"] | None,
        typer.Option(help="Magnetic readings or gravity stations. Default: the first with rows."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Write the processed readings or stations, with every correction in its own column."""
    from gmfield.store.store import Store
    from gmfield.survey.exporting import export_table
    from gmfield.survey.provenance import provenance

    with Store.open(survey) as store, store.reading():
        name, rows = export_table(store, out, table)
        if as_json:
            print_json({"file": out, "table": name, "rows": rows} | provenance(store))
        else:
            print(f"{out}: {rows:,} {name}")
