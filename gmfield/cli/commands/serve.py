"""gmfield serve."""

from typing import Annotated

import typer

from gmfield.cli.app import NoBrowserOption, SurveyArgument, WebPortOption, app


@app.command("serve")
def serve_command(
    survey: SurveyArgument,
    port: WebPortOption = None,
    no_browser: NoBrowserOption = False,
    lan: Annotated[
        bool, typer.Option("--lan", help="Let in a tablet that scans the QR code.")
    ] = False,
) -> None:
    """Open the dashboard on a survey, creating it if needed."""
    from gmfield.web.server import serve

    serve(survey, port, not no_browser, lan=lan)
