"""Translates between a day in people's terms and the solvers' problems and solutions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from vspa_core.errors import InputError, RuleError
from vspa_core.model.booking import Booking, Unserved
from vspa_core.model.commitments import NO_COMMITMENTS, Commitments
from vspa_core.model.plan import Method, Plan, Vehicle, Violation
from vspa_core.model.settings import Service, Settings
from vspa_core.planning.admission import admit, explain_left_out
from vspa_core.planning.naming import in_fleet_order, name_vehicles
from vspa_core.rules import Judge, check_plan
from vspa_core.solvers.problem import PinnedTrip, Problem, ProblemBuilder, ids_of
from vspa_core.solvers.solution import (
    Solution,
    as_routes,
    carry_over,
    fitting_crew,
    keeps_locks,
    pinned_vehicles,
)
from vspa_core.timetable import Timetabler, TripDraft, VehicleDraft
from vspa_core.travel import network_for
from vspa_core.travel.network import Network

# A vehicle whose locked trips break one of these can take no other trip.
_VEHICLE_RULES = {"turnaround", "shift", "now", "out_of_service", "reuse"}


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
        self.network = network or network_for(settings)
        locked = {key for trip in commitments.locked for key in trip.booking_ids}
        admitted, refused = admit(bookings, settings, self.network, locked)
        self._by_id = {booking.id: booking for booking in admitted}
        if missing := sorted(locked - self._by_id.keys()):
            raise InputError(f"A locked trip collects {missing[0]}, which cannot be planned")
        self._unserved = [*unusable, *refused]
        self._frozen: list[Vehicle] = []
        entries: list[Booking | PinnedTrip] = [b for b in admitted if b.id not in locked]
        entries += self._tie_down_locked_vehicles()
        off = commitments.out_of_service
        taken = Counter(vehicle.type_name for vehicle in self._frozen if vehicle.id not in off)
        self._builder = ProblemBuilder(entries, settings, commitments, self.network, taken)

    def _tie_down_locked_vehicles(self) -> list[PinnedTrip]:
        settings, commitments, minutes = (
            self.settings,
            self.commitments,
            self.settings.clock.minutes,
        )
        trips: dict[tuple[str, str], list[TripDraft]] = {}
        for lock in sorted(commitments.locked, key=lambda trip: minutes(trip.airport_time)):
            trips.setdefault((lock.vehicle_id, lock.type_name), []).append(
                TripDraft(lock.booking_ids)
            )
        if not trips:
            return []
        drafts = [VehicleDraft(*key, tuple(own)) for key, own in trips.items()]
        vehicles = self._timetabler(settings).vehicles(drafts)
        judge = Judge(self.bookings, settings, commitments=commitments, network=self.network)
        closed = {v.vehicle_id for v in judge.vehicles(vehicles) if v.rule in _VEHICLE_RULES}
        closed.update(commitments.out_of_service)
        left = {lock.booking_ids for lock in commitments.locked if lock.has_left}
        pinned = []
        for vehicle in vehicles:
            if vehicle.id in closed or not settings.operation.reuse_vehicles:
                self._frozen.append(vehicle)
                continue
            for trip in vehicle.trips:
                first_place = self._by_id[trip.booking_ids[0]].place
                pinned.append(PinnedTrip(vehicle, trip, first_place, trip.booking_ids in left))
        return pinned

    def _timetabler(self, settings: Settings) -> Timetabler:
        return Timetabler(
            self.bookings, settings, commitments=self.commitments, network=self.network
        )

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
            trips = [[riders[k] for k in trip.booking_ids if k in riders] for trip in vehicle.trips]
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
        settings = replace(self.settings, service=service)
        drafts = self._drafts(solution, named_after)
        aboard = {key for draft in drafts for trip in draft.trips for key in trip.booking_ids}
        left_out = [booking for key, booking in self._by_id.items() if key not in aboard]
        unserved = explain_left_out(left_out, settings, self.commitments, self.network)
        plan = Plan(
            method=method,
            vehicles=self._timetabler(settings).vehicles(drafts),
            unserved=tuple(sorted([*self._unserved, *unserved], key=lambda entry: entry.id)),
        )
        violations = check_plan(
            plan, self.bookings, settings, commitments=self.commitments, network=self.network
        )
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
                    vehicle_id = first.vehicle.id
                own.append(TripDraft(tuple(key for r in trip for key in ids_of(entries[r]))))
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
