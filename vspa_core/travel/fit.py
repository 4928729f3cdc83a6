"""Fits `[traffic]` to rides: a robust ridge regression on log minutes.

The unknowns are a pace for each lane and hour, a factor for each zone, and the exponent of a
leg's length. Their priors tie each lane to the others and each hour to its neighbours, so that
what the log lacks follows from what it has, and a short log gives a coarse fit.
"""

from collections import Counter
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Self

import numpy as np
from scipy import linalg, sparse

from vspa_core.model.booking import DIRECTIONS
from vspa_core.model.settings import Settings
from vspa_core.model.traffic import DEFAULT_SPREAD, SCORES, Lane, Traffic
from vspa_core.model.zones import Zone
from vspa_core.travel.drives import Drives, Floats, Hours, Ints, UsualLegs
from vspa_core.travel.pace import TOWN, lane_count, lane_of, typed_rates

# A zone with fewer rides is not kept: it would say where someone lives.
FEWEST_RIDES_IN_ZONE = 5
# Bounds the size of the settings and the time of the fit. The busiest are kept.
_MOST_ZONES = 600
# How far, in log minutes, each effect is expected to go before any ride is seen.
_LEVEL_SD, _ZONE_SD = 1.0, 0.08
_SHARED_SD = {"level": 0.07, "hours": 0.22}
_OWN_SD = {"level": 0.1, "hours": 0.1}
_ALIKE_HOURS = 4.0
# Long legs use faster roads. Below the range, legs of a few streets would crawl.
_EXPONENT, _EXPONENT_SD, _EXPONENT_RANGE = 0.85, 0.1, (0.75, 1.0)
# Short rides vary more. As a share of the spread; steeper would leave long legs with no padding.
_SLOPE_SD, _STEEPEST = 0.2, -0.2
# How far a zone is expected to change the spread, as a share of it.
_ZONE_SPREAD_SD = 0.1
# Rides further than this many spreads from the fit count for less (Huber's loss).
_ROBUST = 1.0
_ROUNDS = 4
# The log is weighed against this many rides with the default spread, and with a normal shape.
_SPREAD_PRIOR_RIDES, _SHAPE_PRIOR_RIDES = 8, 200
# No traffic makes a ride this much slower or faster than its like; it is a slip in the log.
_WILDEST = np.log(3)


@dataclass(frozen=True)
class Sample:
    """Rides as arrays. `length` is in straight km, or OSRM's equivalent; `zones` are the door's."""

    lane: Ints
    start: Floats
    minutes: Floats
    length: Floats
    zones: list[list[Zone]]

    def only(self, chosen: Ints) -> Self:
        return type(self)(
            self.lane[chosen],
            self.start[chosen],
            self.minutes[chosen],
            self.length[chosen],
            [self.zones[ride] for ride in chosen],
        )


def fit_traffic(sample: Sample, settings: Settings) -> Traffic:
    fit = _Fit(sample, settings)
    for _ in range(_ROUNDS):
        fit.improve()
    return fit.traffic()


def _lane_prior(lanes: int) -> Floats:
    """The covariance of all lanes' hours, about their common level."""
    apart = np.abs(np.subtract.outer(np.arange(24), np.arange(24)))
    hours = np.exp(-np.minimum(apart, 24 - apart) / _ALIKE_HOURS)
    direction = np.where(np.arange(lanes) == TOWN, -1, np.arange(lanes) % 2)
    same_direction = np.equal.outer(direction, direction)
    return (
        np.kron(np.ones((lanes, lanes)), _SHARED_SD["hours"] ** 2 * hours)
        + np.kron(same_direction, _SHARED_SD["level"] ** 2 + _OWN_SD["hours"] ** 2 * hours)
        + np.kron(np.eye(lanes), _OWN_SD["level"] ** 2 + _OWN_SD["hours"] ** 2 * hours)
    )


