"""The verdict and its findings."""

from fastapi import APIRouter

from gmfield.plain import plain
from gmfield.qc.findings import QcResult
from gmfield.store.store import Store
from gmfield.web.pipeline import NEEDS_PIPELINE
from gmfield.web.workspace import SurveyPath

router = APIRouter(dependencies=NEEDS_PIPELINE)
_PRIVATE = {name: {"__all__": {"rows", "paths"}} for name in ("findings", "waived")}


@router.get("/qc", response_model=QcResult, response_model_exclude=_PRIVATE)
def quality(path: SurveyPath) -> object:
    """What `gmfield qc --json` prints."""
    from gmfield.survey.checks import check_survey

    with Store.open(path) as store:
        return plain(check_survey(store))
