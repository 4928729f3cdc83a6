"""Turns bookings and settings into the arrays that the kernels read."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

import numpy as np

from vspa_core.model.booking import Booking
from vspa_core.model.commitments import Commitments
from vspa_core.model.place import EARTH_RADIUS_KM, Place
from vspa_core.model.plan import Trip, Vehicle
from vspa_core.model.satisfaction import TOUCH_MIN
from vspa_core.model.settings import Service, Settings
from vspa_core.solvers.kernels.data import CREW, RIDER, Floats, Instance, Ints, Records
from vspa_core.solvers.kernels.routes import find_nearest
from vspa_core.solvers.kernels.trip import all_legs_km, shorten_least_rides
from vspa_core.travel.network import Network
from vspa_core.travel.pace import SLOT_MIN, Pace
from vspa_core.travel.straight import StraightLines, in_space

# Stored times are rounded to the millisecond; a lock or a promise must survive that.
_ROUNDING_MIN = 1e-4
_NEAREST = 40
_TABLE_ROWS = 100
_MOST_TO_TABULATE = 500
_DAY_MIN = 1440


@dataclass(frozen=True)
class PinnedTrip:
    """A locked trip whose vehicle may take other trips around it."""

    vehicle: Vehicle
    trip: Trip
    first_place: Place
    has_left: bool


@dataclass(frozen=True)
class Problem:
    day: Instance
    entries: tuple[Booking | PinnedTrip, ...]

    @property
    def size(self) -> int:
        return len(self.entries)

    def with_counts(self, type_counts: Ints) -> "Problem":
        fewer = Problem(self.day._replace(type_counts=type_counts), self.entries)
        vars(fewer)["_neighbourhood"] = self._neighbourhood
        return fewer

    def tabulated_day(self) -> Instance:
        """A small day's straight legs as tables. Not cached, as a curve has many problems."""
        day = self.day
        if day.table_km.size or self.size > _MOST_TO_TABULATE:
            return day
        riders, km = day.riders.copy(), all_legs_km(day)
        riders["row"] = np.arange(self.size) * self.size
        return day._replace(riders=riders, table_km=km, table_min=km * day.min_per_km)

    @property
    def most_seats(self) -> int:
        return int(self.day.crews["seats"].max(initial=1))

    @cached_property
    def _neighbourhood(self) -> tuple[Ints, float]:
        return find_nearest(self.day, self.most_seats, min(_NEAREST, max(1, self.size)))

    @property
    def nearest(self) -> Ints:
        return self._neighbourhood[0]

    @property
    def small_change(self) -> float:
        """Roughly what it costs to swap one good companion for another."""
        per_km = self.day.crews["cost_per_km"].mean() * self._neighbourhood[1]
        return float(max(per_km, 0.005 * self.solo_costs.mean()))

    @cached_property
    def solo_costs(self) -> Floats:
        """The most that a vehicle to itself could cost each rider."""
        riders, crews = self.day.riders, self.day.crews
        km = np.maximum(riders["depot_km"], riders["back_km"]) + riders["direct_km"]
        return crews["fixed_cost"].max(initial=0) + crews["cost_per_km"].max(initial=0) * km + 1e-3

    @cached_property
    def passenger_penalty(self) -> float:
        """Dearer than any plan, so that serving one more passenger always comes first.

        It is the same for every β in ordinary use, so that bounds carry over between levels.
        """
        riders, crews = self.day.riders, self.day.crews
        ride_km = np.clip(riders["max_ride_km"], 5 * riders["direct_km"], 1e3 * riders["direct_km"])
        detours_km = ride_km.sum()
        return float(self.solo_costs.sum() + crews["cost_per_km"].max(initial=0) * detours_km + 1)

    @cached_property
    def priorities(self) -> Ints:
        """Passengers, except that a promise or a lock outweighs all who have none."""
        riders = self.day.riders
        bound = np.isfinite(riders["told_from"]) | (riders["pinned"] >= 0)
        return riders["party"] + bound * riders["party"][~bound].sum()

    @cached_property
    def penalties(self) -> Floats:
        return self.passenger_penalty * self.priorities.astype(float)

    @cached_property
    def has_car_for_every_trip(self) -> bool:
        """The paper's fleet: one unlimited type, with no shifts, reuse or promises."""
        day = self.day
        enough = day.crews.size == 1 and day.type_counts[day.crews[0]["type"]] >= self.size
        return bool(enough and not day.timed)


