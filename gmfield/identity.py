"""The mark that tells a survey file from any other file."""

import sqlite3
from pathlib import Path

APPLICATION_ID = int.from_bytes(b"gmfd", "big")


def is_survey(path: Path) -> bool:
    """Whether the file is marked as a survey. Changes nothing."""
    if not path.is_file():
        return False
    # Not open(): on POSIX, closing any handle to a file drops this process's SQLite locks on it.
    connection = sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro&immutable=1", uri=True)
    try:
        # Lets the header of a cut-off file be read.
        connection.execute("PRAGMA writable_schema = ON")
        return connection.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID
    except sqlite3.DatabaseError:
        return False
    finally:
        connection.close()
