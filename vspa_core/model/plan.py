"""A plan: which vehicle collects whom, and when."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from vspa_core.model.booking import Direction, Unserved
from vspa_core.model.settings import Weights

Method = Literal["best", "insertion", "savings"]
METHODS: tuple[Method, ...] = ("best", "insertion", "savings")
PROOF_GAP = 1e-4


@dataclass(frozen=True, slots=True, kw_only=True)
class Stop:
    """One of the two times is the trip's airport time. The other is when it reaches the door."""

    booking_id: str
    passengers: int
    pickup_time: datetime
    dropoff_time: datetime
    satisfaction: float
    detour: float
    ride_km: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Trip:
    """Stops are in driving order. `airport` is that airport's code, which may be blank.

    At `departure_time` the vehicle sets out, empty, from the depot or from where its last trip
    ended, and at `empty_until` it reaches the first door or the airport.
    """

    stops: tuple[Stop, ...]
    departure_time: datetime
    airport_time: datetime
    departure_range: tuple[datetime, datetime]
    empty_km: float
    loaded_km: float
    empty_until: datetime
    direction: Direction = "to"
    airport: str = ""

    def door_time(self, stop: Stop) -> datetime:
        return stop.pickup_time if self.direction == "to" else stop.dropoff_time

    @property
    def loaded_from(self) -> datetime:
        return self.stops[0].pickup_time

    @property
    def loaded_until(self) -> datetime:
        return self.stops[-1].dropoff_time

    @property
    def booking_ids(self) -> tuple[str, ...]:
        return tuple(stop.booking_id for stop in self.stops)

    @property
    def passengers(self) -> int:
        return sum(stop.passengers for stop in self.stops)

    @property
    def distance_km(self) -> float:
        return self.empty_km + self.loaded_km


@dataclass(frozen=True, slots=True, kw_only=True)
class Vehicle:
    """`home_km` and `home_time` are set when vehicles return to the depot.

    `break_span` is when the driver's break starts and ends, if one is due.
    """

    id: str
    type_name: str
    trips: tuple[Trip, ...]
    cost: float
    home_km: float = 0.0
    home_time: datetime | None = None
    break_span: tuple[datetime, datetime] | None = None

    @property
    def distance_km(self) -> float:
        return sum(trip.distance_km for trip in self.trips) + self.home_km


@dataclass(frozen=True, slots=True, kw_only=True)
class Violation:
    """A broken rule. `amount` is by how much, in the unit that `message` names."""

    rule: str
    message: str
    amount: float = 0.0
    vehicle_id: str | None = None
    trip_index: int | None = None
    booking_id: str | None = None

    def describe(self) -> str:
        return f"{self.booking_id or self.vehicle_id or 'The plan'} {self.message}"


@dataclass(frozen=True, slots=True)
class GridSummary:
    best: float
    mean: float
    worst: float


@dataclass(frozen=True, kw_only=True)
class Plan:
    """`waived` lists rules broken by trips that a dispatcher forced or locked.

    `lower_bound` holds for every plan that serves at least as many passengers.
    """

    method: Method
    vehicles: tuple[Vehicle, ...]
    unserved: tuple[Unserved, ...] = ()
    lower_bound: float | None = None
    seconds: float = 0.0
    weights: Weights | None = None
    grid: GridSummary | None = None
    waived: tuple[Violation, ...] = ()

    def trips(self) -> Iterator[tuple[Vehicle, Trip]]:
        return ((vehicle, trip) for vehicle in self.vehicles for trip in vehicle.trips)

    def stops(self) -> Iterator[Stop]:
        return (stop for _, trip in self.trips() for stop in trip.stops)

    @property
    def cost(self) -> float:
        return sum((vehicle.cost for vehicle in self.vehicles), 0.0)

    @property
    def distance_km(self) -> float:
        return sum((vehicle.distance_km for vehicle in self.vehicles), 0.0)

    @property
    def passengers(self) -> int:
        return sum(stop.passengers for stop in self.stops())

    @property
    def mean_satisfaction(self) -> float:
        """Weighted by passengers; 1 when nobody rides."""
        total = sum(stop.passengers * stop.satisfaction for stop in self.stops())
        return total / self.passengers if self.vehicles else 1.0

    @property
    def lowest_satisfaction(self) -> float:
        return min((stop.satisfaction for stop in self.stops()), default=1.0)

    @property
    def gap(self) -> float | None:
        """The most by which the cost can exceed the optimum, as a share of the optimum."""
        return certified_gap(self.cost, self.lower_bound)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        gap = self.gap
        return "optimal" if gap is not None and gap <= PROOF_GAP else "feasible"


def certified_gap(cost: float, lower_bound: float | None) -> float | None:
    if lower_bound is None:
        return None
    if cost <= lower_bound:
        return 0.0
    return (cost - lower_bound) / lower_bound if lower_bound > 0 else None
