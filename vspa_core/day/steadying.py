"""Gives trips back to the vehicles that their passengers were told of, where that is nearly free.

A search is indifferent to which vehicle makes which trip, and each needless change is a call.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, combinations, pairwise

from vspa_core.day.board import Board
from vspa_core.day.changes import passenger_changes
from vspa_core.day.day import Day
from vspa_core.errors import InputError
from vspa_core.model.commitments import LockedTrip
from vspa_core.model.plan import Plan, Trip
from vspa_core.timetable import TripDraft

# Sparing one passenger a call is worth this much more driving.
_KM_PER_CALL = 1.0
# Trips that overlap by more cannot be shifted into one vehicle's day.
_MOST_OVERLAP_S = 300
_TRIED_PER_PAIR = 8
# A pair takes about 10 ms, and a page should not wait long for them.
_PAIRS_WHILE_WAITING = 20
Exchange = tuple[int, list[Trip], list[Trip]]


def with_settled_trips_locked(day: Day) -> Day:
    """For a search that disturbs only the trips on which someone must be called anyway."""
    settled = {key for key, seat in day.told if seat}
    settled -= {change.booking_id for change in passenger_changes(day)}
    held = {key for lock in day.binding.locked for key in lock.booking_ids}
    locks = tuple(
        LockedTrip.of(vehicle, trip)
        for vehicle, trip in day.paperwork.plan.trips()
        if settled.issuperset(trip.booking_ids) and held.isdisjoint(trip.booking_ids)
    )
    return replace(day, commitments=replace(day.commitments, locked=day.commitments.locked + locks))


def steadied(day: Day, plan: Plan, *, most_pairs: int = _PAIRS_WHILE_WAITING) -> Plan:
    """`plan`, with stretches of two vehicles' days exchanged while that spares calls."""
    if not (told := {key: seat.vehicle_id for key, seat in day.told if seat}):
        return plan
    board, exchanged = Board(day.with_plan(plan)), False
    tried: set[tuple[str, str]] = set()
    for _ in range(most_pairs):
        if not (pair := next((own for own in _mixed_up(board, told) if own not in tried), None)):
            break
        tried.add(pair)
        if _exchange(board, told, *pair):
            tried = {other for other in tried if set(other).isdisjoint(pair)}
            exchanged = True
    if not exchanged:
        return plan
    checked = board.finish().paperwork.plan
    return replace(plan, vehicles=checked.vehicles, waived=checked.waived)


def _mixed_up(board: Board, told: Mapping[str, str]) -> list[tuple[str, str]]:
    """Pairs of vehicles, those that carry the most of each other's passengers first."""
    pairs = Counter(
        (min(vehicle.id, told[key]), max(vehicle.id, told[key]))
        for vehicle in board.vehicles.values()
        for trip in vehicle.trips
        for key in trip.booking_ids
        if told.get(key, vehicle.id) != vehicle.id
    )
    return [pair for pair, _ in pairs.most_common()]


def _exchange(board: Board, told: Mapping[str, str], one: str, other: str) -> bool:
    options = sorted(_exchanges(board, told, one, other), key=lambda option: -option[0])
    for spared, *days in options[:_TRIED_PER_PAIR]:
        with suppress(InputError):
            drafts = [
                replace(
                    board.draft(key),
                    trips=tuple(TripDraft(trip.booking_ids, trip.airport_time) for trip in trips),
                )
                for key, trips in zip((one, other), days, strict=True)
            ]
            move = board.try_out(one, (), drafts)
            per_km = board.settings.vehicle_type(drafts[0].type_name).cost_per_km
            if not move.violations and move.extra_cost <= spared * _KM_PER_CALL * per_km + 1e-9:
                board.apply(move)
                return True
    return False


def _exchanges(board: Board, told: Mapping[str, str], one: str, other: str) -> Iterator[Exchange]:
    """Each stretch of time whose exchange spares calls, with the two days that it makes."""
    trips = sorted(
        (
            (trip, key == one)
            for key in (one, other)
            if key in board.vehicles
            for trip in board.vehicles[key].trips
        ),
        key=lambda owned: owned[0].loaded_from,
    )

    def spared(trip: Trip, is_ones: bool) -> int:
        expected = [told.get(key) for key in trip.booking_ids]
        return (expected.count(other) - expected.count(one)) * (1 if is_ones else -1)

    total = [0, *accumulate(spared(*owned) for owned in trips)]
    for start, end in combinations(range(len(total)), 2):
        if total[end] > total[start]:
            days: tuple[list[Trip], list[Trip]] = [], []
            for position, (trip, is_ones) in enumerate(trips):
                days[is_ones == (start <= position < end)].append(trip)
            if all(map(_could_follow, days)):
                yield total[end] - total[start], *days


def _could_follow(trips: Sequence[Trip]) -> bool:
    overlaps = (first.loaded_until - second.loaded_from for first, second in pairwise(trips))
    return all(overlap.total_seconds() <= _MOST_OVERLAP_S for overlap in overlaps)
