"""What each level of service costs over many days."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

from vspa_core.model.tradeoff import CostPoint

STUDY_ALPHAS = tuple(tenths / 10 for tenths in range(3, 11))
COVERED_SHARE = 0.95


@dataclass(frozen=True, slots=True)
class Run:
    """One day at one level. `unusable` counts the rows that no fleet could serve."""

    source: str
    date: dt.date
    point: CostPoint
    unusable: int = 0


@dataclass(frozen=True, slots=True)
class Failure:
    """With no date, the whole source could not be read."""

    source: str
    date: dt.date | None
    reason: str

    def describe(self) -> str:
        return f"{self.source}{f', {self.date}' if self.date else ''}: {self.reason}"


@dataclass(frozen=True, slots=True, kw_only=True)
class PeriodCost:
    """One level over the period. `short_days` leave bookings behind, and so look cheaper."""

    alpha: float
    days: int
    cost: float
    least_day_cost: float
    mean_day_cost: float
    most_day_cost: float
    least_vehicles: int
    covering_vehicles: int
    most_vehicles: int
    short_days: int


@dataclass(frozen=True)
class Study:
    """`days` has each finished day's runs, in rising order of α. The counts are of runs."""

    days: tuple[tuple[Run, ...], ...] = ()
    failures: tuple[Failure, ...] = ()
    total: int = 0
    done: int = 0
    resumed: int = 0
    currency: str = ""

    @cached_property
    def levels(self) -> tuple[PeriodCost, ...]:
        by_level = zip(*self.days, strict=True)
        return tuple(_over_period([run.point for run in runs]) for runs in by_level)


def _over_period(points: Sequence[CostPoint]) -> PeriodCost:
    costs, vehicles = [p.cost for p in points], sorted(p.vehicles for p in points)
    return PeriodCost(
        alpha=points[0].alpha,
        days=len(points),
        cost=sum(costs),
        least_day_cost=min(costs),
        mean_day_cost=fmean(costs),
        most_day_cost=max(costs),
        least_vehicles=vehicles[0],
        covering_vehicles=vehicles[math.ceil(round(COVERED_SHARE * len(points), 9)) - 1],
        most_vehicles=vehicles[-1],
        short_days=sum(point.unserved > 0 for point in points),
    )
