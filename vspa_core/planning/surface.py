"""Fills a pool of plans over many levels of service, searching where the cost is least certain."""

import math
from collections.abc import Callable, Iterator, Sequence

from vspa_core.model.plan import PROOF_GAP
from vspa_core.model.tradeoff import CostPoint
from vspa_core.planning.levels import Level, Levels
from vspa_core.planning.planner import Planner
from vspa_core.planning.pool import PlanPool
from vspa_core.solvers.budget import Budget
from vspa_core.solvers.heuristics import insertion, savings
from vspa_core.solvers.optimiser import optimise
from vspa_core.solvers.solution import Solution

# The gap sought in each round over the levels; a whole curve that is close beats one exact point.
_TARGETS = (4e-3, 4e-3, 1e-3, 0.9 * PROOF_GAP)
_LEAST_SLICE_S, _LEAST_SLICE_WITH_REUSE_S = 0.005, 0.025  # for each booking
# Making and checking a plan takes as long as a brief search, so a sketch must gain this share.
_SKETCH_GAIN = 0.01
_PROMPT_S = 0.1  # the most that a cancelled search spends on keeping what it found


def explore(
    planner: Planner,
    pool: PlanPool,
    alphas: Sequence[float],
    betas: Sequence[float],
    budget: Budget,
    *,
    seed: int = 0,
    on_progress: Callable[[], None] = lambda: None,
) -> None:
    """Returns when every level is proven or the budget ends. Every level then has a plan."""
    surface = _Surface(Levels(planner, pool, alphas, betas), seed, on_progress)
    surface.sketch(budget.within(budget.remaining_s / 3))
    pool.sketched |= not budget.cancel.is_set()
    surface.refine(budget)


class _Surface:
    def __init__(self, levels: Levels, seed: int, on_progress: Callable[[], None]) -> None:
        self._levels, self._pool = levels, levels.pool
        self._seed, self._on_progress = seed, on_progress

    def sketch(self, budget: Budget) -> None:
        """Mends the leads and tries the paper's methods, from the strictest level, whose plan
        holds at them all."""
        levels, last_lead = self._levels, None
        for level in (level for row in levels.rows for level in reversed(row)):
            if budget.spent and self._pool.best(level.service):
                return
            if (lead := self._pool.lead(level.service)) is not last_lead:
                levels.offer(level, levels.mended(last_lead := lead, level))
            if self._pool.searches(level.service):
                continue
            problem = levels.problem(level.service)
            weights = [levels.planner.settings.weights]
            drafts = savings(problem, budget.cancel), insertion(problem, weights, budget)[0]
            if levels.offer(level, min(drafts, key=lambda draft: draft.objective), _SKETCH_GAIN):
                self._on_progress()

    def refine(self, budget: Budget) -> None:
        levels = self._levels
        count = sum(map(len, levels.rows))
        round_number, most_s = 0, budget.remaining_s / min(5, max(1, count))
        while self._doubts(PROOF_GAP, ()):
            target = _TARGETS[min(round_number, len(_TARGETS) - 1)]
            visited: list[Level] = []
            while doubts := self._doubts(target, visited):
                left = budget.within(budget.remaining_s - 0.02 - 1.5 * levels.plan_s)
                if left.spent:
                    return
                level = max(doubts, key=doubts.__getitem__)
                problem = levels.problem(level.service)
                each_s = _LEAST_SLICE_WITH_REUSE_S if problem.day.reuse else _LEAST_SLICE_S
                searches = min(10, self._pool.searches(level.service))
                least_s = min(most_s, (0.05 + each_s * problem.size) * 2**searches)
                # The first round is brief, so that the whole curve soon takes shape.
                fair_s = budget.remaining_s / len(doubts) if round_number else 0
                self._search(level, left.within(max(least_s, fair_s)), target)
                visited.append(level)
                self._on_progress()
            round_number += 1

    def _points(self, row: Sequence[Level]) -> Sequence[CostPoint]:
        return self._pool.points([level.service.alpha for level in row], [row[0].service.beta])

    def _doubts(self, target: float, visited: Sequence[Level]) -> dict[Level, tuple[float, ...]]:
        """The loosest level comes first, as its bound serves all; then the farthest from any."""
        doubts: dict[Level, tuple[float, ...]] = {}
        for row in filter(None, self._levels.rows):
            for level, point in zip(row, self._points(row), strict=False):
                if level not in visited and (math.inf if point.gap is None else point.gap) > target:
                    distances = (
                        abs(level.alphas[0] - o.alphas[0]) + abs(point.beta - o.service.beta) / 2
                        for o in visited
                    )
                    doubts[level] = min(distances, default=0.0), point.beta, -point.alpha
        return doubts

    def _starts(self, level: Level) -> Iterator[Solution | None]:
        """A looser level's plan usually needs only a few riders moved."""
        levels, service = self._levels, level.service
        yield levels.solution(level)
        looser = [
            other
            for row in levels.rows
            for other in row
            if other.service.alpha <= service.alpha
            and other.service.beta >= service.beta
            and other is not level
            and self._pool.searches(other.service)
        ]
        looser.sort(key=lambda o: service.alpha - o.service.alpha + o.service.beta - service.beta)
        for other in looser[:2]:
            yield levels.mended(self._pool.best(other.service), level)

    def _search(self, level: Level, budget: Budget, target: float) -> None:
        levels = self._levels
        problem = levels.problem(level.service)
        starts = [*filter(None, self._starts(level))] or [savings(problem)]
        solution, bound = optimise(
            problem,
            min(starts, key=lambda start: start.objective),
            budget,
            seed=self._seed + self._pool.searches(level.service),
            target_gap=target,
            known_bound=levels.objective_bound(level),
        )
        if not budget.cancel.is_set():
            levels.record_search(level, solution, bound)
        elif levels.plan_s < _PROMPT_S:
            levels.offer(level, solution)
