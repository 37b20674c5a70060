"""Settings of the acquire pipeline."""

from gmfield.settings.kinds import Setting

SETTINGS: list[Setting] = []
