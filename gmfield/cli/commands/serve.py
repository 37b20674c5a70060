"""gmfield serve."""

from gmfield.cli.app import NoBrowserOption, SurveyArgument, WebPortOption, app


@app.command("serve")
def serve_command(
    survey: SurveyArgument, port: WebPortOption = None, no_browser: NoBrowserOption = False
) -> None:
    """Open the dashboard on a survey."""
    from gmfield.web.server import serve

    serve(survey, port, not no_browser)
