"""Where else a booking or a trip could go, and why it cannot go somewhere."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from vspa_core.day.board import Board, Move, without_bookings
from vspa_core.errors import InputError
from vspa_core.model.plan import Trip
from vspa_core.timetable import TripDraft, VehicleDraft

# One km weighs as much as moving other passengers' pickups by this many minutes.
_SHIFT_MIN_PER_KM = 5
_TRIED_PER_SUGGESTION = 4


def suggest(board: Board, booking_id: str, most: int = 5) -> list[Move]:
    """The best places that break no rule, one for each trip, weighing cost and disturbance."""
    found: dict[tuple[str, int], tuple[float, Move]] = {}
    for _, draft, trip_index in sorted(_promising(board, booking_id), key=lambda option: option[0]):
        if (move := _tried(board, (booking_id,), draft)) and not move.violations:
            per_km = board.settings.vehicle_type(draft.type_name).cost_per_km
            disturbance = sum(abs(minutes) for _, minutes in move.shifts) / _SHIFT_MIN_PER_KM
            key, score = (draft.id, trip_index), move.extra_cost + per_km * disturbance
            if key not in found or score < found[key][0]:
                found[key] = score, move
            if len(found) == most * _TRIED_PER_SUGGESTION:
                break
    return [move for _, move in sorted(found.values(), key=lambda scored: scored[0])[:most]]


def why_not(board: Board, booking_id: str, vehicle_id: str) -> Move:
    """The best way to put the booking in that vehicle. Its violations are the answer."""
    own = without_bookings(board.draft(vehicle_id), [booking_id])
    opens, closes = _window(board, booking_id)
    drafts = [_with_trip(board, own, TripDraft((booking_id,)), (opens + closes) / 2)]
    if own.trips:
        if not board.settings.operation.reuse_vehicles:
            drafts.clear()
        nearest = sorted(
            range(len(own.trips)), key=lambda i: abs(_arrival(board, own.trips[i]) - closes)
        )
        drafts = [d for index in nearest[:2] for d in _joinings(own, index, booking_id)] + drafts
    moves = [move for draft in drafts if (move := _tried(board, (booking_id,), draft))]
    if not moves:
        raise InputError(f"No road links {booking_id} with the stops of {vehicle_id}")
    return min(moves, key=_harm)


def hand_over(board: Board, trip: Trip, vehicle_id: str) -> Move:
    """The whole trip in another vehicle, at the same time if the rules allow."""
    own = without_bookings(board.draft(vehicle_id), trip.booking_ids)
    moved = TripDraft(trip.booking_ids, trip.airport_time)
    move = _tried(board, trip.booking_ids, _with_trip(board, own, moved, _arrival(board, moved)))
    if move is None:
        raise InputError(f"No road takes {vehicle_id} to that trip")
    # A lock goes with its trip, unless the trip is already on the road.
    locks = {lock.booking_ids: lock for lock in board.binding.locked}
    if trip.booking_ids in locks and not locks[trip.booking_ids].has_left:
        first = next(
            (v for v in move.violations if v.rule == "lock" and v.vehicle_id != vehicle_id), None
        )
        return replace(move, violations=tuple(v for v in move.violations if v is not first))
    return move


def other_vehicles(board: Board, trip: Trip) -> list[Move]:
    """The trip in each vehicle that could be asked, best first."""
    working = list(board.vehicles) if board.settings.operation.reuse_vehicles else []
    carrier = board.carrier(trip.booking_ids[0])
    ids = [key for key in [*working, *board.spare_ids()] if carrier is None or key != carrier.id]
    return sorted((hand_over(board, trip, key) for key in ids), key=_harm)


def _harm(move: Move) -> tuple[int, float, float]:
    rules = {violation.rule for violation in move.violations}
    return len(rules), round(sum(v.amount for v in move.violations), 6), move.extra_cost


def _window(board: Board, booking_id: str) -> tuple[float, float]:
    service = board.settings.service
    return (
        board.bookings[booking_id]
        .windows(board.settings.clock)
        .at_level(service.alpha, service.eta)
    )


def _arrival(board: Board, trip: TripDraft) -> float:
    assert trip.keep_near is not None
    return board.settings.clock.minutes(trip.keep_near)


def _with_trip(board: Board, draft: VehicleDraft, trip: TripDraft, arrival: float) -> VehicleDraft:
    at = sum(_arrival(board, other) < arrival for other in draft.trips)
    return replace(draft, trips=(*draft.trips[:at], trip, *draft.trips[at:]))


def _joinings(draft: VehicleDraft, index: int, booking_id: str) -> Iterator[VehicleDraft]:
    trip = draft.trips[index]
    for position in range(len(trip.booking_ids) + 1):
        stops = (*trip.booking_ids[:position], booking_id, *trip.booking_ids[position:])
        trips = (*draft.trips[:index], replace(trip, booking_ids=stops), *draft.trips[index + 1 :])
        yield replace(draft, trips=trips)


def _tried(board: Board, ids: tuple[str, ...], target: VehicleDraft) -> Move | None:
    source = board.carrier(ids[0])
    emptied = [without_bookings(VehicleDraft.of(source), ids)] if source else []
    with suppress(InputError):
        return board.try_out(target.id, ids, [*emptied, target])
    return None


def _promising(board: Board, booking_id: str) -> Iterator[tuple[float, VehicleDraft, int]]:
    """Places that pass the cheap tests, each with an estimate of its cost and its trip's index."""
    settings, booking = board.settings, board.bookings[booking_id]
    depot, airport = settings.depot.place, settings.airport.place
    opens, closes = _window(board, booking_id)
    locked = {key for lock in board.binding.locked for key in lock.booking_ids}
    if booking_id in locked:
        return
    legs = [(depot, booking.place), (airport, booking.place), (booking.place, airport)]
    from_depot, from_airport, direct = board.network.legs(legs).km.tolist()
    source = board.carrier(booking_id)
    alone = source is not None and any(trip.booking_ids == (booking_id,) for trip in source.trips)
    joinings, pairs = [], []
    for vehicle_id in [*board.vehicles, *board.spare_ids()]:
        whole = board.draft(vehicle_id)
        draft, kind = without_bookings(whole, [booking_id]), settings.vehicle_type(whole.type_name)
        if kind.seats < booking.passengers or (alone and draft != whole and not draft.trips):
            continue
        solo = _with_trip(board, draft, TripDraft((booking_id,)), (opens + closes) / 2)
        if not draft.trips:
            if not (alone and source and len(source.trips) == 1 and source.type_name == kind.name):
                yield kind.fixed_cost + kind.cost_per_km * (from_depot + direct), solo, -1
        elif settings.operation.reuse_vehicles and not (alone and draft != whole):
            yield kind.cost_per_km * (from_airport + direct), solo, -1
        for index, trip in enumerate(draft.trips):
            aboard = [board.bookings[key] for key in trip.booking_ids]
            if trip not in whole.trips or trip.booking_ids[0] in locked:
                continue
            if sum(other.passengers for other in aboard) + booking.passengers > kind.seats:
                continue
            windows = (_window(board, key) for key in trip.booking_ids)
            if any(start > closes + 1e-3 or end < opens - 1e-3 for start, end in windows):
                continue
            route = [airport if index else depot, *(other.place for other in aboard), airport]
            for before, after, joined in zip(
                route, route[1:], _joinings(draft, index, booking_id), strict=False
            ):
                joinings.append((kind.cost_per_km, joined, index))
                pairs += [(before, booking.place), (booking.place, after), (before, after)]
    kms = board.network.legs(pairs).km.reshape(-1, 3).tolist()
    for (per_km, joined, index), (there, onward, skipped) in zip(joinings, kms, strict=True):
        yield per_km * (there + onward - skipped), joined, index
