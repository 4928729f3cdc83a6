"""Everything about a day but its bookings. Field names are the settings file's keys."""

import datetime as dt
from dataclasses import dataclass, field, replace
from typing import Any, Self

from vspa_core.errors import InputError
from vspa_core.model.checks import (
    require_flag,
    require_number,
    require_positive,
    require_url,
    require_whole,
)
from vspa_core.model.clock import Clock
from vspa_core.model.place import GeoPoint, Place
from vspa_core.model.reading import Geocoding, ImportOptions

MOST_SEATS = 64


@dataclass(frozen=True)
class Site:
    place: Place
    name: str = ""


@dataclass(frozen=True, kw_only=True)
class Service:
    """Lowest satisfaction α, longest detour β, and time sensitivity η."""

    alpha: float = 0.8
    beta: float = 1.5
    eta: float = 1.0

    def __post_init__(self) -> None:
        require_number("alpha", self.alpha, 0, 1)
        require_number("beta", self.beta, 1)
        require_positive("eta", self.eta)


@dataclass(frozen=True)
class Weights:
    """Insertion's appraisal weights (14): added distance α₁ and distance to the airport α₃."""

    alpha1: float = 0.7
    alpha3: float = 0.3

    def __post_init__(self) -> None:
        require_number("alpha1", self.alpha1, 0, 1)
        require_number("alpha3", self.alpha3, 0)

    @property
    def alpha2(self) -> float:
        return 1 - self.alpha1


@dataclass(frozen=True, kw_only=True)
class Travel:
    speed_kmh: float = 40.0
    road_factor: float = 1.0
    boarding_min: float = 0.0
    buffer_percent: float = 0.0
    speed_by_hour: tuple[float, ...] | None = None
    slowdown_by_hour: tuple[float, ...] | None = None
    osrm_url: str | None = None
    max_snap_km: float = 0.5
    max_distance_km: float = 500.0

    def __post_init__(self) -> None:
        require_number("travel.speed_kmh", self.speed_kmh, 1)
        for name in ("road_factor", "max_snap_km", "max_distance_km"):
            require_positive(f"travel.{name}", getattr(self, name))
        require_number("travel.boarding_min", self.boarding_min, 0, 1440)
        require_number("travel.buffer_percent", self.buffer_percent, 0, 1000)
        for name, low, high in (("speed_by_hour", 1, 1000), ("slowdown_by_hour", 0.1, 100)):
            if (hourly := getattr(self, name)) is None:
                continue
            if not isinstance(hourly, tuple | list) or len(hourly) != 24:
                raise InputError(f"travel.{name} must list 24 numbers, one for each hour")
            for hour, value in enumerate(hourly):
                require_number(f"travel.{name} at hour {hour}", value, low, high)
            object.__setattr__(self, name, tuple(hourly))
        if self.osrm_url is not None:
            require_url("travel.osrm_url", self.osrm_url)


@dataclass(frozen=True, kw_only=True)
class Operation:
    reuse_vehicles: bool = False
    turnaround_min: float = 0.0
    return_to_depot: bool = False

    def __post_init__(self) -> None:
        require_flag("operation.reuse_vehicles", self.reuse_vehicles)
        require_number("operation.turnaround_min", self.turnaround_min, 0, 1440)
        require_flag("operation.return_to_depot", self.return_to_depot)


@dataclass(frozen=True, kw_only=True)
class VehicleType:
    """No `count` means unlimited. A `shift` recurs daily and may run past midnight."""

    name: str = "car"
    seats: int = 4
    fixed_cost: float = 9.0
    cost_per_km: float = 0.45
    count: int | None = None
    shift: tuple[dt.time, dt.time] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError("Every vehicle type needs a name")
        require_whole(f"seats of {self.name}", self.seats, 1, MOST_SEATS)
        require_number(f"fixed_cost of {self.name}", self.fixed_cost, 0)
        require_number(f"cost_per_km of {self.name}", self.cost_per_km, 0)
        if self.count is not None:
            require_whole(f"count of {self.name}", self.count, 0)
        if self.shift is not None and (
            len(self.shift) != 2 or not all(isinstance(end, dt.time) for end in self.shift)
        ):
            raise InputError(f"shift of {self.name} must be two times: its start and its end")

    def shift_on(self, day: dt.date, clock: Clock) -> tuple[float, float]:
        """The shift that starts on `day`, in the clock's minutes."""
        if self.shift is None:
            return -float("inf"), float("inf")
        start, end = self.shift
        last_day = day + dt.timedelta(days=end <= start)
        return clock.minutes_at(day, start), clock.minutes_at(last_day, end)


