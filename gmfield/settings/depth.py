"""Settings of depth estimates."""

from gmfield.settings.kinds import Setting, number

SETTINGS = [
    Setting(
        f"depth.{kind}_clearance_m",
        None,
        number(0, 20_000),
        f"Height of the {kind} sensor above the ground, where the readings do not give it.",
    )
    for kind in ("magnetic", "gravity")
]
