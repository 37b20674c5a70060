"""Settings of the gravity pipeline."""

from gmfield.settings.kinds import Setting

SETTINGS: list[Setting] = []
