"""Offering a written file for download."""

import shutil
from collections.abc import Callable
from pathlib import Path

from pydantic import BaseModel

from gmfield.web.workspace import Workspace


class Download(BaseModel):
    name: str
    url: str
    bytes: int
    warnings: list[str]


def offer(work: Workspace, name: str, write: Callable[[Path], list[str] | None]) -> Download:
    """`write` returns any warnings. If it makes several files, they are offered as a zip."""
    key, folder = work.new_download()
    path = folder / f"{work.survey.stem}-{name}"
    warnings = write(path) or []
    if len(files := list(folder.iterdir())) > 1:
        archive = Path(shutil.make_archive(str(folder), "zip", folder))
        for file in files:
            file.unlink()
        archive.replace(path.with_suffix(".zip"))
    file = work.download(key)
    return Download(
        name=file.name, url=f"/api/exports/{key}", bytes=file.stat().st_size, warnings=warnings
    )
