"""How fast the firm's own rides were, and how much they varied: the `[traffic]` table."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import NormalDist

from vspa_core.errors import InputError
from vspa_core.model.checks import require_choice, require_number, require_text, require_whole
from vspa_core.model.zones import Zone, zone_named

ON_TIME_RANGE = (0.5, 0.99)
DEFAULT_ON_TIME = 0.95
# Of a ride's log minutes, before there is a log: one ride in 20 takes 39% longer than usual.
DEFAULT_SPREAD = 0.2
# The points of a normal distribution at which `Traffic.shape` is given.
SCORES = tuple(half / 2 for half in range(-6, 7))


def _numbers(name: str, values: object, count: int, low: float, high: float) -> tuple[float, ...]:
    if not isinstance(values, tuple | list) or len(values) != count:
        raise InputError(f"{name} must list {count} numbers")
    for value in values:
        require_number(f"Each of {name}", value, low, high)
    return tuple(values)


@dataclass(frozen=True, kw_only=True)
class Lane:
    """Legs to or from one airport, or in town. For each hour, a factor on time and its spread."""

    direction: str = "town"
    airport: str = ""
    slowdown: tuple[float, ...] = (1.0,) * 24
    spread: tuple[float, ...] = (DEFAULT_SPREAD,) * 24

    def __post_init__(self) -> None:
        require_choice("traffic.lanes.direction", self.direction, ("town", "to", "from"))
        require_text("traffic.lanes.airport", self.airport)
        for key, low, high in (("slowdown", 0.05, 20), ("spread", 0, 1)):
            hourly = _numbers(f"traffic.lanes.{key}", getattr(self, key), 24, low, high)
            object.__setattr__(self, key, hourly)


@dataclass(frozen=True, kw_only=True)
class Traffic:
    """With no `lanes`, the usual driving times are those of `[travel]`.

    With them, a leg of `ride_km` straight km usually takes `ride_min` times its lane's slowdown.
    At other lengths, time goes by `length_exponent`, and the spread changes by `spread_slope` for
    each unit of log length. The `zones` at its ends each give a factor, and add to the spread.
    `osrm_kmh` turns OSRM's minutes into straight km. `rides`, `days` and `median_error` only
    describe the fit.
    """

    on_time: float | None = None
    rides: int = 0
    days: int = 0
    median_error: float | None = None
    ride_km: float = 10.0
    ride_min: float = 20.0
    length_exponent: float = 1.0
    spread_slope: float = 0.0
    osrm_kmh: float | None = None
    shape: tuple[float, ...] = SCORES
    lanes: tuple[Lane, ...] = ()
    zones: tuple[tuple[str, tuple[float, ...]], ...] = ()

    def __post_init__(self) -> None:
        for key, low, high in (
            ("on_time", *ON_TIME_RANGE),
            ("median_error", 0, math.inf),
            ("osrm_kmh", 0.1, 1000),
        ):
            if (value := getattr(self, key)) is not None:
                require_number(f"traffic.{key}", value, low, high)
        require_whole("traffic.rides", self.rides, 0)
        require_whole("traffic.days", self.days, 0)
        require_number("traffic.ride_km", self.ride_km, 0.01, 100_000)
        require_number("traffic.ride_min", self.ride_min, 0.01, 100_000)
        require_number("traffic.spread_slope", self.spread_slope, -0.5, 0)
        require_number("traffic.length_exponent", self.length_exponent, 0.1, 1)
        shape = _numbers("traffic.shape", self.shape, len(SCORES), -10, 10)
        if any(first > second for first, second in pairwise(shape)):
            raise InputError("traffic.shape must list its numbers in rising order")
        for name, effect in self.zones:
            zone_named(name)
            factor, spread = _numbers(f'traffic.zones."{name}"', effect, 2, -math.inf, math.inf)
            require_number(f'The factor of traffic.zones."{name}"', factor, 0.1, 10)
            require_number(f'The spread of traffic.zones."{name}"', spread, -0.5, 0.5)
        object.__setattr__(self, "shape", shape)
        object.__setattr__(self, "lanes", tuple(self.lanes))
        object.__setattr__(self, "zones", tuple(sorted((z, tuple(e)) for z, e in self.zones)))

    @property
    def is_learned(self) -> bool:
        return bool(self.lanes)

    @cached_property
    def zone_effects(self) -> dict[Zone, tuple[float, float]]:
        """What each adds to the log minutes of a leg that ends there, and to their spread."""
        return {zone_named(name): (math.log(own[0]), own[1]) for name, own in self.zones}

    @cached_property
    def margin(self) -> float:
        """By how many spreads a ride may be slower than usual and still be on time."""
        if self.on_time is None:
            return 0.0
        index, part = divmod(2 * (NormalDist().inv_cdf(self.on_time) - SCORES[0]), 1)
        below, above = self.shape[int(index) : int(index) + 2]
        return below + part * (above - below)

    @property
    def planned_exponent(self) -> float:
        """Short legs vary more, so they get more of the padding."""
        return min(1.0, max(0.1, self.length_exponent + self.margin * self.spread_slope))
