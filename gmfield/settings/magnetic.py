"""Settings of the magnetic pipeline."""

from gmfield.settings.kinds import Setting

SETTINGS: list[Setting] = []