class ProblemBuilder:
    """Measures the day once, and then gives the problem at any level of service."""

    def __init__(
        self,
        entries: Sequence[Booking | PinnedTrip],
        settings: Settings,
        commitments: Commitments,
        network: Network,
        taken: Counter[str],
    ) -> None:
        self._settings, self._network, self._commitments = settings, network, commitments
        self._clock, self._pace = settings.clock, Pace(settings)
        keyed = sorted(((self._limits(e), ids_of(e), e) for e in entries), key=lambda k: k[:2])
        self._entries = tuple(entry for _, _, entry in keyed)
        self._windows = np.array([limits for limits, _, _ in keyed], dtype=float).reshape(-1, 4)
        places = [e.place if isinstance(e, Booking) else e.first_place for e in self._entries]
        riders = self._riders(places)
        crews, counts = self._crews(taken)
        table_km, table_min = self._tables(riders, places)
        rates, first_slot = self._slot_rates()
        promised = bool(np.isfinite(riders["told_from"]).any())
        reuse = settings.operation.reuse_vehicles
        shifts = any(kind.shift for kind in settings.fleet)
        parties = np.sort(riders["party"]).cumsum()
        self._day = Instance(
            riders=riders,
            crews=crews,
            type_counts=counts,
            table_km=table_km,
            table_min=table_min,
            slot_rates=rates,
            first_slot=first_slot,
            road_factor=float(network.road_factor) if isinstance(network, StraightLines) else 1.0,
            curvature=0.5 / EARTH_RADIUS_KM if settings.on_globe else 0.0,
            min_per_km=60 / settings.travel.speed_kmh,
            boarding_min=float(settings.travel.boarding_min),
            turnaround_min=float(settings.operation.turnaround_min),
            reuse=reuse,
            timed=reuse or shifts or promised or commitments.now is not None,
            promised=promised,
            most_stops=max(1, int((parties <= crews["seats"].max(initial=1)).sum())),
        )

    @property
    def entries(self) -> tuple[Booking | PinnedTrip, ...]:
        return self._entries

    def type_name(self, crew: int) -> str:
        return self._settings.fleet[self._day.crews[crew]["type"]].name

    def at(self, service: Service) -> Problem:
        riders = self._day.riders.copy()
        earliest, desired_from, desired_until, latest = self._windows.T
        slack = 1 - service.alpha ** (1 / service.eta)
        riders["opens"] = desired_from - slack * (desired_from - earliest)
        riders["closes"] = desired_until + slack * (latest - desired_until)
        riders["max_ride_km"] = service.beta * riders["direct_km"]
        problem = Problem(self._day._replace(riders=riders), self._entries)
        least_km = riders["direct_km"].copy()
        if self._day.table_km.size:
            shorten_least_rides(problem.day, problem.most_seats, least_km)
        riders["least_ride_km"] = least_km * (1 - 1e-12)
        return problem

    def _limits(self, entry: Booking | PinnedTrip) -> tuple[float, ...]:
        if isinstance(entry, Booking):
            return entry.windows(self._clock)
        arrival = self._clock.minutes(entry.trip.airport_time)
        return (arrival - _ROUNDING_MIN,) * 2 + (arrival + _ROUNDING_MIN,) * 2

    def _riders(self, places: list[Place]) -> Records:
        settings, commitments, minutes = self._settings, self._commitments, self._clock.minutes
        riders = np.zeros(len(places), RIDER)
        riders["x"], riders["y"], riders["z"] = in_space(places).T
        outward = self._network.table([settings.depot.place, settings.airport.place], places)
        inward = self._network.table(places, [settings.airport.place])
        riders["depot_km"], riders["back_km"] = outward.km
        riders["depot_min"], riders["back_min"] = outward.free_min
        riders["direct_km"], riders["direct_min"] = inward.km[:, 0], inward.free_min[:, 0]
        numbers: dict[Place, int] = {}
        riders["place"] = [numbers.setdefault(place, len(numbers)) for place in places]
        by_id = sorted(range(len(places)), key=lambda index: ids_of(self._entries[index]))
        riders["rank"][by_id] = np.arange(len(places))
        earliest, latest = self._windows[:, 0], self._windows[:, 3] + 2 * TOUCH_MIN
        riders["band_from"] = np.searchsorted(np.maximum.accumulate(latest), earliest)
        riders["band_until"] = np.searchsorted(earliest, latest, side="right")
        riders["party"] = [e.passengers if isinstance(e, Booking) else 1 for e in self._entries]
        riders["private"] = [e.private if isinstance(e, Booking) else 1 for e in self._entries]
        riders["pinned"], riders["told_from"], riders["told_until"] = -1, -math.inf, math.inf
        riders["release"] = minutes(commitments.now) if commitments.now else -math.inf
        told, tolerance = dict(commitments.confirmed), commitments.tolerance_min + _ROUNDING_MIN
        for index, entry in enumerate(self._entries):
            if isinstance(entry, PinnedTrip):
                self._pin(riders[index], entry)
            elif entry.id in told:
                riders[index]["told_from"] = minutes(told[entry.id]) - tolerance
                riders[index]["told_until"] = minutes(told[entry.id]) + tolerance
        return riders

    def _pin(self, rider: Records, pinned: PinnedTrip) -> None:
        """Makes one private rider stand for a whole trip, as long and as slow."""
        settings, trip, minutes = self._settings, pinned.trip, self._clock.minutes
        rider["pinned"] = settings.fleet.index(settings.vehicle_type(pinned.vehicle.type_name))
        rider["direct_km"] = trip.loaded_km
        boarded = minutes(trip.stops[0].pickup_time) + settings.travel.boarding_min
        rider["direct_min"] = max(
            0, self._pace.free_min_between(boarded, minutes(trip.airport_time))
        )
        if pinned.has_left:
            # It is on the road, so no other trip can come before it.
            rider["release"] = -math.inf
            lead = minutes(trip.departure_time), minutes(trip.stops[0].pickup_time)
            rider["depot_min"] = rider["back_min"] = self._pace.free_min_between(*lead)
            rider["depot_km"] = rider["back_km"] = trip.empty_km

    def _crews(self, taken: Counter[str]) -> tuple[Records, Ints]:
        settings, windows = self._settings, self._windows
        home_km = home_min = 0.0
        if settings.operation.return_to_depot:
            home = self._network.legs([(settings.airport.place, settings.depot.place)])
            home_km, home_min = float(home.km[0]), float(home.free_min[0])
        ends = np.unique(windows[:, (0, 3)] // 60 * 60) + 30
        dates = {self._clock.moment(end).date() for end in ends.tolist()}
        days = sorted({day + timedelta(days=offset) for day in dates for offset in (-1, 0, 1)})
        crews, counts = [], []
        for number, kind in enumerate(settings.fleet):
            count = len(windows)
            if kind.count is not None:
                count = self._commitments.spare_count(kind.name, kind.count) - taken[kind.name]
            pinned = {
                entry.vehicle.id
                for entry in self._entries
                if isinstance(entry, PinnedTrip) and entry.vehicle.type_name == kind.name
            }
            counts.append(min(max(count, len(pinned)), len(windows)))
            fixed_cost = kind.fixed_cost + kind.cost_per_km * home_km
            for starts, finishes in sorted({kind.shift_on(day, self._clock) for day in days}):
                finishes = self._pace.departure(finishes, home_min)
                if counts[-1] and ((windows[:, 0] <= finishes) & (windows[:, 3] >= starts)).any():
                    crews.append(
                        (fixed_cost, kind.cost_per_km, starts, finishes, kind.seats, number)
                    )
        return np.array(crews, CREW), np.array(counts, np.int64)

    def _tables(self, riders: Records, places: list[Place]) -> tuple[Floats, Floats]:
        """Only riders whose limits overlap can share a trip, so only that band is measured."""
        if isinstance(self._network, StraightLines) or not places:
            return np.empty(0), np.empty(0)
        km, free_min, used = [], [], 0
        for start in range(0, len(places), _TABLE_ROWS):
            block = riders[start : start + _TABLE_ROWS]
            low, high = block["band_from"].min(), block["band_until"].max()
            legs = self._network.table(places[start : start + _TABLE_ROWS], places[low:high])
            block["row"] = used - low + (high - low) * np.arange(len(block))
            km.append(legs.km.ravel())
            free_min.append(legs.free_min.ravel())
            used += legs.km.size
        return np.concatenate(km), np.concatenate(free_min)

    def _slot_rates(self) -> tuple[Floats, int]:
        if self._pace.steady_rate is not None or not self._entries:
            return np.array([self._pace.steady_rate or 1.0]), 0
        per_day = _DAY_MIN // SLOT_MIN
        busy = np.unique(self._windows // _DAY_MIN).astype(int).tolist()
        first_slot = (busy[0] - 1) * per_day
        rates = np.ones((busy[-1] - busy[0] + 3) * per_day)
        for day in {day + offset for day in busy for offset in (-1, 0, 1)}:
            for slot in range(day * per_day, (day + 1) * per_day):
                rates[slot - first_slot] = self._pace.rate_in(slot)
        return rates, first_slot


def ids_of(entry: Booking | PinnedTrip) -> tuple[str, ...]:
    return (entry.id,) if isinstance(entry, Booking) else entry.trip.booking_ids
