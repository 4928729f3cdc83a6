"""A day at one level of service, as the solvers see it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vspa_core.model.booking import Booking
from vspa_core.model.plan import Trip, Vehicle
from vspa_core.solvers.kernels.records import Floats, Instance, Ints
from vspa_core.solvers.search.kernels.routes import find_nearest

# More companions find a few more joins, and slow every placing.
_NEAREST = 40


@dataclass(frozen=True)
class PinnedTrip:
    """A locked trip whose vehicle may take other trips around it. `farthest` is its outer stop."""

    vehicle: Vehicle
    trip: Trip
    farthest: Booking


Entry = Booking | PinnedTrip


def ids_of(entry: Entry) -> tuple[str, ...]:
    return (entry.id,) if isinstance(entry, Booking) else entry.trip.booking_ids


@dataclass(frozen=True)
class Problem:
    """Rider k of the instance stands for `entries[k]`."""

    instance: Instance
    entries: tuple[Entry, ...]
    straight: bool  # distances are symmetric, and no detour is a short cut

    @property
    def size(self) -> int:
        return len(self.entries)

    @property
    def reuse(self) -> bool:
        return self.instance.reuse

    @property
    def timed(self) -> bool:
        """Whether driving times can make a trip impossible."""
        return self.instance.timed

    @property
    def windows(self) -> tuple[Floats, Floats]:
        return self.instance.riders["opens"], self.instance.riders["closes"]

    @property
    def most_seats(self) -> int:
        return int(self.instance.crews["seats"].max(initial=1))

    @property
    def seat_shares(self) -> Floats:
        """[crew, rider]: the least part of a trip that is the rider's; above 1 if it cannot fit."""
        riders = self.instance.riders
        alone = np.bincount(riders["circle"])[riders["circle"]] == 1
        return np.maximum(alone, riders["party"] / self.instance.crews["seats"][:, None])

    @cached_property
    def _neighbourhood(self) -> tuple[Ints, float]:
        return find_nearest(self.instance, self.most_seats, min(_NEAREST, max(1, self.size)))

    @property
    def nearest(self) -> Ints:
        return self._neighbourhood[0]

    @property
    def small_change(self) -> float:
        """Roughly what it costs to swap one good companion for another."""
        per_km = self.instance.crews["cost_per_km"].mean() * self._neighbourhood[1]
        return float(max(per_km, 0.005 * self.solo_costs.mean()))

    @cached_property
    def solo_costs(self) -> Floats:
        """The most that a vehicle to itself could cost each rider."""
        riders, crews = self.instance.riders, self.instance.crews
        km = riders["empty_km"] + riders["direct_km"]
        return crews["fixed_cost"].max(initial=0) + crews["cost_per_km"].max(initial=0) * km + 1e-3

    @cached_property
    def passenger_penalty(self) -> float:
        """Dearer than any plan, so that serving one more passenger always comes first.

        It is the same for every β in ordinary use, so that bounds carry over between levels.
        """
        riders, crews = self.instance.riders, self.instance.crews
        ride_km = np.clip(riders["max_ride_km"], 5 * riders["direct_km"], 1e3 * riders["direct_km"])
        longest_empty_km = 4 * (riders["empty_km"] + riders["direct_km"]).max(initial=0)
        km = ride_km.sum() + self.size * longest_empty_km * (not self.instance.one_lane)
        return float(self.solo_costs.sum() + crews["cost_per_km"].max(initial=0) * km + 1)

    @cached_property
    def priorities(self) -> Ints:
        """Passengers, except that a promise or a lock outweighs all who have none."""
        riders = self.instance.riders
        bound = np.isfinite(riders["told_from"]) | (riders["pinned"] >= 0)
        return riders["party"] + bound * riders["party"][~bound].sum()

    @cached_property
    def penalties(self) -> Floats:
        return self.passenger_penalty * self.priorities.astype(float)

    @cached_property
    def has_car_for_every_trip(self) -> bool:
        """The paper's fleet: one unlimited type, with no shifts, reuse or promises."""
        day = self.instance
        enough = day.crews.size == 1 and day.type_counts[day.crews[0]["type"]] >= self.size
        return bool(enough and not day.timed)
