"""Fills a pool of plans over many levels of service, searching where the cost is least certain."""

import math
from collections.abc import Callable, Collection, Sequence

from vspa_core.model.plan import PROOF_GAP
from vspa_core.model.tradeoff import CostPoint
from vspa_core.planning.levels import Level, Levels
from vspa_core.planning.planner import Planner
from vspa_core.planning.pool import PlanPool
from vspa_core.solvers.budget import Budget
from vspa_core.solvers.optimiser import optimise
from vspa_core.solvers.paper.heuristics import insertion, savings
from vspa_core.solvers.solution import Solution

# The gap sought in each round of proofs; a whole curve that is close beats one exact point.
_TARGETS = (4e-3, 4e-3, 1e-3, 0.9 * PROOF_GAP)
# Seconds for each booking in a level's first search: for plans alone, and with a proof.
_SEARCH_S, _PROOF_S, _REUSE_PROOF_S = 0.002, 0.005, 0.015
# A search this many points of α from any other starts from a poorer plan, and takes twice as long.
_FAR = 10
# The share of its cost that a level may lose with no rise to explain, and with no level to compare.
_NOISE, _UNKNOWN_RISE = 0.003, 0.1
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
    surface = _Surface(Levels(planner, pool, alphas, betas), budget, seed, on_progress)
    surface.sketch(budget.within(budget.remaining_s / 3))
    pool.sketched |= not budget.cancel.is_set()
    if planner.settings.operation.reuse_vehicles:
        # Proofs seldom close here. So the shape comes first, and then a bound that serves all.
        surface.improve(budget.within(budget.remaining_s / 2), until_searched=True)
        if not surface.bound_loosest():
            surface.improve(budget)
    surface.prove()


