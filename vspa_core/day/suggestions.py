"""Where else a booking or a trip could go, and why it cannot go somewhere."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from vspa_core.day.board import Board, Move, without_bookings
from vspa_core.errors import InputError
from vspa_core.itinerary import route_of
from vspa_core.model.booking import Booking
from vspa_core.model.place import Place
from vspa_core.model.plan import Trip
from vspa_core.model.settings import VehicleType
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
    drafts = [*_with_trip(board, own, TripDraft((booking_id,)), (opens, closes))]
    booking, lane = board.bookings[booking_id], board.situation.lane
    same_way = [
        index
        for index, trip in enumerate(own.trips)
        if lane(board.bookings[trip.booking_ids[0]]) == lane(booking)
    ]
    if same_way and not board.settings.operation.reuse_vehicles:
        drafts.clear()
    nearest = sorted(same_way, key=lambda i: abs(_airport_time(board, own.trips[i]) - closes))
    drafts = [d for index in nearest[:2] for d in _joinings(own, index, booking_id)] + drafts
    moves = [move for draft in drafts if (move := _tried(board, (booking_id,), draft))]
    if not moves:
        raise InputError(f"No road links {booking_id} with the stops of {vehicle_id}")
    return min(moves, key=_harm)


def hand_over(board: Board, trip: Trip, vehicle_id: str) -> Move:
    """The whole trip in another vehicle, at the same time if the rules allow."""
    own = without_bookings(board.draft(vehicle_id), trip.booking_ids)
    moved = TripDraft(trip.booking_ids, trip.airport_time)
    moment = _airport_time(board, moved)
    drafts = _with_trip(board, own, moved, (moment, moment))
    moves = filter(None, (_tried(board, trip.booking_ids, draft) for draft in drafts))
    move = min(moves, key=_harm, default=None)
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
    return board.situation.window(board.bookings[booking_id])


def _airport_time(board: Board, trip: TripDraft) -> float:
    assert trip.keep_near is not None
    return board.situation.clock.minutes(trip.keep_near)


def _with_trip(
    board: Board, draft: VehicleDraft, trip: TripDraft, span: tuple[float, float]
) -> Iterator[VehicleDraft]:
    """In each place among the vehicle's trips that its span of airport times allows."""
    times = [_airport_time(board, other) for other in draft.trips]
    for at in range(sum(t < span[0] for t in times), sum(t <= span[1] for t in times) + 1):
        yield replace(draft, trips=(*draft.trips[:at], trip, *draft.trips[at:]))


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
    """Places that pass the cheap tests, each with its added cost and its trip's index, or -1."""
    booking, source = board.bookings[booking_id], board.carrier(booking_id)
    locked = {key for lock in board.binding.locked for key in lock.booking_ids}
    if booking_id in locked:
        return
    alone = source is not None and any(trip.booking_ids == (booking_id,) for trip in source.trips)
    window, options = _window(board, booking_id), []
    for vehicle_id in [*board.vehicles, *board.spare_ids()]:
        whole = board.draft(vehicle_id)
        draft, kind = (
            without_bookings(whole, [booking_id]),
            board.settings.vehicle_type(whole.type_name),
        )
        if not kind.takes(booking):
            continue
        twin = alone and source and len(source.trips) == 1 and source.type_name == kind.name
        may_go_alone = board.settings.operation.reuse_vehicles if draft.trips else not twin
        if may_go_alone and not (alone and draft != whole):
            solos = _with_trip(board, draft, TripDraft((booking_id,)), window)
            options += [(solo, -1) for solo in solos]
        for index, trip in enumerate(draft.trips):
            movable = trip in whole.trips and trip.booking_ids[0] not in locked
            if movable and _may_join(board, kind, booking, trip):
                options += [(joined, index) for joined in _joinings(draft, index, booking_id)]
    pairs = [pair for draft, _ in options for pair in _detour(board, draft, booking_id)]
    kms = board.network.legs(pairs).km.reshape(-1, 4).tolist()
    for (draft, index), (there, loaded, onward, skipped) in zip(options, kms, strict=True):
        kind = board.settings.vehicle_type(draft.type_name)
        hire = kind.fixed_cost if index < 0 and len(draft.trips) == 1 else 0.0
        yield hire + kind.cost_per_km * (there + loaded + onward - skipped), draft, index


def _may_join(board: Board, kind: VehicleType, booking: Booking, trip: TripDraft) -> bool:
    lane, (opens, closes) = board.situation.lane, _window(board, booking.id)
    aboard = [board.bookings[key] for key in trip.booking_ids]
    return (
        (lane(aboard[0]), aboard[0].share_group) == (lane(booking), booking.share_group)
        and kind.takes(booking, *aboard)
        and all(
            a <= closes + 1e-3 and b >= opens - 1e-3 for a, b in map(board.situation.window, aboard)
        )
    )


def _detour(board: Board, draft: VehicleDraft, booking_id: str) -> list[tuple[Place, Place]]:
    """The three legs that the booking adds to the vehicle's day, and the one that they replace."""
    index = next(i for i, trip in enumerate(draft.trips) if booking_id in trip.booking_ids)
    depot = [board.settings.depot.place]

    def route(at: int) -> list[Place]:
        if not 0 <= at < len(draft.trips):
            return depot if at < 0 or board.settings.operation.return_to_depot else []
        return route_of(board.situation, [board.bookings[k] for k in draft.trips[at].booking_ids])

    ids, own = draft.trips[index].booking_ids, route(index)
    places = [route(index - 1)[-1], *own, *route(index + 1)[:1]]
    first, last = 1, 2
    if len(ids) > 1:
        first = last = 1 + ids.index(booking_id) + (board.bookings[booking_id].direction == "from")
    before, start, end = places[first - 1], places[first], places[last]
    if last + 1 == len(places):
        return [(before, start), (start, end), (end, end), (end, end)]
    return [(before, start), (start, end), (end, places[last + 1]), (before, places[last + 1])]
