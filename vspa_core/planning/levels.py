"""The levels of service on a curve or a heat map, in the solvers' terms, over a pool of plans."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, groupby

import numpy as np

from vspa_core.model.plan import Plan
from vspa_core.model.satisfaction import TOUCH_MIN
from vspa_core.model.settings import Service
from vspa_core.model.tradeoff import CostPoint
from vspa_core.planning.planner import Planner
from vspa_core.planning.pool import PlanPool
from vspa_core.solvers.solution import Solution, carry_over, keeps_locks

_MOST_CACHED_RIDERS = 30_000


@dataclass(eq=False)
class Level:
    """Values of α at one β that allow exactly the same plans. `service` has the highest."""

    alphas: tuple[float, ...]
    service: Service
    held: tuple[Plan, Solution | None] | None = None

    @property
    def loosest(self) -> Service:
        return replace(self.service, alpha=self.alphas[0])

    def is_within(self, looser: "Level") -> bool:
        return (
            self.service.alpha >= looser.service.alpha and self.service.beta <= looser.service.beta
        )

    def distance(self, other: "Level") -> float:
        """In points of α. Two hundredths of β change a day's cost about as much as one of those."""
        own, theirs = self.service, other.service
        return 100 * abs(own.alpha - theirs.alpha) + 50 * abs(own.beta - theirs.beta)


class Levels:
    """`rows` has each β's levels, in rising order of β and of α."""

    def __init__(
        self, planner: Planner, pool: PlanPool, alphas: Sequence[float], betas: Sequence[float]
    ) -> None:
        self.planner, self.pool = planner, pool
        cached = max(4, _MOST_CACHED_RIDERS // (len(planner.bookings) + 1))
        self.problem = lru_cache(cached)(planner.problem)
        self.plan_s = 2e-4 * len(planner.bookings)  # until one has been timed
        service = planner.settings.service
        groups = [tuple(group) for _, group in groupby(sorted(set(alphas)), self._signature)]
        self.rows = [
            [Level(group, replace(service, alpha=group[-1], beta=beta)) for group in groups]
            for beta in sorted(set(betas))
        ]

    def _signature(self, alpha: float) -> float:
        """When driving times cannot matter, α acts only through which pairs of windows meet."""
        problem = self.problem(replace(self.planner.settings.service, alpha=alpha))
        if problem.timed:
            return alpha
        opens, closes = problem.windows
        return int(np.searchsorted(np.sort(opens), closes + TOUCH_MIN, side="right").sum())

    def __iter__(self) -> Iterator[Level]:
        return chain.from_iterable(self.rows)

    def points(self) -> dict[Level, CostPoint]:
        """Of the levels that have a plan."""
        return {
            level: point
            for row in filter(None, self.rows)
            for level, point in zip(
                row,
                self.pool.points([level.service.alpha for level in row], [row[0].service.beta]),
                strict=False,
            )
        }

    def searches(self, level: Level) -> int:
        return self.pool.searches(level.service)

    def mended(self, plan: Plan | None, level: Level) -> Solution | None:
        return self.planner.solution(plan, self.problem(level.service)) if plan else None

    def solution(self, level: Level) -> Solution | None:
        """The pool's best plan for the level."""
        if (plan := self.pool.best(level.service)) is None:
            return None
        if level.held is None or level.held[0] is not plan:
            level.held = plan, self.mended(plan, level)
        return level.held[1]

    def offer(self, level: Level, solution: Solution | None, least_gain: float = 1e-9) -> bool:
        """Pools it, at the highest α where it holds, if it saves that share of the level's cost."""
        known = self.solution(level)
        if solution is None or (
            known and solution.objective >= known.objective - least_gain * known.cost
        ):
            return False
        row = next(row for row in self.rows if level in row)
        for stricter in row[row.index(level) + 1 :]:
            problem = self.problem(stricter.service)
            held = carry_over(problem, solution.routes)
            if held.objective > solution.objective + 1e-9 or not keeps_locks(problem, held):
                break
            level, solution = stricter, held
        started = time.perf_counter()
        self.pool.add(self.planner.plan(solution, level.service, "best"), level.service)
        self.plan_s = time.perf_counter() - started
        return True

    def objective_bound(self, level: Level) -> float:
        plan, solution = self.pool.best(level.service), self.solution(level)
        if not (plan and solution) or (bound := self.pool.bound(plan, level.service)) is None:
            return 0.0
        return bound - self.planner.full_cost(0) + solution.objective - solution.cost

    def record_search(self, level: Level, solution: Solution, bound: float | None) -> None:
        self.offer(level, solution)
        plan, known = self.pool.best(level.service), self.solution(level)
        if bound is not None and plan and known and known.left_out == solution.left_out:
            # A proof must stay one, whatever order the km were summed in.
            proven = bound >= known.cost - 1e-9 * known.objective
            full = plan.cost if proven else self.planner.full_cost(bound)
            self.pool.add_bound(plan, level.loosest, full)
        for alpha in level.alphas:
            self.pool.count_search(replace(level.service, alpha=alpha))
