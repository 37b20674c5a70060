"""The picture and the depths of each method's best channel, for the report and the quick look."""

from typing import Any

from matplotlib.figure import Figure

from gmfield.grids.drawing import draw_map
from gmfield.interpret.profiles import along_main_axis, is_traverse
from gmfield.interpret.wording import target_row
from gmfield.report.pictures import draw_traverse, mark_places, mark_targets
from gmfield.store.store import Store
from gmfield.survey.checks import remeasure_table
from gmfield.survey.derived import derived
from gmfield.survey.maps import survey_grid
from gmfield.survey.points import channels
from gmfield.survey.targets import all_targets, survey_site

_MOST_TARGETS = 8


def best_channels(store: Store) -> list[str]:
    """The most corrected of each method that has any."""
    firsts = (next((c for c in channels(store) if c.endswith(u)), "") for u in ("_nt", "_mgal"))
    return [channel for channel in firsts if channel]


@derived
def depth_rows(store: Store, channel: str) -> list[dict[str, Any]]:
    rows = map(target_row, all_targets(store, channel, _MOST_TARGETS))
    return [row for row in rows if row["depth_m"] is not None]


def channel_picture(store: Store, channel: str, targets: list[dict[str, Any]]) -> Figure:
    """A map, or the profile of a lone traverse."""
    site = survey_site(store, channel)
    if is_traverse(site.places, site.line):
        places = site.places[site.placed]
        return draw_traverse(along_main_axis(places), site.values[site.placed], places, channel)
    figure = draw_map(survey_grid(store, channel), *site.places.T)
    again = remeasure_table(store)
    mark_places(figure, again[(again["kind"] == "station") == (site.kind == "gravity")])
    mark_targets(figure, [target for target in targets if target["channel"] == channel])
    return figure
