"""Output files that appear whole or not at all."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gmfield.errors import InputError
from gmfield.store.schema import is_survey


@contextmanager
def atomic_output(path: Path) -> Iterator[Path]:
    """Yield a path to write to; on success it, and any files made beside it, move into place."""
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file to write.")
    if is_survey(path):
        raise InputError(f"{path} is a survey file and is never overwritten. Choose another name.")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".gmfield-") as folder:
        yield Path(folder) / path.name
        for written in Path(folder).iterdir():
            written.replace(path.parent / written.name)
