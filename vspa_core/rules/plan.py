"""The rules of a plan as a whole."""

from collections import Counter
from collections.abc import Iterator

from vspa_core.model.plan import Plan, Violation
from vspa_core.rules.cases import SLACK_MIN
from vspa_core.situation import Situation


def everyone_once(situation: Situation, plan: Plan) -> Iterator[Violation]:
    """Each booking is on exactly one trip, or is listed as unserved."""
    listed = Counter(stop.booking_id for stop in plan.stops())
    listed.update(entry.id for entry in plan.unserved)
    for booking_id in situation.bookings:
        if (times := listed[booking_id]) != 1:
            message = f"is listed {times} times" if times else "is missing from the plan"
            yield Violation(rule="once", message=message, amount=times, booking_id=booking_id)


def fleet_size(situation: Situation, plan: Plan) -> Iterator[Violation]:
    """No more vehicles work than are in service, and none is listed twice."""
    for vehicle_id, times in Counter(vehicle.id for vehicle in plan.vehicles).items():
        if times > 1:
            message = f"is listed {times} times"
            yield Violation(rule="fleet", message=message, amount=times, vehicle_id=vehicle_id)
    commitments = situation.commitments
    used = Counter(v.type_name for v in plan.vehicles if v.id not in commitments.out_of_service)
    for kind in situation.settings.fleet:
        if kind.count is None:
            continue
        spare = commitments.spare_count(kind.name, kind.count)
        if used[kind.name] > spare:
            message = f"uses {used[kind.name]} of type {kind.name}; {spare} are in service"
            yield Violation(rule="fleet", message=message, amount=used[kind.name] - spare)


def locks_kept(situation: Situation, plan: Plan) -> Iterator[Violation]:
    """A locked trip keeps its vehicle, its stops and its airport time."""
    if not (locks := situation.commitments.locked):
        return
    times = {(v.id, trip.booking_ids): trip.airport_time for v, trip in plan.trips()}
    minutes = situation.clock.minutes
    for lock in locks:
        found = times.get((lock.vehicle_id, lock.booking_ids))
        if found is None or abs(minutes(found) - minutes(lock.airport_time)) > SLACK_MIN:
            message = f"would change the locked trip at the airport at {lock.airport_time:%H:%M}"
            yield Violation(rule="lock", message=message, vehicle_id=lock.vehicle_id)


PLAN_RULES = (everyone_once, fleet_size, locks_kept)
