"""Limits of the checks. They are starting points; a survey's contract sets the real ones."""

from gmfield.settings.kinds import Setting, number

SETTINGS = [
    Setting("qc.base_lag_s", 30.0, number(0), "How far a logged rover may run ahead of its base."),
    Setting("qc.lost_fix_readings", 10.0, number(0), "Most readings in a row with no position."),
    Setting("qc.spike_percent", 2.0, number(0, 100), "Largest share of spikes, or of dropouts."),
    Setting("qc.loop_closure_mgal", 0.1, number(0), "Largest misclosure of a gravity loop."),
]
