"""Turns a situation into the arrays that the kernels read."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from vspa_core.itinerary import measure
from vspa_core.model.booking import Booking
from vspa_core.model.place import EARTH_RADIUS_KM, Place
from vspa_core.model.satisfaction import TOUCH_MIN
from vspa_core.model.settings import Service
from vspa_core.situation import Situation
from vspa_core.solvers.crews import crews_of, day_ends_of, packed_load
from vspa_core.solvers.kernels.records import (
    FIRST_AIRPORT,
    Floats,
    Instance,
    Records,
    Rider,
    Spot,
    layout,
)
from vspa_core.solvers.kernels.trip import shorten_least_rides
from vspa_core.solvers.problem import Entry, PinnedTrip, Problem, ids_of
from vspa_core.travel.pace import SLOT_MIN
from vspa_core.travel.straight import StraightLines, in_space

# Stored times are rounded to the millisecond; a lock or a promise must survive that.
_ROUNDING_MIN = 1e-4
_TABLE_ROWS = 100
# Beyond this, straight legs are worked out faster than they are fetched from memory.
_MOST_TO_TABULATE = 600
_DAY_MIN = 1440


class ProblemBuilder:
    """Measures the day once, and then gives the problem at any α and β.

    `taken` counts, by type, the vehicles that the solvers do not see.
    """

    def __init__(self, situation: Situation, entries: Sequence[Entry], taken: Counter[str]) -> None:
        self._situation, settings, network = situation, situation.settings, situation.network
        keyed = sorted(((self._limits(e), ids_of(e), e) for e in entries), key=lambda k: k[:2])
        self.entries = tuple(entry for _, _, entry in keyed)
        self._windows = np.array([limits for limits, _, _ in keyed], dtype=float).reshape(-1, 4)
        self._bookings = [e if isinstance(e, Booking) else e.farthest for e in self.entries]
        rates = {pace.steady_rate for pace in situation.paces}
        # A steady pace is folded into the minutes.
        self._steady_rate = rates.pop() if len(rates) == 1 else None
        self._min_scale = 1 / (self._steady_rate or 1.0)
        riders = self._riders()
        crews, counts = crews_of(situation, self.entries, self._windows, taken)
        spots, table = self._legs(riders)
        slot_rates, first_slot = self._slot_rates()
        straight = network if isinstance(network, StraightLines) else None
        self._straight = straight is not None
        promised, breaks = np.isfinite(riders["told_from"]).any(), (crews["break_min"] > 0).any()
        reuse, max_extra_min = settings.operation.reuse_vehicles, settings.service.max_extra_min
        shifts = any(kind.shift for kind in settings.fleet)
        parties = np.sort(riders["party"]).cumsum()
        self._instance = Instance(
            spots=spots,
            riders=riders,
            crews=crews,
            day_ends=day_ends_of(crews, settings),
            type_counts=counts,
            table=table,
            rates=slot_rates,
            first_slot=first_slot,
            fastest_rate=float(slot_rates.max()),
            road_factor=float(straight.road_factor) if straight else 1.0,
            curvature=0.5 / EARTH_RADIUS_KM if settings.on_globe else 0.0,
            min_per_km=straight.min_per_km * self._min_scale if straight else 1.0,
            length_exponent=float(straight.length_exponent) if straight else 1.0,
            boarding_min=float(settings.travel.boarding_min),
            turnaround_min=float(settings.operation.turnaround_min),
            max_extra_min=math.inf if max_extra_min is None else float(max_extra_min),
            most_stops=max(1, int((parties <= crews["seats"].max(initial=1)).sum())),
            steady=self._steady_rate is not None,
            reuse=reuse,
            timed=bool(reuse or shifts or promised or breaks or situation.commitments.now),
            strict=bool(promised or max_extra_min is not None),
            promised=bool(promised),
            breaks=bool(breaks),
            one_lane=np.unique(riders["lane"]).size <= 1,
        )

    def type_name(self, crew: int) -> str:
        return self._situation.settings.fleet[self._instance.crews[crew]["type"]].name

    def at(self, service: Service) -> Problem:
        riders = self._instance.riders.copy()
        earliest, desired_from, desired_until, latest = self._windows.T
        slack = 1 - service.alpha ** (1 / service.eta)
        riders["opens"] = desired_from - slack * (desired_from - earliest)
        riders["closes"] = desired_until + slack * (latest - desired_until)
        riders["max_ride_km"] = service.beta * riders["direct_km"]
        problem = Problem(self._instance._replace(riders=riders), self.entries, self._straight)
        least_km = riders["direct_km"].copy()
        if not self._straight:
            shorten_least_rides(problem.instance, problem.most_seats, least_km)
        riders["least_ride_km"] = least_km * (1 - 1e-12)
        return problem

    def _limits(self, entry: Entry) -> tuple[float, ...]:
        if isinstance(entry, Booking):
            return entry.windows(self._situation.clock)
        moment = self._situation.clock.minutes(entry.trip.airport_time)
        return (moment - _ROUNDING_MIN,) * 2 + (moment + _ROUNDING_MIN,) * 2

    def _riders(self) -> Records:
        situation, bookings, entries = self._situation, self._bookings, self.entries
        riders = np.zeros(len(entries), layout(Rider))
        riders["lane"] = [situation.lane(booking) for booking in bookings]
        riders["inbound"] = [booking.direction == "to" for booking in bookings]
        riders["airport"] = [FIRST_AIRPORT - situation.airport_of(booking) for booking in bookings]
        self._measure_alone(riders)
        doors: dict[Place, int] = {}
        riders["door"] = [doors.setdefault(booking.place, len(doors)) for booking in bookings]
        circles: dict[object, int] = {}
        riders["circle"] = [
            circles.setdefault(
                b.id if b.private or e is not b else (lane, b.share_group), len(circles)
            )
            for e, b, lane in zip(entries, bookings, riders["lane"].tolist(), strict=True)
        ]
        by_id = sorted(range(len(entries)), key=lambda index: ids_of(entries[index]))
        riders["rank"][by_id] = np.arange(len(entries))
        earliest, latest = self._windows[:, 0], self._windows[:, 3] + 2 * TOUCH_MIN
        riders["band_from"] = np.searchsorted(np.maximum.accumulate(latest), earliest)
        riders["band_until"] = np.searchsorted(earliest, latest, side="right")
        riders["party"] = [booking.passengers for booking in bookings]
        riders["load"] = [packed_load(booking, situation.settings) for booking in bookings]
        riders["pinned"], riders["told_from"], riders["told_until"] = -1, -math.inf, math.inf
        riders["release"], riders["extra_rate"] = situation.now, 1.0
        tolerance = situation.commitments.tolerance_min + _ROUNDING_MIN
        capped = situation.settings.service.max_extra_min is not None and not self._steady_rate
        for index, entry in enumerate(entries):
            if isinstance(entry, PinnedTrip):
                self._pin(riders[index], entry)
                continue
            if told := situation.told.get(entry.id):
                riders[index]["told_from"] = situation.clock.minutes(told) - tolerance
                riders[index]["told_until"] = situation.clock.minutes(told) + tolerance
            if capped:
                direct_min = float(riders[index]["direct_min"])
                riders[index]["extra_rate"] = situation.slowest_rate(entry, direct_min)
        return riders

    def _measure_alone(self, riders: Records) -> None:
        situation, depot = self._situation, self._situation.settings.depot.place
        alone = measure(situation, [[(booking.id,)] for booking in self._bookings])
        riders["direct_km"] = [own.courses[0].legs[0].km for own in alone]
        riders["direct_min"] = [own.courses[0].legs[0].free_min * self._min_scale for own in alone]
        riders["empty_km"] = [own.courses[0].approach.km + own.home.km for own in alone]
        ways = [
            (depot, b.place) if b.direction == "to" else (b.place, depot) for b in self._bookings
        ]
        riders["depot_km"] = situation.network.legs(ways).km

    def _pin(self, rider: np.void, pinned: PinnedTrip) -> None:
        """Makes one private rider stand for a whole trip, as long and as slow."""
        situation, trip = self._situation, pinned.trip
        settings, minutes = situation.settings, situation.clock.minutes
        rider["pinned"] = settings.fleet.index(settings.vehicle_type(pinned.vehicle.type_name))
        rider["direct_km"], rider["party"], rider["load"] = trip.loaded_km, 1, 1
        start, end = minutes(trip.loaded_from), minutes(trip.loaded_until)
        start += settings.travel.boarding_min * (trip.direction == "to")
        free_min = situation.paces[rider["lane"]].free_min_between(start, end)
        rider["direct_min"] = max(0, free_min * self._min_scale)
        if trip.booking_ids in situation.under_way:
            rider["release"] = -math.inf

    def _legs(self, riders: Records) -> tuple[Records, Floats]:
        """Only the legs that some plan could drive are measured: a band around each door's time."""
        settings, network = self._situation.settings, self._situation.network
        hubs = [site.place for site in (*settings.airports[::-1], settings.depot)]
        doors = [booking.place for booking in self._bookings]
        spots = np.zeros(len(doors) + len(hubs), layout(Spot))
        if isinstance(network, StraightLines):
            spots["x"], spots["y"], spots["z"] = in_space([*doors, *hubs]).T
            spots["slowness"] = network.slowness([*doors, *hubs])
            if len(doors) > _MOST_TO_TABULATE:
                return spots, np.empty(0)
        # After a drop-off, a vehicle may go to any later pickup.
        onward = settings.operation.reuse_vehicles and riders["inbound"].any()
        until = np.where(onward & (riders["inbound"] == 0), len(doors), riders["band_until"])
        blocks = [
            (slice(start, min(start + _TABLE_ROWS, len(doors))), None)
            for start in range(0, len(doors), _TABLE_ROWS)
        ]
        parts, used = [np.full(2, math.inf)], 1
        for rows, span in [*blocks, (slice(len(doors), None), (0, len(doors)))]:
            low, high = span or (riders["band_from"][rows].min(), until[rows].max())
            legs = network.table([*doors, *hubs][rows], [*hubs, *doors[low:high]])
            block = spots[rows]
            block["low"], block["high"] = low, high
            block["row"] = used + len(hubs) + legs.km.shape[1] * np.arange(len(block))
            parts.append(np.stack([legs.km, legs.free_min * self._min_scale], axis=-1).ravel())
            used += legs.km.size
        return spots, np.concatenate(parts)

    def _slot_rates(self) -> tuple[Floats, int]:
        paces = self._situation.paces
        if self._steady_rate is not None or not self.entries:
            return np.ones((len(paces), 1)), 0
        per_day = _DAY_MIN // SLOT_MIN
        busy = np.unique(self._windows // _DAY_MIN).astype(int).tolist()
        first_slot = (busy[0] - 1) * per_day
        rates = np.full(
            (len(paces), (busy[-1] - busy[0] + 3) * per_day), paces[0].rate_in(first_slot)
        )
        for day in {day + offset for day in busy for offset in (-1, 0, 1)}:
            for slot in range(day * per_day, (day + 1) * per_day):
                rates[:, slot - first_slot] = [pace.rate_in(slot) for pace in paces]
        return rates, first_slot
