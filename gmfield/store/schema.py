"""The tables of a survey file, as migrations, and the marks that identify one."""

from pathlib import Path

from sqlite_utils import Database, Migrations

APPLICATION_ID = int.from_bytes(b"gmfd", "big")
_APPLICATION_ID_BYTES = slice(68, 72)

migrations = Migrations("gmfield")


def is_survey(path: Path) -> bool:
    """Whether the file starts like a survey. Reads 72 bytes and changes nothing."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        header = file.read(_APPLICATION_ID_BYTES.stop)
    marked = int.from_bytes(header[_APPLICATION_ID_BYTES], "big") == APPLICATION_ID
    return header.startswith(b"SQLite format 3\0") and marked


@migrations()
def create_survey(db: Database) -> None:
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
