"""Learns driving times from a ride log, and tries them on rides that the fit has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vspa_core.errors import InputError
from vspa_core.model.place import Place, straight_km
from vspa_core.model.rides import LeftOut, Ride, RideLog
from vspa_core.model.settings import Settings
from vspa_core.model.traffic import Traffic
from vspa_core.model.zones import zones_of
from vspa_core.travel import roads_for
from vspa_core.travel.drives import Drives, Floats, Ints, UsualLegs
from vspa_core.travel.fit import Sample, fit_traffic
from vspa_core.travel.pace import lane_of

FEWEST_RIDES = 10
FOLDS = 5
# Along the straight line. The slowest is a walk, on top of an hour's standstill.
_FASTEST_KMH, _SLOWEST_KMH, _STANDSTILL_MIN = 150, 4, 60
_SHORTEST_KM = 0.3
# A meter that shows less or more for each straight km was not running, or not in km.
_ROAD_FACTORS = (0.95, 4.0)


@dataclass(frozen=True)
class Trial:
    """Rides' real minutes, beside the usual and the planned ones."""

    real: Floats
    usual: Floats
    planned: Floats

    @property
    def median_error(self) -> float:
        return float(np.median(np.abs(self.usual / self.real - 1)))

    @property
    def on_time(self) -> float:
        return float((self.real <= self.planned).mean())

    @property
    def padding(self) -> float:
        return float(self.planned.sum() / self.usual.sum() - 1)


class TimedRides:
    """Rides as some settings would drive them."""

    def __init__(self, rides: Sequence[Ride], settings: Settings) -> None:
        self._drives, self._traffic = Drives.of(settings), settings.traffic
        self._legs = UsualLegs.of(_ends(rides, settings), _lanes(rides), settings)
        self._start = np.array([ride.start for ride in rides])

    def minutes(self, on_time: float | None) -> Floats:
        """The usual ones for None."""
        margin = replace(self._traffic, on_time=on_time).margin
        return self._drives.minutes(self._legs, self._start, margin)


@dataclass(frozen=True)
class Lesson:
    """`traffic` is fitted to all of `log.rides`. Each of `folds` was left out of another fit.

    `road_factor` is None when the log has no metered km.
    """

    traffic: Traffic
    road_factor: float | None
    log: RideLog
    folds: tuple[tuple[Ints, TimedRides], ...]
    error_before: float

    def applied_to(self, settings: Settings, on_time: float | None) -> Settings:
        """The on-time share takes the place of the buffer."""
        road_factor = self.road_factor or settings.travel.road_factor
        return replace(
            settings,
            travel=replace(settings.travel, road_factor=road_factor, buffer_percent=0.0),
            traffic=replace(self.traffic, on_time=on_time),
        )

    def trial(self, on_time: float) -> Trial:
        """Of every ride, by the fit that did not see it."""
        real = np.array([ride.minutes for ride in self.log.rides])
        return Trial(real, self._usual, self._minutes(on_time))

    @cached_property
    def _usual(self) -> Floats:
        return self._minutes(None)

    def _minutes(self, on_time: float | None) -> Floats:
        minutes = np.empty(len(self.log.rides))
        for chosen, rides in self.folds:
            minutes[chosen] = rides.minutes(on_time)
        return minutes


