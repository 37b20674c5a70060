"""The served survey's path. A store belongs to one thread, so each route opens its own."""

from pathlib import Path
from typing import Annotated

from fastapi import Depends, Request


async def _survey_path(request: Request) -> Path:
    return request.app.state.survey_path


SurveyPath = Annotated[Path, Depends(_survey_path)]
