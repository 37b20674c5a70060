"""What a catalogue leaves out or leaves in doubt, and what to do about it."""

from gmfield.grids.describing.anomalies import Anomaly
from gmfield.grids.describing.scene import Scene
from gmfield.naming import listed

_NAMED = 10
# Readings a spacing apart. Nine by nine is about the least that shows its own noise.
_FEWEST_STATIONS = 81


def caveats(scene: Scene, anomalies: list[Anomaly]) -> list[str]:
    notes = [] if anomalies else [_why_empty(scene)]
    if doubtful := [a.index for a in anomalies if a.kind == "unresolved"]:
        notes.append(
            f"Unresolved: {listed(doubtful, _NAMED)}."
            " The readings show these, but too few lie around them to fix a shape."
            " Measure closer lines over and beyond them."
        )
    if (scene.nearest.stripes > scene.nearest.threshold / 2).any():
        error = f"{scene.level_errors.max():.3g} {scene.unit}".strip()
        notes.append(
            f"Some lines stand up to {error} above or below their neighbours. "
            "Weak features along them are left out. Level the lines, unless a body runs along one."
        )
    return notes


def _why_empty(scene: Scene) -> str:
    area_m2 = scene.known.sum() * scene.steps_m[0] * scene.steps_m[1]
    if area_m2 < _FEWEST_STATIONS * scene.resolution_m**2:
        return (
            f"Nothing is listed: at a spacing of {scene.resolution_m:,.1f} m the map is too small "
            "to tell an anomaly from its background. Measure closer, or farther out."
        )
    advice = "For a place that you suspect, use gmfield depth --at."
    if not scene.has_readings:
        advice += " A grid hides narrow anomalies, so give the readings if you have them."
    if scene.is_even:
        return (
            f"Nothing is listed: the map undulates alike all over, and no part stands out. {advice}"
        )
    return f"Nothing is listed: no anomaly stands six times above the map's noise. {advice}"
