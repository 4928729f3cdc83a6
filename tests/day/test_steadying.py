from support.builders import booking, tiny_settings, trips_of
from support.days import confirmed, new_day, quickly_planned, replanned, seats, to_tell

from vspa_core.day import dispatch, edits
from vspa_core.day.board import Board
from vspa_core.day.steadying import steadied, with_settled_trips_locked
from vspa_core.day.suggestions import hand_over, suggest
from vspa_core.model.settings import Operation, VehicleType


def two_full_cars_twice():
    bookings = [
        booking(key, 0, 0, 4, opens=opens, desired_min=0, margin_min=0)
        for key, opens in zip("abcd", ("08:00", "08:00", "10:00", "10:00"), strict=True)
    ]
    settings = tiny_settings(
        fleet=(VehicleType(fixed_cost=100, cost_per_km=1),),
        operation=Operation(reuse_vehicles=True),
    )
    return confirmed(quickly_planned(new_day(bookings, settings)))


def handed(day, key, vehicle_id):
    move = hand_over(Board(day), day.paperwork.by_booking[key][0].trip, vehicle_id)
    return dispatch.apply_move(day, move)


def test_trips_go_back_to_the_vehicles_that_passengers_expect():
    day = two_full_cars_twice()
    first, second = (day.paperwork.by_booking[key][0].vehicle.id for key in "cd")
    crossed = handed(handed(handed(day, "c", "car 3"), "d", first), "c", second)
    assert (to_tell(crossed), crossed.plan.cost) == (["c", "d"], day.plan.cost)
    assert seats(day.with_plan(steadied(day, crossed.plan))) == seats(day)


def test_a_saving_is_not_given_up_to_spare_a_call():
    day = two_full_cars_twice()
    dear = confirmed(handed(day, "c", "car 3"))
    assert steadied(dear, day.plan) is day.plan


def test_the_search_for_few_calls_moves_only_those_who_are_called_anyway():
    bookings = [
        booking(key, 2, 0, opens=opens)
        for key, opens in zip("abcd", ["08:00"] * 2 + ["10:00"] * 2, strict=True)
    ]
    day = quickly_planned(new_day(bookings, tiny_settings()))
    for key in "bd":
        day = dispatch.apply_move(day, suggest(Board(day), key)[0])
    day = confirmed(day)
    for key in "cd":
        day = edits.with_table(
            day,
            day.table.changed(
                {
                    key: {
                        "earliest": "11:00",
                        "desired_from": "11:00",
                        "desired_until": "11:20",
                        "latest": "11:40",
                    }
                }
            ),
        )
    assert len(trips_of(day.plan)) == 4
    calm = day.with_plan(replanned(with_settled_trips_locked(day), 1).plan)
    assert (list(map(sorted, trips_of(calm.plan))), to_tell(calm)) == (
        [["a"], ["b"], ["c", "d"]],
        ["c", "d"],
    )
