"""Named JSON documents kept with a survey, such as its plan or a calibration."""

import json
from typing import Any

from gmfield.store.connection import Connection


class Documents:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def put(self, kind: str, name: str, body: Any, *, changes_results: bool = True) -> None:
        with self._connection.writing(changes_results=changes_results) as db:
            db.execute(
                "INSERT OR REPLACE INTO documents VALUES (?, ?, ?)", [kind, name, json.dumps(body)]
            )

    def get(self, kind: str, name: str) -> Any:
        """The document, or None."""
        return self.all(kind).get(name)

    def all(self, kind: str) -> dict[str, Any]:
        with self._connection.reading() as db:
            rows = db.execute("SELECT name, body FROM documents WHERE kind = ? ORDER BY 1", [kind])
            return {name: json.loads(body) for name, body in rows}

    def delete(self, kind: str, name: str) -> None:
        with self._connection.writing() as db:
            db.execute("DELETE FROM documents WHERE kind = ? AND name = ?", [kind, name])
