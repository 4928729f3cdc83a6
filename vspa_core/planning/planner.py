"""Translates between a day in people's terms and the solvers' problems and solutions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from vspa_core.errors import InputError, RuleError
from vspa_core.model.booking import Booking, Direction, Unserved
from vspa_core.model.commitments import NO_COMMITMENTS, Commitments, LockedTrip
from vspa_core.model.plan import Method, Plan, Vehicle, Violation
from vspa_core.model.settings import Service, Settings
from vspa_core.planning.admission import admit, explain_left_out
from vspa_core.planning.naming import in_fleet_order, name_vehicles
from vspa_core.rules import judge, judge_vehicles
from vspa_core.situation import Situation
from vspa_core.solvers.builder import ProblemBuilder
from vspa_core.solvers.problem import Entry, PinnedTrip, Problem, ids_of
from vspa_core.solvers.solution import (
    Solution,
    as_routes,
    carry_over,
    fitting_crew,
    keeps_locks,
    pinned_vehicles,
)
from vspa_core.timetable import TripDraft, VehicleDraft, timetable
from vspa_core.travel.network import Network

# A vehicle whose locked trips break one of these can take no other trip.
_VEHICLE_RULES = {"turnaround", "shift", "now", "out_of_service", "reuse", "break"}


def _outward(booking_ids: Sequence[str], direction: Direction) -> tuple[str, ...]:
    """Turns driving order into the solvers' order, and back."""
    return tuple(booking_ids[:: -1 if direction == "to" else 1])


