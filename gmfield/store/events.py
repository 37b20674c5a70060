"""What happened during logging: lines, marks, notes, gaps and alarms."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gmfield.store.connection import Connection


@dataclass(frozen=True)
class Event:
    id: int
    time_ns: int
    kind: str
    text: str
    source_id: int | None
    detail: dict[str, Any]


class Events:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def add(
        self,
        time_ns: int,
        kind: str,
        text: str = "",
        *,
        source_id: int | None = None,
        detail: Mapping[str, Any] | None = None,
    ) -> None:
        with self._connection.writing() as db:
            db.execute(
                "INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?)",
                [int(time_ns), kind, text, source_id, json.dumps(detail or {})],
            )

    def shift(self, source_id: int, by_ns: int) -> None:
        """Re-time the events of a logging run whose clock has been found wrong."""
        with self._connection.writing() as db:
            db.execute(
                "UPDATE events SET time_ns = time_ns + ? WHERE source_id = ?", [by_ns, source_id]
            )

    def all(self, *kinds: str) -> list[Event]:
        """In time order; only of these kinds, if any are given."""
        where = f"kind IN ({', '.join('?' * len(kinds))})" if kinds else "1"
        with self._connection.reading() as db:
            rows = db.query(f"SELECT * FROM events WHERE {where} ORDER BY time_ns, id", kinds)
            return [Event(**row | {"detail": json.loads(row["detail"])}) for row in rows]
