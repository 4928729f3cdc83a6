import pytest

from vspa_core import GeoPoint
from vspa_core.model.airport_time import best_airport_time
from vspa_core.model.place import straight_km
from vspa_core.model.satisfaction import Windows

WINDOWS = Windows(earliest=0, desired_from=20, desired_until=40, latest=80)


@pytest.mark.parametrize(
    ("arrival", "eta", "expected"),
    [
        (-1, 1, 0),
        (0, 1, 0),
        (5, 1, 5 / 20),
        (5, 2, 1 / 16),
        (5, 0.5, 0.5),
        (20, 1, 1),
        (40, 3, 1),
        (50, 1, 30 / 40),
        (80, 1, 0),
        (81, 1, 0),
    ],
)
def test_satisfaction_follows_equation_1(arrival, eta, expected):
    assert WINDOWS.satisfaction(arrival, eta) == pytest.approx(expected)


def test_a_side_of_zero_width_is_a_hard_edge():
    hard = Windows(20, 20, 40, 40)
    assert [hard.satisfaction(t, 1) for t in (19.99, 20, 40, 40.01)] == [0, 1, 1, 0]


@pytest.mark.parametrize(
    ("alpha", "eta", "expected"),
    [
        (0, 1, (0, 80)),
        (1, 1, (20, 40)),
        (0.8, 1, (0.8 * 20, 0.8 * 40 + 0.2 * 80)),
        (0.25, 2, (10, 60)),
    ],
)
def test_window_at_a_level(alpha, eta, expected):
    assert WINDOWS.at_level(alpha, eta) == pytest.approx(expected)


def test_arrival_is_the_middle_of_the_times_that_please_everyone():
    assert best_airport_time([(1, WINDOWS), (1, Windows(10, 30, 50, 70))], (10, 70), 1, "to") == 35


def test_arrival_favours_the_larger_party_and_splits_a_tie():
    early, late = Windows(0, 20, 40, 60), Windows(30, 50, 70, 90)
    assert best_airport_time([(3, early), (1, late)], (30, 60), 1, "to") == 40
    assert best_airport_time([(2, early), (2, late)], (30, 60), 1, "to") == 45


def test_a_degree_of_latitude():
    assert straight_km(GeoPoint(10, 5), GeoPoint(11, 5)) == pytest.approx(
        6371.0088 * 3.14159265 / 180
    )
