"""The day: bookings, settings, promises and plan. An edit returns a new one."""

import hashlib
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property, lru_cache
from typing import Self

from vspa_core.day.paperwork import Paperwork
from vspa_core.files.bookings.reading import Reading, read_table
from vspa_core.files.bookings.table import BookingTable
from vspa_core.model.commitments import NO_COMMITMENTS, Commitments, Seat
from vspa_core.model.plan import Method, Plan, Violation
from vspa_core.model.reading import Geocoding
from vspa_core.model.settings import Display, MapFile, Service, Settings, Weights
from vspa_core.planning.planner import Planner

_read = lru_cache(maxsize=12)(read_table)


def _lasting(settings: Settings) -> Settings:
    """Without the sliders, and without what cannot change a plan."""
    return replace(
        settings,
        service=Service(),
        weights=Weights(),
        display=Display(),
        geocoding=Geocoding(),
        map=MapFile(),
    )


@dataclass(frozen=True)
class Scenario:
    name: str
    settings: Settings
    plan: Plan


@dataclass(frozen=True, kw_only=True)
class Day:
    """A `stale` plan was made for other inputs: it is a warm start, and is never shown.

    `by_hand` marks a plan that the dispatcher has changed, which booking edits must then disturb
    as little as they can. `announced` is the plan that the drivers know, and `told` the seat, or
    the lack of one, that each passenger last heard of. `stranded` are the bookings that were
    aboard a vehicle when it went out of service.
    """

    name: str
    table: BookingTable
    settings: Settings
    method: Method = "best"
    commitments: Commitments = NO_COMMITMENTS
    plan: Plan | None = None
    stale: bool = False
    by_hand: bool = False
    announced: Plan | None = None
    told: tuple[tuple[str, Seat | None], ...] = ()
    stranded: tuple[str, ...] = ()
    follows_clock: bool = False
    scenarios: tuple[Scenario, ...] = ()

    @property
    def reading(self) -> Reading:
        return _read(self.table, _lasting(self.settings))

    @property
    def cancelled(self) -> dict[str, str]:
        """Why each row that wants no ride does not."""
        return dict(self.reading.cancellations)

    def has_passed(self, moment: datetime) -> bool:
        now, minutes = self.commitments.now, self.settings.clock.minutes
        return now is not None and minutes(moment) < minutes(now)

    @property
    def current_plan(self) -> Plan | None:
        return None if self.stale else self.plan

    @property
    def is_live(self) -> bool:
        promised = self.commitments
        held = (
            self.by_hand or self.announced or promised.locked or promised.confirmed or promised.now
        )
        return bool(held) and self.current_plan is not None

    @cached_property
    def binding(self) -> Commitments:
        """The commitments, with the trips that have left, as planning must respect them."""
        commitments = self.commitments.with_departures(self.plan, self.settings.clock)
        return commitments.limited_to(
            self.reading.by_id, [kind.name for kind in self.settings.fleet]
        )

    @cached_property
    def inputs_key(self) -> str:
        """Equal for days that differ only in their sliders, method and plan."""
        inputs = self.table.digest, _lasting(self.settings), self.binding
        return hashlib.sha256(repr(inputs).encode()).hexdigest()

    @property
    def plan_key(self) -> tuple[object, ...]:
        """Equal for days that pose the same planning task."""
        weights = self.settings.weights if self.method == "insertion" else None
        return self.inputs_key, self.settings.service, self.method, weights

    @cached_property
    def paperwork(self) -> Paperwork:
        plan = self.current_plan
        assert plan is not None
        bookings = self.reading.by_id
        return Paperwork(self.name, self.table, bookings, self.settings, plan, self.rescues)

    @property
    def rescues(self) -> tuple[Violation, ...]:
        """A mark for each stranded booking that is still on its vehicle."""
        if not (self.stranded and self.plan):
            return ()
        return tuple(
            Violation(
                rule="rescue",
                message=f"needs rescue from {vehicle.id}",
                vehicle_id=vehicle.id,
                trip_index=index,
                booking_id=key,
            )
            for vehicle in self.plan.vehicles
            if vehicle.id in self.commitments.out_of_service
            for index, trip in enumerate(vehicle.trips)
            for key in trip.booking_ids
            if key in self.stranded
        )

    def planner(self) -> Planner:
        reading = self.reading
        return Planner(
            reading.bookings, self.settings, commitments=self.binding, unusable=reading.unusable
        )

    def with_plan(self, plan: Plan) -> Self:
        return replace(self, plan=plan, stale=False, by_hand=False)

    def with_settings(self, settings: Settings) -> Self:
        if settings == self.settings:
            return self
        same = (
            _lasting(settings) == _lasting(self.settings)
            and settings.service == self.settings.service
        )
        same &= self.method != "insertion" or settings.weights == self.settings.weights
        return replace(self, settings=settings, stale=self.stale or not same)

    def with_method(self, method: Method) -> Self:
        return replace(self, method=method, stale=self.stale or method != self.method)

    def with_scenario(self, name: str) -> Self:
        others = tuple(scenario for scenario in self.scenarios if scenario.name != name)
        return replace(
            self, scenarios=(*others, Scenario(name, self.settings, self.paperwork.plan))
        )
