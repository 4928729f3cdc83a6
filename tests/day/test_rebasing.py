from dataclasses import replace
from itertools import permutations

import pytest
from support.builders import booking, tiny_settings, trips_of
from support.days import confirmed, new_day, quickly_planned

from vspa_core import check_plan
from vspa_core.day import dispatch, edits
from vspa_core.day.board import Board
from vspa_core.day.rebasing import rebased
from vspa_core.day.suggestions import suggest
from vspa_core.errors import ConflictError


def planned(day):
    return day if day.current_plan else quickly_planned(day)


def cells(key, **changes):
    return lambda day: edits.with_table(day, day.table.changed({key: changes}))


def late(name):
    row = {"id": "N1", "name": name, "x": "3", "y": "0", "passengers": "1", "arrive_by": "08:20"}
    return lambda day: edits.with_table(day, day.table.changed({}, [row]))


def names(day):
    return {record.get("name") for record in day.table.records.values()}


def service(**changes):
    return lambda day: day.with_settings(day.settings.with_service(**changes))


# Each edit, and how to see that it is there.
EDITS = {
    "cancel": (lambda day: edits.cancel(day, ["a"]), lambda day: "a" in day.cancelled),
    "name": (cells("a", name="Ann"), lambda day: "Ann" in names(day)),
    "party": (cells("b", passengers="2"), lambda day: day.reading.by_id["b"].passengers == 2),
    "late one": (late("One"), lambda day: "One" in names(day)),
    "late two": (late("Two"), lambda day: "Two" in names(day)),
    "lock": (lambda day: dispatch.set_locked(day, "e", True), lambda day: day.commitments.locked),
    "alpha": (service(alpha=0.7), lambda day: day.settings.service.alpha == 0.7),
    "beta": (service(beta=1.6), lambda day: day.settings.service.beta == 1.6),
    "rename": (lambda day: replace(day, name="Other"), lambda day: day.name == "Other"),
}


@pytest.fixture(scope="module")
def day():
    bookings = [
        booking("a", 2, 0),
        booking("b", 6, 0),
        booking("c", 2, 0, opens="10:00"),
        booking("d", 6, 0, opens="10:00"),
        booking("e", 14, 0, opens="12:00"),
    ]
    return quickly_planned(new_day(bookings, tiny_settings()))


@pytest.mark.parametrize("prepare", [planned, confirmed])
def test_any_two_edits_to_different_things_both_survive(day, prepare):
    base = prepare(day)
    for first, second in permutations(EDITS, 2):
        (mine, is_mine), (theirs, is_theirs) = EDITS[first], EDITS[second]
        both = planned(rebased(base, mine(base), planned(theirs(base))))
        assert is_mine(both), (first, second)
        assert is_theirs(both), (first, second)
        broken = check_plan(
            both.plan, both.reading.bookings, both.settings, commitments=both.binding
        )
        assert broken == ()


def moved(day, key):
    return dispatch.apply_move(day, suggest(Board(day), key)[0])


def test_a_move_survives_beside_a_cancellation_and_a_better_plan(day):
    day = confirmed(day)
    both = rebased(day, moved(day, "d"), edits.cancel(day, ["a"]))
    assert trips_of(both.plan) == [("b",), ("c",), ("d",), ("e",)]
    mine, improved = moved(day, "d"), day.with_plan(replace(day.plan, seconds=9))
    assert rebased(day, mine, improved) is rebased(day, improved, mine) is mine


def test_two_changes_to_one_thing_are_refused_by_name(day):
    with pytest.raises(ConflictError, match="booking a"):
        rebased(day, cells("a", name="Ann")(day), cells("a", name="Anna")(day))
    # Both would take the same spare car.
    with pytest.raises(ConflictError, match="the trips of car 4"):
        rebased(day, moved(day, "b"), moved(day, "d"))