def learn(log: RideLog, settings: Settings) -> Lesson:
    """Raises InputError when too few rides are possible. The order of the rows does not count."""
    log = screened(log, settings)
    if len(rides := log.rides) < FEWEST_RIDES:
        causes = "".join(f". {line}" for line in log.left_out_lines())
        raise InputError(
            f"The log has {len(rides)} usable rides, and at least {FEWEST_RIDES} are needed{causes}"
        )
    ends = _ends(rides, settings)
    length = straight = np.array([straight_km(*pair) for pair in ends])
    osrm_kmh = None
    if roads := roads_for(settings):
        free_min = roads.legs(ends).free_min
        osrm_kmh = round(float(np.median(60 * straight / free_min)), 2)
        length = free_min * osrm_kmh / 60
    start, minutes = np.array([(ride.start, ride.minutes) for ride in rides]).T
    sample = Sample(_lanes(rides), start, minutes, length, [zones_of(r.door) for r in rides])
    # Counted from the first ride, so that a day which runs past midnight is one day.
    days = np.unique((start - start[0]) // 1440, return_inverse=True)[1]

    def fitted(chosen: Ints) -> Traffic:
        return replace(fit_traffic(sample.only(chosen), settings), osrm_kmh=osrm_kmh)

    folds = []
    for left_out in _folds(days):
        others = fitted(np.setdiff1d(np.arange(len(rides)), left_out))
        unseen = [rides[number] for number in left_out]
        folds.append((left_out, TimedRides(unseen, replace(settings, traffic=others))))
    before = TimedRides(rides, replace(settings, traffic=Traffic())).minutes(None)
    lesson = Lesson(
        fitted(np.arange(len(rides))),
        _road_factor(rides, straight),
        log,
        tuple(folds),
        Trial(minutes, before, before).median_error,
    )
    error = round(lesson.trial(0.5).median_error, 3)
    traffic = replace(lesson.traffic, rides=len(rides), days=int(days[-1]) + 1, median_error=error)
    return replace(lesson, traffic=traffic)


def _folds(days: Ints) -> list[Ints]:
    """Whole days where no day is most of the log, as a plan is for a day that was not seen."""
    if days.max() + 1 >= FOLDS and np.bincount(days % FOLDS).max() <= days.size / 2:
        fold = days % FOLDS
    else:
        fold = np.random.default_rng(0).permutation(days.size) % FOLDS
    return [np.flatnonzero(fold == number) for number in range(FOLDS)]


def screened(log: RideLog, settings: Settings) -> RideLog:
    """With the impossible rides left out, and the others in order of time."""
    left_out, first_lines = list(log.left_out), dict[Ride, int]()
    for ride in log.rides:
        if fault := _fault(ride, straight_km(ride.door, _airport(ride, settings))):
            left_out.append(LeftOut(ride.line, *fault))
        elif (first := first_lines.setdefault(ride._replace(line=0), ride.line)) != ride.line:
            left_out.append(LeftOut(ride.line, "Listed twice", f"the same as row {first}"))
    rides = [ride._replace(line=line) for ride, line in first_lines.items()]
    if (roads := roads_for(settings)) and rides:
        faults = roads.faults([ride.door for ride in rides])
        free_min = roads.legs(_ends(rides, settings)).free_min.tolist()
        off = {
            ride.line: fault or "the road server finds no way"
            for ride, fault, minutes in zip(rides, faults, free_min, strict=True)
            if fault or not 0 < minutes < np.inf
        }
        left_out += [LeftOut(line, "No road", fault) for line, fault in off.items()]
        rides = [ride for ride in rides if ride.line not in off]
    rides.sort(key=lambda ride: (ride.start, ride.minutes, repr(ride.door)))
    return replace(log, rides=tuple(rides), left_out=tuple(sorted(left_out)))


def _fault(ride: Ride, km: float) -> tuple[str, str] | None:
    what = f"{km:,.1f} km in {ride.minutes:,.0f} min"
    if ride.minutes <= 0:
        return "Not dropped off after the pickup", what
    if km < _SHORTEST_KM:
        return "The door is at the airport", what
    if ride.minutes < 60 * km / _FASTEST_KMH:
        return "Too fast to be true", what
    if ride.minutes > _STANDSTILL_MIN + 60 * km / _SLOWEST_KMH:
        return "Too slow to be true", what
    return None


def _road_factor(rides: Sequence[Ride], straight: Floats) -> float | None:
    ratios = np.array([ride.metered_km or 0 for ride in rides]) / straight
    sound = ratios[(ratios >= _ROAD_FACTORS[0]) & (ratios <= _ROAD_FACTORS[1])]
    if sound.size < max(FEWEST_RIDES / 2, np.count_nonzero(ratios) / 2):
        return None
    return max(1.0, round(float(np.median(sound)), 3))


def _airport(ride: Ride, settings: Settings) -> Place:
    return settings.airports[ride.airport_number].place


def _ends(rides: Sequence[Ride], settings: Settings) -> list[tuple[Place, Place]]:
    return [
        (ride.door, _airport(ride, settings))
        if ride.direction == "to"
        else (_airport(ride, settings), ride.door)
        for ride in rides
    ]


def _lanes(rides: Sequence[Ride]) -> Ints:
    return np.array([lane_of(ride.airport_number, ride.direction) for ride in rides])
