"""Turns free-flow minutes into clock time, by lane and hour of day, and with the padding."""

import math
from statistics import fmean

from vspa_core.model.booking import DIRECTIONS, Direction
from vspa_core.model.settings import Settings
from vspa_core.model.traffic import Lane

# Every time zone's hours start on a multiple of this.
SLOT_MIN = 15
# A lane is a kind of leg with speeds of its own. This one is for legs that touch no airport.
TOWN = 0
_UNKNOWN = Lane()


def lane_of(airport_number: int, direction: Direction) -> int:
    """Of legs that end, or start, at that airport. One between two airports is from the first."""
    return 1 + 2 * airport_number + (direction == "from")


def lane_count(settings: Settings) -> int:
    return 1 + 2 * len(settings.airports)


def usual_lane(settings: Settings, lane: int) -> Lane:
    """Without padding. One that the fit lacks gets the mean pace and widest spread of its kind."""
    number, way = divmod(lane - 1, 2)
    direction = "town" if lane == TOWN else DIRECTIONS[way]
    alike = [own for own in settings.traffic.lanes if own.direction == direction]
    for own in alike:
        if lane == TOWN or settings.airport_number(own.airport) == number:
            return own
    if not (alike := alike or list(settings.traffic.lanes)):
        return _UNKNOWN
    return Lane(
        slowdown=tuple(map(fmean, zip(*(own.slowdown for own in alike), strict=True))),
        spread=tuple(map(max, zip(*(own.spread for own in alike), strict=True))),
    )


def typed_rates(settings: Settings) -> tuple[float, ...]:
    """By `[travel]` alone, and without its buffer."""
    travel = settings.travel
    speeds, slowdowns = travel.speed_by_hour, travel.slowdown_by_hour
    if slowdowns and (travel.osrm_url or not speeds):
        return tuple(1 / slowdown for slowdown in slowdowns)
    if speeds:
        # OSRM assumes empty roads, which the fastest hour stands for.
        free_kmh = max(speeds) if travel.osrm_url else travel.speed_kmh
        return tuple(speed / free_kmh for speed in speeds)
    return (1.0,) * 24


def usual_rates(settings: Settings, lane: int) -> tuple[float, ...]:
    """Those that half the rides beat."""
    if not settings.traffic.is_learned:
        return typed_rates(settings)
    return tuple(1 / slowdown for slowdown in usual_lane(settings, lane).slowdown)


def hourly_rates(settings: Settings, lane: int) -> tuple[float, ...]:
    """Free-flow minutes covered in one planned minute, for each hour of the day."""
    margin, buffer = settings.traffic.margin, 1 + settings.travel.buffer_percent / 100
    hours = zip(usual_rates(settings, lane), usual_lane(settings, lane).spread, strict=True)
    return tuple(rate / (buffer * math.exp(margin * spread)) for rate, spread in hours)


class Pace:
    """A vehicle changes speed as the hour turns, so leaving later never means arriving earlier."""

    def __init__(self, settings: Settings, lane: int = TOWN) -> None:
        self.lane, self._clock = lane, settings.clock
        self._rates = hourly_rates(settings, lane)
        self._slot_rates: dict[int, float] = {}
        self.steady_rate = self._rates[0] if len(set(self._rates)) == 1 else None

    def rate_in(self, slot: int) -> float:
        if slot not in self._slot_rates:
            self._slot_rates[slot] = self._rates[self._clock.moment(slot * SLOT_MIN).hour]
        return self._slot_rates[slot]

    def arrival(self, leaving: float, free_min: float) -> float:
        return self._drive(leaving, free_min, 1)

    def departure(self, arriving: float, free_min: float) -> float:
        return self._drive(arriving, free_min, -1)

    def free_min_between(self, start: float, end: float) -> float:
        if self.steady_rate is not None:
            return (end - start) * self.steady_rate
        return sum(
            self.rate_in(slot) * (min(end, (slot + 1) * SLOT_MIN) - max(start, slot * SLOT_MIN))
            for slot in range(math.floor(start / SLOT_MIN), math.floor(end / SLOT_MIN) + 1)
        )

    def _drive(self, moment: float, free_min: float, direction: int) -> float:
        if self.steady_rate is not None or not math.isfinite(moment + free_min):
            return moment + direction * free_min / (self.steady_rate or 1.0)
        slot = math.floor(moment / SLOT_MIN)
        while True:
            rate = self.rate_in(slot)
            edge = (slot + (direction > 0)) * SLOT_MIN
            covered = abs(edge - moment) * rate
            if covered >= free_min:
                return moment + direction * free_min / rate
            moment, free_min, slot = edge, free_min - covered, slot + direction
