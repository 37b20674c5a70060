"""Settings of the gravity pipeline."""

from gmfield.settings.kinds import Setting, boolean, choice, number

SETTINGS = [
    Setting("gravity.fixed.*", None, number(), "Known gravity in mGal of the station named *."),
    Setting("gravity.density_kg_m3", 2670.0, number(100, 10_000), "Density of the Bouguer slab."),
    Setting(
        "gravity.station_key",
        "name",
        choice("name", "line_and_name"),
        "What identifies a station: name, or line_and_name where each line reuses the numbers.",
    ),
    Setting(
        "gravity.tide_in_readings",
        None,
        boolean,
        "Whether readings already include a tide correction, where their file does not say.",
    ),
]