@dataclass(frozen=True, kw_only=True)
class CheckIn:
    """Minutes before the flight, the earlier time first."""

    desired_minutes_before: tuple[float, float] = (120, 100)
    limit_minutes_before: tuple[float, float] = (140, 80)

    def __post_init__(self) -> None:
        for name in ("desired_minutes_before", "limit_minutes_before"):
            pair = getattr(self, name)
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise InputError(f"check_in.{name} must be two numbers, such as [120, 100]")
            for value in pair:
                require_number(f"check_in.{name}", value, 0, 1440)
            object.__setattr__(self, name, tuple(pair))
        desired, limit = self.desired_minutes_before, self.limit_minutes_before
        if not limit[0] >= desired[0] >= desired[1] >= limit[1]:
            raise InputError(
                "check_in.desired_minutes_before must lie inside limit_minutes_before, "
                "each with its larger number first"
            )


@dataclass(frozen=True, kw_only=True)
class Display:
    """An empty `tile_url` turns the background map off."""

    tile_url: str = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
    message_template: str = ""

    def __post_init__(self) -> None:
        if self.tile_url:
            require_url("display.tile_url", self.tile_url)


@dataclass(frozen=True, kw_only=True)
class Settings:
    depot: Site
    airport: Site
    date: dt.date | None = None
    timezone: str | None = None
    currency: str = ""
    service: Service = field(default_factory=Service)
    weights: Weights = field(default_factory=Weights)
    travel: Travel = field(default_factory=Travel)
    operation: Operation = field(default_factory=Operation)
    fleet: tuple[VehicleType, ...] = (VehicleType(),)
    check_in: CheckIn = field(default_factory=CheckIn)
    importing: ImportOptions = field(default_factory=ImportOptions)
    geocoding: Geocoding = field(default_factory=Geocoding)
    display: Display = field(default_factory=Display)

    def __post_init__(self) -> None:
        Clock(self.timezone)
        object.__setattr__(self, "fleet", tuple(self.fleet))
        if type(self.depot.place) is not type(self.airport.place):
            raise InputError("Give the depot and the airport both in lat, lon or both in x, y")
        if self.travel.osrm_url and not self.on_globe:
            raise InputError("travel.osrm_url needs places in lat, lon, not x, y")
        if not self.fleet:
            raise InputError("The fleet needs at least one vehicle type")
        names = [kind.name for kind in self.fleet]
        for name in names:
            if names.count(name) > 1:
                raise InputError(f"Two vehicle types are both named {name!r}")

    @property
    def clock(self) -> Clock:
        return Clock(self.timezone)

    @property
    def on_globe(self) -> bool:
        return isinstance(self.airport.place, GeoPoint)

    @property
    def most_seats(self) -> int:
        """Of the largest type that has vehicles, or of any type when none has."""
        owned = [kind for kind in self.fleet if kind.count != 0] or self.fleet
        return max(kind.seats for kind in owned)

    def vehicle_type(self, name: str) -> VehicleType:
        for kind in self.fleet:
            if kind.name == name:
                return kind
        raise InputError(f"The fleet has no vehicle type named {name!r}")

    def with_answer(self, setting: str, answer: Any) -> Self:
        """A copy with one key of `[import]` set."""
        return replace(self, importing=replace(self.importing, **{setting: answer}))

    def with_service(self, **changes: float) -> Self:
        """A copy with another `alpha`, `beta` or `eta`."""
        return replace(self, service=replace(self.service, **changes))
