"""Output files that appear whole or not at all."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gmfield.errors import InputError
from gmfield.identity import is_survey


@contextmanager
def atomic_output(path: Path, *, replace: bool = True) -> Iterator[Path]:
    """Yield a path to write to; on success it, and any files made beside it, move into place.

    With `replace=False` a file that another process put there meanwhile is kept.
    """
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file to write.")
    if replace and is_survey(path):
        raise InputError(f"{path} is a survey file and is never overwritten. Choose another name.")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".gmfield-") as folder:
        yield Path(folder) / path.name
        for written in Path(folder).iterdir():
            if replace:
                written.replace(path.parent / written.name)
            else:
                _move_unless_present(written, path.parent / written.name)


def _move_unless_present(source: Path, target: Path) -> None:
    try:
        target.hardlink_to(source)
    except OSError:
        # Either it is present, or this is a memory stick, which has no hard links.
        if not target.exists():
            source.rename(target)
