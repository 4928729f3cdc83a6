"""Everything about a day but its bookings. Field names are the settings file's keys."""

import datetime as dt
import math
from dataclasses import dataclass, field, replace
from typing import Any, Self

from vspa_core.errors import InputError
from vspa_core.model.booking import Booking
from vspa_core.model.checks import (
    require_flag,
    require_number,
    require_positive,
    require_text,
    require_url,
    require_whole,
)
from vspa_core.model.clock import Clock
from vspa_core.model.loads import CARGO, LOADS, MOST_CARGO
from vspa_core.model.place import GeoPoint, Place
from vspa_core.model.reading import Geocoding, ImportOptions
from vspa_core.model.traffic import Traffic

MOST_SEATS = 64


@dataclass(frozen=True)
class Site:
    place: Place
    name: str = ""
    code: str = ""

    @property
    def label(self) -> str:
        return self.name or self.code


@dataclass(frozen=True, kw_only=True)
class Service:
    """Lowest satisfaction α, longest detour β, time sensitivity η, and a cap on extra minutes."""

    alpha: float = 0.8
    beta: float = 1.5
    eta: float = 1.0
    max_extra_min: float | None = None

    def __post_init__(self) -> None:
        require_number("alpha", self.alpha, 0, 1)
        require_number("beta", self.beta, 1)
        require_positive("eta", self.eta)
        if self.max_extra_min is not None:
            require_number("max_extra_min", self.max_extra_min, 0)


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
    """A `count` or a load of None is unlimited. Spans recur daily and may run past midnight."""

    name: str = "car"
    seats: int = 4
    fixed_cost: float = 9.0
    cost_per_km: float = 0.45
    count: int | None = None
    shift: tuple[dt.time, dt.time] | None = None
    bags: int | None = None
    wheelchairs: int | None = None
    child_seats: int | None = None
    break_min: float | None = None
    break_between: tuple[dt.time, dt.time] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError("Every vehicle type needs a name")
        require_whole(f"seats of {self.name}", self.seats, 1, MOST_SEATS)
        require_number(f"fixed_cost of {self.name}", self.fixed_cost, 0)
        require_number(f"cost_per_km of {self.name}", self.cost_per_km, 0)
        if self.count is not None:
            require_whole(f"count of {self.name}", self.count, 0)
        for load in CARGO:
            if (room := getattr(self, load.room)) is not None:
                require_whole(f"{load.room} of {self.name}", room, 0, MOST_CARGO)
        for key in ("shift", "break_between"):
            span = getattr(self, key)
            if span is not None and [type(end) for end in span] != [dt.time, dt.time]:
                raise InputError(f"{key} of {self.name} must be two times: its start and its end")
        if (self.break_min is None) != (self.break_between is None):
            raise InputError(f"{self.name} needs both break_min and break_between, or neither")
        if self.break_between is not None:
            first, last = _span_on(self.break_between, dt.date(2000, 1, 1), Clock(None))
            require_number(f"break_min of {self.name}", self.break_min, 0, last - first)

    def takes(self, *bookings: Booking) -> bool:
        """Whether there is room for them all at once."""
        return all(
            (room := getattr(self, load.room)) is None
            or sum(getattr(booking, load.carried) for booking in bookings) <= room
            for load in LOADS
        )

    def shift_on(self, day: dt.date, clock: Clock) -> tuple[float, float]:
        """The shift that starts on `day`, in the clock's minutes."""
        return _span_on(self.shift, day, clock) if self.shift else (-math.inf, math.inf)

    def break_windows(self, start: float, end: float, clock: Clock) -> list[tuple[float, float]]:
        """Those that meet a span of the clock's minutes, in order."""
        if not (self.break_between and self.break_min and math.isfinite(end - start)):
            return []
        first_day = clock.moment(start).date() - dt.timedelta(days=1)
        days = (first_day + dt.timedelta(days=n) for n in range(int(end - start) // 1440 + 3))
        windows = (_span_on(self.break_between, day, clock) for day in days)
        return [(first, last) for first, last in windows if first < end and start < last]


def _span_on(span: tuple[dt.time, dt.time], day: dt.date, clock: Clock) -> tuple[float, float]:
    start, end = span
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
class Meeting:
    """Arriving passengers are ready `ready_minutes` after landing. The waits count from then."""

    ready_minutes: float = 30
    desired_wait_minutes: float = 15
    longest_wait_minutes: float = 45

    def __post_init__(self) -> None:
        for name, minutes in vars(self).items():
            require_number(f"meeting.{name}", minutes, 0, 1440)
        if self.desired_wait_minutes > self.longest_wait_minutes:
            raise InputError("meeting.desired_wait_minutes must be at most longest_wait_minutes")


@dataclass(frozen=True, kw_only=True)
class MapFile:
    """`file` is the region's .osm.pbf, for the background and the address search."""

    file: str = ""

    def __post_init__(self) -> None:
        require_text("map.file", self.file)


@dataclass(frozen=True, kw_only=True)
class Display:
    """An empty `tile_url` turns the background map off."""

    tile_url: str = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
    message_template: str = ""
    meeting_template: str = ""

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
    other_airports: tuple[Site, ...] = ()
    meeting: Meeting = field(default_factory=Meeting)
    traffic: Traffic = field(default_factory=Traffic)
    map: MapFile = field(default_factory=MapFile)

    def __post_init__(self) -> None:
        Clock(self.timezone)
        object.__setattr__(self, "fleet", tuple(self.fleet))
        object.__setattr__(self, "other_airports", tuple(self.other_airports))
        if any(type(site.place) is not type(self.depot.place) for site in self.airports):
            raise InputError("Give the depot and the airport both in lat, lon or both in x, y")
        if self.travel.osrm_url and not self.on_globe:
            raise InputError("travel.osrm_url needs places in lat, lon, not x, y")
        if not self.fleet:
            raise InputError("The fleet needs at least one vehicle type")
        names = [kind.name for kind in self.fleet]
        for name in names:
            if names.count(name) > 1:
                raise InputError(f"Two vehicle types are both named {name!r}")
        for load in CARGO:
            if len({getattr(kind, load.room) is None for kind in self.fleet}) > 1:
                raise InputError(f"State {load.room} for every vehicle type, or for none")
        if not all(site.code.strip() for site in self.other_airports):
            raise InputError("Each of other_airports needs a code, for bookings to name it by")
        codes = [site.code.strip().casefold() for site in self.airports]
        for site, code in zip(self.airports, codes, strict=True):
            if codes.count(code) > 1:
                raise InputError(f"Two airports both have the code {site.code!r}")

    @property
    def airports(self) -> tuple[Site, ...]:
        return self.airport, *self.other_airports

    def airport_number(self, code: str) -> int | None:
        """The place in `airports` of the one with this code or name. Blank is the main one."""
        if not (wanted := code.strip().casefold()):
            return 0
        for key in ("code", "name"):
            for number, site in enumerate(self.airports):
                if getattr(site, key).strip().casefold() == wanted:
                    return number
        return None

    def airport_named(self, code: str) -> Site:
        if (number := self.airport_number(code)) is None:
            raise InputError(f"The settings have no airport {code!r}")
        return self.airports[number]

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

    def with_service(self, **changes: Any) -> Self:
        """A copy with other keys of `[service]`."""
        return replace(self, service=replace(self.service, **changes))
