"""Settings of the magnetic pipeline."""

from gmfield.settings.kinds import Setting, boolean, choice, either, number

SETTINGS = [
    Setting(
        "magnetic.datum_nt",
        "mean",
        either(choice("mean", "daily"), number(0)),
        "Base level that counts as no variation: the survey's mean, each day's (daily), or nT.",
    ),
    Setting(
        "magnetic.base_interpolation",
        "linear",
        choice("linear", "nearest"),
        "How the base is read between its samples: linear or nearest.",
    ),
    Setting(
        "magnetic.despike_base", True, boolean, "Leave the base's spikes out of the variation."
    ),
    Setting("magnetic.base_max_gap_s", 600.0, number(0), "Longest gap in the base to bridge."),
    Setting("magnetic.base_spike_nt", 5.0, number(0), "Smallest base spike to flag."),
    Setting("magnetic.rover_spike_nt", 20.0, number(0), "Smallest rover spike to flag."),
]