class _Fit:
    """The unknowns are in one vector: the lanes' hours, the zones, and last the exponent."""

    def __init__(self, sample: Sample, settings: Settings) -> None:
        self._sample, self._settings, self._hours = sample, settings, Hours(settings.clock)
        lanes, rides = lane_count(settings), sample.lane.size
        self._cells = 24 * lanes
        counts = Counter(zone for own in sample.zones for zone in own)
        busiest = sorted(counts, key=lambda zone: (-counts[zone], zone))[:_MOST_ZONES]
        self._zones = [zone for zone in busiest if counts[zone] >= FEWEST_RIDES_IN_ZONE]
        column = {zone: number for number, zone in enumerate(self._zones)}
        inside = [(r, column[z]) for r, own in enumerate(sample.zones) for z in own if z in column]
        self._in_zone = sparse.csr_array(
            (np.ones(len(inside)), np.array(inside, int).reshape(-1, 2).T), (rides, len(column))
        )
        self._middle = float(np.log(sample.length).mean())
        self._stretch = np.log(sample.length) - self._middle
        self._lane_prior = _lane_prior(lanes)
        # The speeds that the user typed give the shape of the hours that the log lacks.
        typed = -np.log(typed_rates(settings))
        level = np.median(np.log(sample.minutes) - _EXPONENT * self._stretch)
        self._prior = np.concatenate(
            [np.tile(typed - typed.mean() + level, lanes), np.zeros(len(column)), [_EXPONENT]]
        )
        self._precision = linalg.block_diag(
            np.linalg.inv(self._lane_prior + _LEVEL_SD**2),
            np.eye(len(column)) / _ZONE_SD**2,
            1 / _EXPONENT_SD**2,
        )
        self._unknowns = self._prior.copy()

    def _legs(self) -> UsualLegs:
        zones, exponent = self._unknowns[self._cells : -1], self._unknowns[-1]
        free_min = np.exp(self._in_zone @ zones + exponent * self._stretch)
        return UsualLegs(self._sample.lane, free_min, np.zeros(free_min.size))

    def _drives(self, spreads: Floats | None = None) -> Drives:
        rates = np.exp(-self._unknowns[: self._cells]).reshape(-1, 24)
        return Drives(rates, 0 * rates if spreads is None else spreads.reshape(-1, 24), self._hours)

    def improve(self) -> None:
        """One step of Gauss-Newton. A ride counts for each hour that it would be under way."""
        sample, count = self._sample, self._sample.lane.size
        parts = self._drives().stretches(
            sample.lane, sample.start, self._legs().free_min, np.zeros(count)
        )
        rides, cells, minutes = map(np.concatenate, zip(*parts, strict=True))
        usual = np.bincount(rides, minutes, count)
        self._shares = sparse.csr_array(
            (minutes / usual[rides], (rides, cells)), (count, self._cells)
        )
        self._design = sparse.hstack([self._shares, self._in_zone, self._stretch[:, None]], "csr")
        misses = np.log(sample.minutes / usual)
        noise = _pooled_spread(misses)
        self._weights = _ROBUST / np.maximum(np.abs(misses) / noise, _ROBUST) / noise**2
        weighted = self._design.T * self._weights
        self._normal = (weighted @ self._design).toarray() + self._precision
        pull = weighted @ misses - self._precision @ (self._unknowns - self._prior)
        low, high = _EXPONENT_RANGE - self._unknowns[-1]
        self._unknowns += _solve_within(self._normal, pull, (low, high))

    def _unseen_misses(self, covariance: Floats) -> Floats:
        """Each ride's log error, as it would be had the fit not seen that ride."""
        sample, design = self._sample, self._design
        blocks = (design[first : first + 2000] for first in range(0, design.shape[0], 2000))
        doubt = np.concatenate([rows.multiply(rows @ covariance).sum(axis=1) for rows in blocks])
        usual = self._drives().minutes(self._legs(), sample.start)
        misses = np.log(sample.minutes / usual) / (1 - np.minimum(doubt * self._weights, 0.9))
        return np.clip(misses, -_WILDEST, _WILDEST)

    def _spreads(self, misses: Floats, covariance: Floats) -> tuple[Floats, Floats, float]:
        """For each lane and hour, for each zone, and by length. Hours with few rides get more.

        A second regression, on the delays alone, as they are what the padding is for.
        """
        delays, pooled = np.maximum(misses, 0), _pooled_spread(misses)
        relative = np.minimum(delays / max(delays.mean(), 1e-9), 8) - 1
        design = self._design
        precision = linalg.block_diag(
            np.linalg.inv(self._lane_prior / 2),
            np.eye(len(self._zones)) / _ZONE_SPREAD_SD**2,
            1 / _SLOPE_SD**2,
        )
        variance = np.pi - 1  # of `relative`, when the errors are normal
        logs = _solve_within(
            (design.T @ design).toarray() / variance + precision,
            design.T @ relative / variance,
            (_STEEPEST, 0),
        )
        doubt = covariance.diagonal()[: self._cells]
        unknown = np.maximum(doubt - (self._shares @ doubt).mean(), 0).reshape(-1, 24)
        unknown[TOWN] = unknown.min(axis=0)
        spreads = np.sqrt((pooled * np.exp(logs[: self._cells])) ** 2 + unknown.ravel())
        return np.minimum(spreads, 1), pooled * logs[self._cells : -1], pooled * float(logs[-1])

    def _shape(self, misses: Floats, spreads: Floats, own_spreads: Floats) -> Floats:
        """The luck with which the rides were driven, at each of the normal's SCORES."""
        start, drives = self._sample.start, self._drives(spreads)
        legs = self._legs()._replace(spread=own_spreads)
        target = np.log(drives.minutes(legs, start)) + misses
        luck, spread = np.zeros(misses.size), self._shares @ spreads
        spread = np.maximum(spread + legs.spread, spread / 2)
        for _ in range(3):
            gap = target - np.log(drives.minutes(legs, start, luck))
            luck = np.clip(luck + gap / spread, -6, 6)
        seen = np.quantile(luck, [NormalDist().cdf(score) for score in SCORES], method="weibull")
        trust = luck.size / (luck.size + _SHAPE_PRIOR_RIDES)
        return trust * seen + (1 - trust) * np.array(SCORES)

    def traffic(self) -> Traffic:
        covariance = np.linalg.inv(self._normal)
        misses = self._unseen_misses(covariance)
        spreads, zone_spreads, slope = self._spreads(misses, covariance)
        shape = self._shape(misses, spreads, self._in_zone @ zone_spreads + slope * self._stretch)
        paces, zones = self._unknowns[: self._cells], self._unknowns[self._cells : -1]
        level = float((self._shares @ paces).mean())
        # Both ends of a leg in town lie in zones, but only one end of the log's rides. Measured
        # from the usual door's zone, a second such end makes a leg no slower.
        paces = paces - level
        paces[24 * TOWN : 24 * TOWN + 24] -= (self._in_zone @ zones).mean()
        slowdowns = np.exp(paces).clip(0.05, 20).reshape(-1, 24)

        def lane(number: int) -> Lane:
            spread = spreads.reshape(-1, 24)[number]
            return Lane(slowdown=_rounded(slowdowns[number]), spread=_rounded(spread))

        lanes = [
            replace(lane(lane_of(number, way)), direction=way, airport=site.code or site.name)
            for number, site in enumerate(self._settings.airports)
            for way in DIRECTIONS
        ]
        effects = np.column_stack([np.exp(zones).clip(0.1, 10), zone_spreads.clip(-0.5, 0.5)])
        return Traffic(
            ride_km=round(float(np.exp(self._middle)), 3),
            ride_min=round(float(np.exp(level)), 3),
            length_exponent=round(float(self._unknowns[-1]), 3),
            spread_slope=min(0.0, round(slope, 3)),
            shape=_rounded(shape),
            lanes=(lane(TOWN), *lanes),
            zones=tuple((z.name, _rounded(e)) for z, e in zip(self._zones, effects, strict=True)),
        )


def _solve_within(normal: Floats, pull: Floats, bounds: tuple[float, float]) -> Floats:
    """The least-squares answer whose last entry lies within the bounds."""
    last = np.eye(1, pull.size, pull.size - 1)[0]
    free, along = np.linalg.solve(normal, np.column_stack([pull, last])).T
    return free + along * (np.clip(free[-1], *bounds) - free[-1]) / along[-1]


def _pooled_spread(misses: Floats) -> float:
    """From the mean size of the errors, which a few wild ones sway less than their squares."""
    seen = np.minimum(np.abs(misses), _WILDEST).mean() * np.sqrt(np.pi / 2)
    weights = misses.size, _SPREAD_PRIOR_RIDES
    return float(np.sqrt(np.average([seen**2, DEFAULT_SPREAD**2], weights=weights)))


def _rounded(values: Floats) -> tuple[float, ...]:
    return tuple(values.round(3).tolist())
