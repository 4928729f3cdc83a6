"""Optimised costs over many levels of service, with work shared between them.

A plan holds wherever the rules are looser, and a bound wherever they are stricter.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from vspa_core.model.plan import PROOF_GAP, certified_gap
from vspa_core.model.satisfaction import TOUCH_MIN
from vspa_core.model.settings import Service
from vspa_core.planning.planner import Planner
from vspa_core.solvers.budget import Budget
from vspa_core.solvers.heuristics import insertion, savings
from vspa_core.solvers.incumbent import cost_bound
from vspa_core.solvers.optimiser import optimise
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.solution import Solution, carry_over, keeps_locks

# The gap sought in each round over the cells; a whole curve that is close beats one exact point.
_TARGETS = (4e-3, 4e-3, 1e-3, 0.9 * PROOF_GAP)
_LEAST_SLICE_S, _LEAST_SLICE_WITH_REUSE_S = 0.005, 0.025  # for each booking


@dataclass(eq=False)
class Cell:
    """Levels of α at one β that allow exactly the same plans."""

    planner: Planner
    alphas: tuple[float, ...]
    beta: float
    solution: Solution | None = None
    objective_bound: float = 0.0
    visits: int = 0

    @property
    def service(self) -> Service:
        return replace(self.planner.settings.service, alpha=self.alphas[-1], beta=self.beta)

    @cached_property
    def problem(self) -> Problem:
        return self.planner.problem(self.service)

    @property
    def bound(self) -> float | None:
        return cost_bound(self.solution, self.objective_bound) if self.solution else None

    @property
    def gap(self) -> float:
        gap = certified_gap(self.solution.cost, self.bound) if self.solution else None
        return math.inf if gap is None else gap

    def is_within(self, looser: "Cell") -> bool:
        return self.alphas[-1] >= looser.alphas[-1] and self.beta <= looser.beta


class Surface:
    def __init__(self, planner: Planner, alphas: Sequence[float], betas: Sequence[float]) -> None:
        levels = _distinct_levels(planner, sorted(alphas))
        self.cells = [Cell(planner, level, beta) for beta in sorted(betas) for level in levels]

    def sketch(self, budget: Budget, on_progress: Callable[[], None]) -> None:
        """The paper's methods in every cell, from the strictest, whose plan holds in them all."""
        for cell in sorted(self.cells, key=lambda cell: (cell.beta, -cell.alphas[-1])):
            if cell.solution is not None and budget.spent:
                return
            self._offer(cell, savings(cell.problem))
            self._offer(cell, insertion(cell.problem, [cell.planner.settings.weights], budget)[0])
            on_progress()

    def refine(self, budget: Budget, seed: int, on_progress: Callable[[], None]) -> None:
        """Returns when every cell is proven or the budget ends."""
        round_number, most_s = 0, budget.remaining_s / min(5, len(self.cells))
        while not budget.spent and any(cell.gap > PROOF_GAP for cell in self.cells):
            target = _TARGETS[min(round_number, len(_TARGETS) - 1)]
            visited: list[Cell] = []
            while not budget.spent and (
                waiting := [c for c in self.cells if c.gap > target and c not in visited]
            ):
                cell = max(waiting, key=lambda cell: _novelty(cell, visited))
                each_s = _LEAST_SLICE_WITH_REUSE_S if cell.problem.day.reuse else _LEAST_SLICE_S
                least_s = min(most_s, (0.05 + each_s * cell.problem.size) * 2**cell.visits)
                # The first round is brief, so that the whole curve soon takes shape.
                fair_s = budget.remaining_s / len(waiting) if round_number else 0
                share = budget.within(max(least_s, fair_s))
                self._optimise(cell, share, seed + round_number, target)
                visited.append(cell)
                on_progress()
            round_number += 1

    def _optimise(self, cell: Cell, budget: Budget, seed: int, target: float) -> None:
        assert cell.solution is not None
        start = cell.solution
        # A looser level's plan usually needs only a few riders moved.
        for looser in [other for other in self.cells if cell.is_within(other) and other.visits][
            -2:
        ]:
            assert looser.solution is not None
            mended = carry_over(cell.problem, looser.solution.routes)
            if mended.objective < start.objective and keeps_locks(cell.problem, mended):
                start = mended
        solution, bound = optimise(
            cell.problem,
            start,
            budget,
            seed=seed,
            target_gap=target,
            known_bound=cell.objective_bound,
        )
        cell.visits += 1
        self._offer(cell, solution)
        for other in self.cells:
            if bound is not None and other.is_within(cell):
                penalty = solution.left_out * other.problem.passenger_penalty
                other.objective_bound = max(other.objective_bound, bound + penalty)

    def _offer(self, cell: Cell, solution: Solution) -> None:
        """Follows the solution up to the highest α at which it holds, and shares it from there."""
        for stricter in self.cells[self.cells.index(cell) + 1 :]:
            if stricter.beta != cell.beta or not _is_better(solution, stricter.solution):
                break
            held = carry_over(stricter.problem, solution.routes)
            if not np.array_equal(held.routes, solution.routes):
                break
            cell = stricter
        for other in self.cells:
            if cell.is_within(other) and _is_better(solution, other.solution):
                other.solution = solution


def _is_better(solution: Solution, other: Solution | None) -> bool:
    return other is None or solution.objective < other.objective


def _novelty(cell: Cell, visited: Sequence[Cell]) -> tuple[float, float, float]:
    """The loosest cell comes first, as its bound serves all; then the farthest from any done."""
    distances = (abs(cell.alphas[0] - o.alphas[0]) + abs(cell.beta - o.beta) / 2 for o in visited)
    return min(distances, default=0.0), cell.beta, -cell.alphas[0]


def _distinct_levels(planner: Planner, alphas: Sequence[float]) -> list[tuple[float, ...]]:
    """When driving times cannot matter, α acts only through which pairs of windows meet."""

    def signature(alpha: float) -> float:
        day = planner.problem(replace(planner.settings.service, alpha=alpha)).day
        if day.timed:
            return alpha
        opens, closes = np.sort(day.riders["opens"]), day.riders["closes"]
        return int(np.searchsorted(opens, closes + TOUCH_MIN, side="right").sum())

    return [tuple(group) for _, group in groupby(alphas, signature)]
