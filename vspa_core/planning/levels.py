"""The levels of service on a curve or a heat map, in the solvers' terms, over a pool of plans."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby

import numpy as np

from vspa_core.model.plan import Plan
from vspa_core.model.satisfaction import TOUCH_MIN
from vspa_core.model.settings import Service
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
        day = self.problem(replace(self.planner.settings.service, alpha=alpha)).day
        if day.timed:
            return alpha
        opens, closes = np.sort(day.riders["opens"]), day.riders["closes"]
        return int(np.searchsorted(opens, closes + TOUCH_MIN, side="right").sum())

    def mended(self, plan: Plan | None, level: Level) -> Solution | None:
        return plan and self.planner.solution(plan, self.problem(level.service))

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
