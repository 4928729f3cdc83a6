"""Taking bookings off a plan and finding them seats again, while all else stays as it is."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from vspa_core.day.board import Board, Move
from vspa_core.day.day import Day
from vspa_core.day.suggestions import hand_over, other_vehicles, suggest
from vspa_core.errors import InputError
from vspa_core.files.bookings.table import NO_SHOW
from vspa_core.model.booking import Booking
from vspa_core.model.commitments import Commitments, LockedTrip
from vspa_core.model.plan import Plan, Trip, Vehicle
from vspa_core.model.settings import Settings


def window_of(booking: Booking, settings: Settings) -> tuple[float, float]:
    service = settings.service
    return booking.windows(settings.clock).at_level(service.alpha, service.eta)


def struck_out(day: Day, ids: Collection[str]) -> Day:
    """Without these bookings' stops and locks. The plan's times and costs are not yet redone."""
    types = [kind.name for kind in day.settings.fleet]
    locks = day.commitments.limited_to(day.reading.by_id.keys() - set(ids), types).locked
    day = replace(day, commitments=replace(day.commitments, locked=locks))
    if day.plan is None:
        return day
    vehicles = []
    for vehicle in day.plan.vehicles:
        trips = (_with_stops(trip, set(trip.booking_ids) - set(ids)) for trip in vehicle.trips)
        if kept := tuple(trip for trip in trips if trip.stops):
            vehicles.append(replace(vehicle, trips=kept))
    return replace(day, plan=replace(day.plan, vehicles=tuple(vehicles)))


def _with_stops(trip: Trip, ids: Collection[str]) -> Trip:
    return replace(trip, stops=tuple(stop for stop in trip.stops if stop.booking_id in ids))


def board_without(day: Day, ids: set[str], retime: Collection[str] = ()) -> Board:
    """With `ids` off their trips, and the vehicles of those and of `retime` timed again.

    A trip never waits, so skipping a stop can make a confirmed time impossible. It is then lifted.
    """
    plan = day.plan
    assert plan is not None
    riders = ({key for trip in v.trips for key in trip.booking_ids} for v in plan.vehicles)
    touched = {key for own in riders if own & {*ids, *retime} for key in own} - ids
    day = struck_out(day, ids)

    def timed(commitments: Commitments) -> Board:
        board = Board(replace(day, commitments=commitments))
        board.remove((), retime=touched)
        return board

    board = timed(promised := day.commitments)
    if departed := touched & day.binding.departed_ids:
        locks = [lock for lock in promised.locked if departed.isdisjoint(lock.booking_ids)]
        on_the_road = [(v, t) for v, t in plan.trips() if not departed.isdisjoint(t.booking_ids)]
        locks += [_lock_on_the_road(board, vehicle, trip) for vehicle, trip in on_the_road]
        # Those aboard need no call, whatever the new timetable says of their pickup.
        stops = (stop for _, trip in on_the_road for stop in trip.stops)
        aboard = departed & {stop.booking_id for stop in stops if day.has_passed(stop.pickup_time)}
        day = replace(day, told=tuple(pair for pair in day.told if pair[0] not in aboard))
        board = timed(promised := replace(promised, locked=tuple(locks)))
    if broken := touched & _broken_promises(day, board.vehicles.values()):
        board = timed(promised.without_confirmations(broken))
    return board


def _broken_promises(day: Day, vehicles: Iterable[Vehicle]) -> set[str]:
    confirmed, minutes = dict(day.commitments.confirmed), day.settings.clock.minutes
    return {
        stop.booking_id
        for vehicle in vehicles
        for trip in vehicle.trips
        for stop in trip.stops
        if (told := confirmed.get(stop.booking_id))
        and abs(minutes(stop.pickup_time) - minutes(told)) > day.commitments.tolerance_min + 1e-3
    }


def with_promises_that_hold(day: Day, earlier: Commitments) -> Day:
    """Brings back confirmations that were lifted on the way, and are kept after all."""
    tried = replace(day, commitments=replace(day.commitments, confirmed=earlier.confirmed))
    lost = _broken_promises(tried, day.paperwork.plan.vehicles)
    lost.update(without_seats(day, dict(earlier.confirmed)))
    lost -= dict(day.commitments.confirmed).keys()
    return replace(tried, commitments=tried.commitments.without_confirmations(lost))


def _lock_on_the_road(board: Board, vehicle: Vehicle, whole: Trip) -> LockedTrip:
    """What is left of the trip keeps its first pickup's time, and so arrives sooner.

    If the vehicle has been to a door in vain, the next pickup keeps its time instead.
    """
    day, clock = board.day, board.settings.clock
    rest = next(
        t for t in board.vehicles[vehicle.id].trips if t.booking_ids[0] in whole.booking_ids
    )
    times, cancelled = {stop.booking_id: stop.pickup_time for stop in rest.stops}, day.cancelled
    anchor, in_vain = None, False
    for stop in whole.stops:
        if stop.booking_id not in times:
            in_vain |= day.has_passed(stop.pickup_time) or cancelled.get(stop.booking_id) == NO_SHOW
        elif anchor is None or in_vain:
            anchor, in_vain = stop, False
    assert anchor is not None
    saved_min = clock.minutes(times[anchor.booking_id]) - clock.minutes(anchor.pickup_time)
    if abs(saved_min) > 1e-3:
        rest = replace(
            rest, airport_time=clock.moment(clock.minutes(rest.airport_time) - saved_min)
        )
    return LockedTrip.of(vehicle, rest, has_left=True)


def fit_in(board: Board, booking_ids: Iterable[str]) -> None:
    """Gives each booking its best place; one with none stays unserved."""
    for booking_id in booking_ids:
        for move in suggest(board, booking_id, most=1):
            board.apply(move)


def reseat(board: Board, before: Plan, ids: Collection[str]) -> None:
    """Seats bookings as near as it can to how they rode `before`.

    In order: on the same trip; with the same companions in the same vehicle; anywhere.
    """
    parties = []
    for vehicle, trip in before.trips():
        same_way = {key for key in trip.booking_ids if key in ids and _goes_with(board, key, trip)}
        if same_way:
            parties.append((vehicle, trip, _retimed(board, _with_stops(trip, same_way))))
    elsewhere = []
    for vehicle, whole, party in parties:
        homes = _in_its_vehicle(board, vehicle.id, whole, party)
        if move := next((move for move in homes if not move.violations), None):
            board.apply(move)
        else:
            elsewhere.append(party)
    for party in elsewhere:
        _together_or_apart(board, party)
    placed = {key for _, _, party in parties for key in party.booking_ids}
    fit_in(board, sorted(set(ids) - placed))


def _goes_with(board: Board, booking_id: str, trip: Trip) -> bool:
    booking, number = board.bookings[booking_id], board.settings.airport_number
    return (booking.direction, number(booking.airport)) == (trip.direction, number(trip.airport))


def _retimed(board: Board, trip: Trip) -> Trip:
    """At its old airport time if that still suits, else at the one its bookings desire."""
    clock, aboard = board.settings.clock, [board.bookings[key] for key in trip.booking_ids]
    spans = (window_of(booking, board.settings) for booking in aboard)
    if all(opens <= clock.minutes(trip.airport_time) <= closes for opens, closes in spans):
        return trip
    first = max(clock.minutes(booking.desired_from) for booking in aboard)
    last = min(clock.minutes(booking.desired_until) for booking in aboard)
    wish = first if trip.direction == "from" else (first + last) / 2
    return replace(trip, airport_time=clock.moment(wish))


def _in_its_vehicle(board: Board, vehicle_id: str, whole: Trip, party: Trip) -> Iterator[Move]:
    with suppress(InputError):
        draft = board.draft(vehicle_id)
        for index, rest in enumerate(draft.trips):
            if set(rest.booking_ids) < set(whole.booking_ids):
                stops = _with_stops(whole, {*rest.booking_ids, *party.booking_ids}).booking_ids
                trips = list(draft.trips)
                trips[index] = replace(rest, booking_ids=stops)
                rejoined = replace(draft, trips=tuple(trips))
                yield board.try_out(vehicle_id, party.booking_ids, [rejoined])
        yield hand_over(board, party, vehicle_id)


def _together_or_apart(board: Board, party: Trip) -> None:
    """Whichever seats more, and then costs less."""
    before, together = dict(board.vehicles), None
    with suppress(InputError):
        together = next((m for m in other_vehicles(board, party) if not m.violations), None)
    fit_in(board, party.booking_ids)
    extra_cost = sum(v.cost for v in board.vehicles.values()) - sum(v.cost for v in before.values())
    all_seated = all(map(board.carrier, party.booking_ids))
    if together and not (all_seated and extra_cost < together.extra_cost - 1e-6):
        board.vehicles = before
        board.apply(together)


def without_seats(day: Day, ids: Iterable[str]) -> list[str]:
    return [key for key in ids if key not in day.paperwork.by_booking]


def seated_at_new_times(day: Day, before: Plan, ids: Collection[str]) -> Day:
    """A call with a new time is better than no ride, so their confirmations give way."""
    confirmed = dict(day.commitments.confirmed)
    if not (stuck := [key for key in without_seats(day, ids) if key in confirmed]):
        return day
    board = Board(replace(day, commitments=day.commitments.without_confirmations(stuck)))
    reseat(board, before, stuck)
    return board.finish()


def seated_within_limits(day: Day, ids: Sequence[str]) -> Day:
    """Seats those it can below the lowest satisfaction, on trips that are locked and marked."""
    lenient = Board(replace(day, settings=day.settings.with_service(alpha=0)))
    board = Board(day)
    for key in ids:
        moves = (m for m in suggest(lenient, key) if all(other in ids for other, _ in m.shifts))
        if move := max(moves, key=_satisfaction, default=None):
            lenient.apply(move)
            board.apply(move)
    locks = {
        trip.booking_ids: LockedTrip.of(vehicle, trip)
        for vehicle in board.vehicles.values()
        for trip in vehicle.trips
        if not set(ids).isdisjoint(trip.booking_ids)
    }
    return board.finish(locks) if locks else day


def _satisfaction(move: Move) -> float:
    stops = (stop for vehicle in move.vehicles for trip in vehicle.trips for stop in trip.stops)
    return next(round(s.satisfaction, 2) for s in stops if s.booking_id in move.booking_ids)
