"""Which survey this is, and whether it has changed."""

from fastapi import APIRouter
from pydantic import BaseModel, Field

from gmfield.store.store import Store
from gmfield.web.workspace import SurveyPath

router = APIRouter()


class Overview(BaseModel):
    name: str
    revision: str = Field(description="Changes whenever any result may have changed.")
    simulated: bool


@router.get("/survey")
def overview(path: SurveyPath) -> Overview:
    """The survey's name and revision. Cheap enough to ask every second."""
    with Store.open(path) as store, store.reading():
        return Overview(
            name=store.path.name,
            revision=store.revision,
            simulated=bool(store.documents.get("survey", "simulated")),
        )
