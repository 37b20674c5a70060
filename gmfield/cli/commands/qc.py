"""gmfield qc."""

import typer

from gmfield.cli.app import JsonOption, SurveyArgument, app
from gmfield.cli.output import print_json

QC_FAILED = 1


@app.command("qc")
def qc_command(survey: SurveyArgument, as_json: JsonOption = False) -> None:
    """Say what must be measured again. The exit status is 1 if the verdict is fail."""
    from gmfield.store.store import Store
    from gmfield.survey.checks import check_survey

    with Store.open(survey) as store:
        result = check_survey(store)
    if as_json:
        print_json(result)
    else:
        print(f"Verdict: {result.verdict.upper()}")
        for finding in result.findings:
            print(f"{finding.severity.upper()} {finding.check}: {finding.message}")
            limit = ""
            if finding.value is not None:
                limit = f" (found {finding.value:.5g}, limit {finding.limit:g} {finding.unit})"
            print(f"     {finding.action}{limit}")
        if result.not_checked:
            print(f"Not checked, for lack of data: {', '.join(result.not_checked)}")
    if result.verdict == "fail":
        raise typer.Exit(QC_FAILED)
