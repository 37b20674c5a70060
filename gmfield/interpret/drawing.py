"""A depth estimate as a figure: the profile and its fit, above a section."""

from matplotlib.figure import Figure

from gmfield.figures import new_figure
from gmfield.interpret.depth import DepthEstimate, ProfileFit


def describe(estimate: DepthEstimate) -> str:
    if estimate.depth_m is None:
        return "No estimate"
    return (
        f"{estimate.depth_m:.3g} m below the sensor, to the {estimate.depth_to} "
        f"of a {estimate.shape} "
        f"(90 % interval {estimate.depth_low_m:.3g} to {estimate.depth_high_m:.3g} m)"
    )


def draw_depth(profile: ProfileFit, unit: str) -> Figure:
    found = profile.estimate
    figure = new_figure(9, 6.5)
    above, section = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    above.plot(profile.distance_m, profile.values, "k.", label="measured")
    above.set(ylabel=unit, title=describe(found))
    above.ticklabel_format(style="plain", useOffset=False)
    section.set(xlabel="distance along the profile (m)", ylabel="depth below the sensor (m)")
    if found.depth_high_m is not None:
        above.plot(
            profile.distance_m, profile.fitted, color="tab:red", label=f"{found.shape} fitted"
        )
        section.vlines(
            found.position_m,
            found.depth_low_m,
            found.depth_high_m,
            color="0.75",
            lw=9,
            label="90 % interval",
        )
        for rival, marker in zip(found.estimates, "os^vDP", strict=False):
            if rival.weight >= 0.01:
                label = f"{rival.shape}, {rival.depth_to} ({rival.weight:.0%})"
                section.plot(rival.position_m, rival.depth_m, marker, label=label)
        section.set_ylim(1.4 * found.depth_high_m, 0)
        section.legend()
    above.legend()
    return figure
