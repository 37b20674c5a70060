"""The settings that a survey holds."""

import json
from collections.abc import Mapping
from typing import Any

from gmfield.settings.registry import SETTINGS, declaration, parse_setting
from gmfield.store.connection import Connection


class Settings:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def __getitem__(self, key: str) -> Any:
        return self.chosen().get(key, declaration(key).default)

    def chosen(self) -> dict[str, Any]:
        """Only what the user has set."""
        with self._connection.reading() as db:
            rows = db.execute("SELECT key, value FROM settings ORDER BY key").fetchall()
        return {key: json.loads(value) for key, value in rows}

    def all(self) -> dict[str, Any]:
        """Every value in force, defaults included."""
        defaults = {s.key: s.default for s in SETTINGS if not s.key.endswith(".*")}
        return defaults | self.chosen()

    def family(self, prefix: str) -> dict[str, Any]:
        """The members of a family such as `gravity.fixed`, by their own names."""
        return {
            key.removeprefix(f"{prefix}."): value
            for key, value in self.chosen().items()
            if key.startswith(f"{prefix}.")
        }

    def set(self, key: str, text: object) -> None:
        """Set a value as a user would type it. Empty text or None restores the default."""
        declaration(key)
        typed = "" if text is None else str(text).strip()
        with self._connection.writing() as db:
            if typed:
                value = json.dumps(parse_setting(key, typed))
                db.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", [key, value])
            else:
                db.execute("DELETE FROM settings WHERE key = ?", [key])

    def update(self, texts: Mapping[str, object]) -> None:
        """Set all of them, or none if one is wrong."""
        with self._connection.writing(changes_results=False):
            for key, text in texts.items():
                self.set(key, text)
