"""A plan laid out for changes by hand. Trying a change and applying it are separate steps."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

from vspa_core.day.day import Day
from vspa_core.errors import InputError
from vspa_core.model.booking import Unserved
from vspa_core.model.commitments import LockedTrip, vehicle_number
from vspa_core.model.plan import Plan, Vehicle, Violation
from vspa_core.planning.admission import admit, explain_left_out
from vspa_core.planning.naming import free_names, in_fleet_order
from vspa_core.rules import judge, judge_vehicles
from vspa_core.rules.plan import locks_kept
from vspa_core.situation import Situation
from vspa_core.timetable import VehicleDraft, timetable
from vspa_core.travel import network_for


@dataclass(frozen=True)
class Move:
    """`drafts` replace the vehicles with their ids; `vehicles` are those that still have trips.

    `shifts` pairs each other booking whose pickup would move with the minutes, later above 0.
    """

    vehicle_id: str
    booking_ids: tuple[str, ...]
    drafts: tuple[VehicleDraft, ...]
    vehicles: tuple[Vehicle, ...]
    extra_cost: float
    shifts: tuple[tuple[str, float], ...]
    violations: tuple[Violation, ...]


def without_bookings(draft: VehicleDraft, ids: Collection[str]) -> VehicleDraft:
    trips = (
        replace(t, booking_ids=tuple(k for k in t.booking_ids if k not in ids)) for t in draft.trips
    )
    return replace(draft, trips=tuple(trip for trip in trips if trip.booking_ids))


class Board:
    def __init__(self, day: Day) -> None:
        if day.plan is None:
            raise InputError("The day has no plan yet")
        self.day, self.settings, self.plan = day, day.settings, day.plan
        self.network = network_for(day.settings)
        admitted, self._refused = admit(day.reading.bookings, day.settings, self.network)
        self.bookings = {booking.id: booking for booking in admitted}
        self.binding = day.binding.limited_to(self.bookings, [k.name for k in day.settings.fleet])
        self.vehicles = {vehicle.id: vehicle for vehicle in day.plan.vehicles}
        self.situation = Situation.of(
            admitted, self.settings, commitments=self.binding, network=self.network
        )

    def draft(self, vehicle_id: str) -> VehicleDraft:
        """Of a vehicle at work, or of one that has no trips yet."""
        if vehicle_id in self.vehicles:
            return VehicleDraft.of(self.vehicles[vehicle_id])
        kind = self.settings.vehicle_type(vehicle_id.rpartition(" ")[0])
        if (
            not 0
            < vehicle_number(vehicle_id)
            <= (float("inf") if kind.count is None else kind.count)
        ):
            raise InputError(f"The fleet has no {vehicle_id}")
        return VehicleDraft(vehicle_id, kind.name, ())

    def carrier(self, booking_id: str) -> Vehicle | None:
        riding = (v for v in self.vehicles.values() for t in v.trips if booking_id in t.booking_ids)
        return next(riding, None)

    def spare_ids(self) -> list[str]:
        """One idle vehicle of each type that has one."""
        taken = {*self.vehicles, *self.binding.out_of_service}
        names = ((kind, next(free_names(kind.name, taken))) for kind in self.settings.fleet)
        return [
            name for kind, name in names if kind.count is None or vehicle_number(name) <= kind.count
        ]

    def try_out(
        self, vehicle_id: str, booking_ids: tuple[str, ...], drafts: Iterable[VehicleDraft]
    ) -> Move:
        """Reports only the rules that the change itself breaks."""
        changed = tuple({draft.id: draft for draft in drafts}.values())
        before = [self.vehicles[draft.id] for draft in changed if draft.id in self.vehicles]
        after = timetable(self.situation, [draft for draft in changed if draft.trips])
        ids = {draft.id for draft in changed}
        unlocked = locks_kept(self.situation, Plan(method="best", vehicles=after))
        broken = [
            *(v for v in unlocked if v.vehicle_id in ids),
            *judge_vehicles(self.situation, after),
        ]
        was, now = (
            {s.booking_id: s.pickup_time for v in side for trip in v.trips for s in trip.stops}
            for side in (before, after)
        )
        shifts = ((key, (now[key] - was[key]).total_seconds() / 60) for key in was if key in now)
        return Move(
            vehicle_id=vehicle_id,
            booking_ids=booking_ids,
            drafts=changed,
            vehicles=after,
            extra_cost=sum(v.cost for v in after) - sum(v.cost for v in before),
            shifts=tuple((key, m) for key, m in shifts if abs(m) >= 0.5 and key not in booking_ids),
            violations=tuple(v for v in broken if self._is_new(v, after, booking_ids)),
        )

    def _is_new(
        self, violation: Violation, vehicles: Iterable[Vehicle], moved: Collection[str]
    ) -> bool:
        if violation.trip_index is not None:
            vehicle = next(vehicle for vehicle in vehicles if vehicle.id == violation.vehicle_id)
            if any(key in moved for key in vehicle.trips[violation.trip_index].booking_ids):
                return True
        return not any(
            (old.rule, old.vehicle_id, old.booking_id)
            == (violation.rule, violation.vehicle_id, violation.booking_id)
            and violation.amount <= old.amount + 1e-3
            for old in self.plan.waived
        )

    def apply(self, move: Move) -> None:
        for draft in move.drafts:
            self.vehicles.pop(draft.id, None)
        self.vehicles |= {vehicle.id: vehicle for vehicle in move.vehicles}

    def remove(self, ids: Collection[str], retime: Collection[str] = ()) -> None:
        """Takes bookings off their trips, and times again those that carry any of `retime`."""
        touched = {*ids, *retime}
        drafts = [
            without_bookings(VehicleDraft.of(vehicle), ids)
            for vehicle in self.vehicles.values()
            if any(not touched.isdisjoint(trip.booking_ids) for trip in vehicle.trips)
        ]
        self.apply(self.try_out("", (), drafts))

    def finish(self, locks: Mapping[tuple[str, ...], LockedTrip | None] | None = None) -> Day:
        """The day with this plan, checked. `locks` sets or lifts locks, by their stops."""
        day = self.day
        own = day.commitments.limited_to(self.bookings, [kind.name for kind in self.settings.fleet])
        kept = {lock.booking_ids: lock for lock in own.locked} | dict(locks or {})
        commitments = replace(own, locked=tuple(filter(None, kept.values())))
        order = in_fleet_order(
            [VehicleDraft(v.id, v.type_name, ()) for v in self.vehicles.values()], self.settings
        )
        plan = Plan(
            method=self.plan.method, vehicles=tuple(self.vehicles[draft.id] for draft in order)
        )
        aboard = {stop.booking_id for stop in plan.stops()}
        waiting = [booking for key, booking in self.bookings.items() if key not in aboard]
        binding = commitments.with_departures(plan, self.settings.clock)
        unserved: list[Unserved] = [*day.reading.unusable, *self._refused]
        situation = Situation.of(
            day.reading.bookings, self.settings, commitments=binding, network=self.network
        )
        unserved += explain_left_out(situation, waiting)
        plan = replace(plan, unserved=tuple(sorted(unserved, key=lambda entry: entry.id)))
        broken = judge(situation, plan)
        return replace(
            day,
            commitments=commitments,
            plan=replace(plan, waived=broken),
            stale=False,
            by_hand=True,
        )