class _Surface:
    def __init__(
        self, levels: Levels, budget: Budget, seed: int, on_progress: Callable[[], None]
    ) -> None:
        self._levels, self._pool, self._budget = levels, levels.pool, budget
        self._seed, self._on_progress = seed, on_progress
        self._most_s = budget.remaining_s / min(5, max(1, len([*levels])))
        self._size = len(levels.planner.bookings)

    def sketch(self, budget: Budget) -> None:
        """Mends the leads, and tries the paper's methods. The strictest plan serves all."""
        levels, last_lead = self._levels, None
        for level in (level for row in levels.rows for level in reversed(row)):
            if budget.spent and self._pool.best(level.service):
                return
            if (lead := self._pool.lead(level.service)) is not last_lead:
                levels.offer(level, levels.mended(last_lead := lead, level))
            if levels.searches(level):
                continue
            problem = levels.problem(level.service)
            weights = [levels.planner.settings.weights]
            drafts = savings(problem, budget.cancel), insertion(problem, weights, budget)[0]
            if levels.offer(level, min(drafts, key=lambda draft: draft.objective), _SKETCH_GAIN):
                self._on_progress()

    def improve(self, budget: Budget, *, until_searched: bool = False) -> None:
        """Brief searches for plans alone, each at the level that is then least certain."""
        while not (budget.spent or self._time_left().spent):
            points = self._levels.points()
            waiting = [level for level, point in points.items() if _gap(point) > _TARGETS[0]]
            if not waiting or (until_searched and all(p.searched for p in points.values())):
                return
            level = self._least_certain(waiting, points)
            seconds = _SEARCH_S * self._size * (1 + self._isolation(level) / _FAR)
            self._search(level, self._slice_s(level, seconds), _TARGETS[0], prove=False)

    def bound_loosest(self) -> bool:
        """Whether the proof came close, as it does on a small day."""
        for level in self._levels.rows[-1][:1] if self._levels.rows else ():
            seconds = min(self._most_s, 0.2 + _REUSE_PROOF_S * self._size)
            self._search(level, seconds, _TARGETS[0], prove=True)
            return _gap(self._levels.points()[level]) <= _TARGETS[0]
        return True

    def prove(self) -> None:
        """In rounds over the levels, each to a narrower gap. The loosest bound serves them all."""
        round_number = 0
        while any(_gap(point) > PROOF_GAP for point in self._levels.points().values()):
            target = _TARGETS[min(round_number, len(_TARGETS) - 1)]
            visited: list[Level] = []
            while waiting := [
                level
                for level, point in self._levels.points().items()
                if _gap(point) > target and level not in visited
            ]:
                if self._time_left().spent:
                    return
                level = max(
                    waiting,
                    key=lambda o: (
                        min(map(o.distance, visited), default=0),
                        o.service.beta,
                        -o.service.alpha,
                    ),
                )
                # The first round is brief, so that the whole curve soon takes shape.
                fair_s = self._budget.remaining_s / len(waiting) if round_number else 0
                seconds = max(fair_s, self._slice_s(level, _PROOF_S * self._size))
                self._search(level, seconds, target, prove=True)
                visited.append(level)
            round_number += 1

    def _time_left(self) -> Budget:
        """Leaves time to make the last plan."""
        return self._budget.within(self._budget.remaining_s - 0.02 - 1.5 * self._levels.plan_s)

    def _slice_s(self, level: Level, first_s: float) -> float:
        return min(self._most_s, (0.05 + first_s) * 2 ** min(10, self._levels.searches(level)))

    def _searched(self) -> list[Level]:
        return [level for level in self._levels if self._levels.searches(level)]

    def _isolation(self, level: Level) -> float:
        return min([2 * _FAR, *map(level.distance, self._searched())])

    def _least_certain(self, waiting: Collection[Level], points: dict[Level, CostPoint]) -> Level:
        """A level can fall no lower than the looser ones, so its rise above them is the doubt.

        That rise is largest where a vehicle is added. A search also serves the unsearched levels
        around it, and is the less likely to gain the more it has been repeated.
        """
        searched = self._searched()

        def doubt(level: Level) -> float:
            point = points[level]
            looser = [points[o] for o in searched if level.is_within(o) and o is not level]
            floor = max(looser, key=lambda other: (other.unserved, other.cost), default=None)
            rise = _UNKNOWN_RISE
            if floor and floor.unserved == point.unserved:
                rise = 1 - floor.cost / (point.cost or 1)
            reach = 1 + min(map(level.distance, searched), default=0)
            return (_NOISE + rise) * reach / (1 + self._levels.searches(level))

        return max(waiting, key=lambda level: (doubt(level), level.service.alpha))

    def _looser(self, level: Level) -> list[Level]:
        """Those that have been searched, the nearest first."""
        looser = (o for o in self._searched() if level.is_within(o) and o is not level)
        return sorted(looser, key=level.distance)

    def _start(self, level: Level) -> Solution:
        """The level's own plan, or a looser one's, which usually needs only a few riders moved."""
        levels = self._levels
        plans = [self._pool.best(o.service) for o in self._looser(level)[:2]]
        starts = levels.solution(level), *(levels.mended(plan, level) for plan in plans)
        best = min(filter(None, starts), key=lambda start: start.objective, default=None)
        return best or savings(levels.problem(level.service))

    def _search(self, level: Level, seconds: float, target: float, *, prove: bool) -> None:
        levels = self._levels
        if self._time_left().spent:
            return
        solution, bound = optimise(
            levels.problem(level.service),
            self._start(level),
            self._time_left().within(seconds),
            seed=self._seed + levels.searches(level),
            target_gap=target,
            known_bound=levels.objective_bound(level),
            prove=prove,
            leads=[*filter(None, map(levels.solution, self._looser(level)[:1]))],
        )
        if not self._budget.cancel.is_set():
            levels.record_search(level, solution, bound)
        elif levels.plan_s < _PROMPT_S:
            levels.offer(level, solution)
        self._on_progress()


def _gap(point: CostPoint) -> float:
    return math.inf if point.gap is None else point.gap