class Planner:
    """Measures a day once, to plan it at any level of service.

    `unusable` lists rows that never became bookings, so that plans account for them too.
    """

    def __init__(
        self,
        bookings: Sequence[Booking],
        settings: Settings,
        *,
        commitments: Commitments = NO_COMMITMENTS,
        unusable: Sequence[Unserved] = (),
        network: Network | None = None,
    ) -> None:
        self.bookings, self.settings, self.commitments = bookings, settings, commitments
        self.situation = Situation.of(bookings, settings, commitments=commitments, network=network)
        locked = {key for trip in commitments.locked for key in trip.booking_ids}
        admitted, refused = admit(bookings, settings, self.situation.network, locked)
        self._by_id = {booking.id: booking for booking in admitted}
        if missing := sorted(locked - self._by_id.keys()):
            raise InputError(f"A locked trip collects {missing[0]}, which cannot be planned")
        self._unserved = [*unusable, *refused]
        self._frozen: list[Vehicle] = []
        entries: list[Entry] = [b for b in admitted if b.id not in locked]
        entries += self._tie_down_locked_vehicles()
        off = commitments.out_of_service
        taken = Counter(vehicle.type_name for vehicle in self._frozen if vehicle.id not in off)
        self._builder = ProblemBuilder(self.situation, entries, taken)

    def _tie_down_locked_vehicles(self) -> list[PinnedTrip]:
        situation = self.situation
        trips: dict[tuple[str, str], list[TripDraft]] = {}

        def order(lock: LockedTrip) -> tuple[float, bool]:
            first = self._by_id[lock.booking_ids[0]]
            return situation.locked_at[lock.booking_ids], first.direction == "from"

        for lock in sorted(self.commitments.locked, key=order):
            trips.setdefault((lock.vehicle_id, lock.type_name), []).append(
                TripDraft(lock.booking_ids)
            )
        vehicles = timetable(
            situation, [VehicleDraft(*key, tuple(own)) for key, own in trips.items()]
        )
        closed = {
            v.vehicle_id for v in judge_vehicles(situation, vehicles) if v.rule in _VEHICLE_RULES
        }
        closed.update(self.commitments.out_of_service)
        pinned = []
        for vehicle in vehicles:
            if vehicle.id in closed or not self.settings.operation.reuse_vehicles:
                self._frozen.append(vehicle)
                continue
            for trip in vehicle.trips:
                farthest = _outward(trip.booking_ids, trip.direction)[-1]
                pinned.append(PinnedTrip(vehicle, trip, self._by_id[farthest]))
        return pinned

    @property
    def refused(self) -> int:
        """How many rows no level of service could plan."""
        return len(self._unserved)

    def problem(self, service: Service) -> Problem:
        return self._builder.at(service)

    def full_cost(self, cost: float) -> float:
        """Adds the locked vehicles that the solvers do not see."""
        return cost + sum(vehicle.cost for vehicle in self._frozen)

    def solution(self, plan: Plan, problem: Problem) -> Solution | None:
        """As much of `plan` as is still valid, with everyone else seated around it."""
        riders = {ids_of(entry)[0]: rider for rider, entry in enumerate(problem.entries)}
        types = {kind.name: number for number, kind in enumerate(self.settings.fleet)}
        duties = pinned_vehicles(problem)
        for vehicle in plan.vehicles:
            stops = (_outward(trip.booking_ids, trip.direction) for trip in vehicle.trips)
            trips = [[riders[key] for key in own if key in riders] for own in stops]
            if not (trips := [trip for trip in trips if trip]):
                continue
            crew = fitting_crew(problem, types.get(vehicle.type_name, 0), trips)
            if crew is not None:
                duties[vehicle.id] = crew, trips
        routes = as_routes(duties.values())
        if len(set(routes[:, 0].tolist())) < len(routes):
            return None
        solution = carry_over(problem, routes)
        return solution if keeps_locks(problem, solution) else None

    def plan(
        self,
        solution: Solution,
        service: Service,
        method: Method,
        *,
        bound: float | None = None,
        named_after: Plan | None = None,
    ) -> Plan:
        """Times the solution and has it checked. `bound` is on the solution's own cost."""
        situation = self.situation.at(service)
        drafts = self._drafts(solution, named_after)
        aboard = {key for draft in drafts for trip in draft.trips for key in trip.booking_ids}
        left_out = [booking for key, booking in self._by_id.items() if key not in aboard]
        unserved = explain_left_out(situation, left_out)
        plan = Plan(
            method=method,
            vehicles=timetable(situation, drafts),
            unserved=tuple(sorted([*self._unserved, *unserved], key=lambda entry: entry.id)),
        )
        violations = judge(situation, plan)
        for violation in violations:
            if not self._comes_with_locks(violation, plan):
                raise RuleError(f"The {method} plan breaks a rule: {violation.describe()}")
        return self.with_bound(replace(plan, waived=violations), solution, bound)

    def with_bound(self, plan: Plan, solution: Solution, bound: float | None) -> Plan:
        if bound is None:
            return plan
        return replace(plan, lower_bound=plan.cost - max(0.0, solution.cost - bound))

    def _drafts(self, solution: Solution, named_after: Plan | None) -> list[VehicleDraft]:
        entries = self._builder.entries
        drafts = [VehicleDraft.of(vehicle) for vehicle in self._frozen]
        for crew, trips in sorted(solution.duties(), key=lambda duty: min(duty[1][0])):
            vehicle_id, own = "", []
            for trip in trips:
                if isinstance(first := entries[trip[0]], PinnedTrip):
                    vehicle_id, ids = first.vehicle.id, first.trip.booking_ids
                else:
                    ids = _outward([ids_of(entries[rider])[0] for rider in trip], first.direction)
                own.append(TripDraft(ids))
            drafts.append(VehicleDraft(vehicle_id, self._builder.type_name(crew), tuple(own)))
        named = name_vehicles(drafts, self.settings, self.commitments, named_after)
        return in_fleet_order(named, self.settings)

    def _comes_with_locks(self, violation: Violation, plan: Plan) -> bool:
        locks = self.commitments.locked
        if violation.rule == "fleet":
            return bool(locks)
        if violation.rule in ("once", "lock", "unknown", "figure", "timetable"):
            return False
        if any(vehicle.id == violation.vehicle_id for vehicle in self._frozen):
            return True
        locked = {lock.booking_ids for lock in locks}
        return violation.trip_index is not None and any(
            vehicle.trips[violation.trip_index].booking_ids in locked
            for vehicle in plan.vehicles
            if vehicle.id == violation.vehicle_id
        )
