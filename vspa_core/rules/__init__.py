"""The one judge of a plan. It shares no code with the solvers and trusts no stated figure."""

from collections.abc import Sequence
from dataclasses import replace

from vspa_core.itinerary import measure
from vspa_core.model.booking import Booking
from vspa_core.model.commitments import NO_COMMITMENTS, Commitments
from vspa_core.model.plan import Plan, Vehicle, Violation
from vspa_core.model.settings import Settings
from vspa_core.rules.cases import TripCase, VehicleCase
from vspa_core.rules.plan import PLAN_RULES
from vspa_core.rules.trip import TRIP_RULES
from vspa_core.rules.vehicle import VEHICLE_RULES, well_formed
from vspa_core.situation import Situation
from vspa_core.travel.network import Network


def check_plan(
    plan: Plan,
    bookings: Sequence[Booking],
    settings: Settings,
    *,
    commitments: Commitments = NO_COMMITMENTS,
    network: Network | None = None,
) -> tuple[Violation, ...]:
    """Every rule that `plan` breaks; empty when it is valid."""
    return judge(Situation.of(bookings, settings, commitments=commitments, network=network), plan)


def judge(situation: Situation, plan: Plan) -> tuple[Violation, ...]:
    of_plan = (violation for rule in PLAN_RULES for violation in rule(situation, plan))
    return *of_plan, *judge_vehicles(situation, plan.vehicles)


def judge_vehicles(situation: Situation, vehicles: Sequence[Vehicle]) -> list[Violation]:
    """Without the rest of their plan."""
    faults = [list(well_formed(situation, vehicle)) for vehicle in vehicles]
    sound = [vehicle for vehicle, found in zip(vehicles, faults, strict=True) if not found]
    violations = [fault for found in faults for fault in found]
    itineraries = measure(situation, [[t.booking_ids for t in v.trips] for v in sound])
    for vehicle, itinerary in zip(sound, itineraries, strict=True):
        kind = situation.settings.vehicle_type(vehicle.type_name)
        case = VehicleCase(situation, vehicle, kind, itinerary)
        for index, (trip, course) in enumerate(zip(vehicle.trips, itinerary.courses, strict=True)):
            own = TripCase(situation, vehicle, kind, trip, course)
            violations += [
                replace(violation, vehicle_id=vehicle.id, trip_index=index)
                for rule in TRIP_RULES
                for violation in rule(own)
            ]
        violations += [replace(v, vehicle_id=vehicle.id) for r in VEHICLE_RULES for v in r(case)]
    return violations
