import numpy as np
import pytest

from gmfield.survey.steering import steer

LINES = [(f"L{k}", np.array([[10.0 * k, 0], [10.0 * k, 100]])) for k in range(4)]
TIE = ("T", np.array([[0.0, 30], [30, 30]]))


@pytest.mark.parametrize(("came_from_m", "right_m", "ahead_m"), [(20, -2, 70), (40, 2, 30)])
def test_left_and_right_follow_the_course_even_over_a_tie(came_from_m, right_m, ahead_m):
    found = steer([TIE, *LINES], np.array([[12.0, came_from_m], [12, 30]]))
    assert (found.name, found.right_m, found.ahead_m) == ("L1", right_m, ahead_m)
    assert found.bearing_deg == 270


def test_the_line_under_way_outranks_a_nearer_one():
    assert steer(LINES, np.array([[12.0, 20], [12, 30]]), "L2").right_m == 8


def test_a_bent_line_is_followed_leg_by_leg():
    bent = [("B", np.array([[0.0, 0], [0, 50], [0, 50], [40, 50]]))]
    found = steer(bent, np.array([[5.0, 53], [15, 53]]))
    assert (found.right_m, found.ahead_m) == (3, 25)


def test_standing_still_or_a_station_gives_only_a_bearing():
    assert steer(LINES, np.array([[12.0, 30], [12.5, 30]])).right_m is None
    found = steer([("S", np.array([[3.0, -4]]))], np.zeros((1, 2)))
    assert (found.is_line, found.distance_m, round(found.bearing_deg)) == (False, 5, 143)
