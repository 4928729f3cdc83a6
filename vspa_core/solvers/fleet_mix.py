"""Searches over how many vehicles of each type to use.

Moving a few riders at a time never trades two cars for a van, so each mix gets runs of its own.
Mixes that look good get longer ones, and their neighbours are tried too.
"""

import math
import threading
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from vspa_core.solvers.cooling import EAGER, HOT, PATIENT, cool
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.kernels.data import NEW_VEHICLE
from vspa_core.solvers.solution import Solution, complete, roster_of

Mix = tuple[int, ...]
_FIRST_ROUNDS, _LATER_ROUNDS = 80, 400  # for each rider
_HOPE = 0.015  # the share of its cost that a plan might lose in another run
_MENDABLE = 0.02  # the share of passengers left out that another run often seats
_RELUCTANCE = 4  # small changes


@dataclass
class _Trial:
    """`solution` is the parent mix's until the first run. `fixed_change` is from that mix."""

    solution: Solution
    fixed_change: float = 0.0
    runs: int = 0
    least_estimate: float = math.inf  # of the cost with everyone seated, over its runs


class FleetMixes:
    """Both of the optimiser's threads may call `step`."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._problem = incumbent, incumbent.problem
        crews = self._problem.day.crews
        self._fixed_costs = dict(
            zip(crews["type"].tolist(), crews["fixed_cost"].tolist(), strict=True)
        )
        self._trials: dict[Mix, _Trial] = {}
        self._lock = threading.Lock()

    @property
    def matter(self) -> bool:
        return self._problem.day.reuse and len(self._fixed_costs) > 1

    def step(self, seed: int) -> None:
        with self._lock:
            self._enter(self._incumbent.best)
            mix, trial = max(self._trials.items(), key=lambda entry: self._promise(entry[1]))
            trial.runs += 1
            runs = trial.runs
        problem = self._problem.with_counts(np.array(mix, np.int64))
        roster = roster_of(problem, trial.solution.routes, seed)
        complete(problem, roster)
        rounds = problem.size * (_FIRST_ROUNDS if runs == 1 else _LATER_ROUNDS)
        # A mix that seats everyone is after cost, which a calmer and longer run finds best.
        calm = runs > 1 and not trial.solution.left_out
        found = cool(
            self._incumbent,
            roster,
            rounds * (2 if calm else 1),
            HOT,
            reluctance=_RELUCTANCE * problem.small_change * np.sqrt(problem.priorities),
            impatience=PATIENT if calm else EAGER,
            within=problem,
        )
        assert found is not None
        with self._lock:
            trial.solution, trial.fixed_change = found, 0.0
            trial.least_estimate = min(trial.least_estimate, self._estimate(found))
            if found.left_out < _MENDABLE * problem.priorities.sum():
                self._enter(found)

    def _promise(self, trial: _Trial) -> float:
        """Roughly what one more run can be expected to save."""
        solution = trial.solution
        share = solution.left_out / self._problem.priorities.sum()
        estimate = min(trial.least_estimate, self._estimate(solution) + trial.fixed_change / 2)
        hoped = estimate * (1 - _HOPE / (1 + trial.runs * (not solution.left_out)))
        saving = self._incumbent.best.cost * (1 + self._behind()) - hoped
        chance = math.exp(-((max(0, share - self._behind()) / _MENDABLE) ** 2)) / (1 + trial.runs)
        return float(saving * chance if saving > 0 else saving)

    def _estimate(self, solution: Solution) -> float:
        return float(solution.cost * (1 + 2 * solution.left_out / self._problem.priorities.sum()))

    def _behind(self) -> float:
        return float(self._incumbent.best.left_out / self._problem.priorities.sum())

    def _enter(self, solution: Solution) -> None:
        day, routes = self._problem.day, solution.routes
        types = day.crews["type"][routes[routes[:, 1] == NEW_VEHICLE, 2]]
        mix = np.bincount(types, minlength=day.type_counts.size)
        changes = [{}, *({kind: step} for kind in self._fixed_costs for step in (-1, 1))]
        for fewer, more in permutations(self._fixed_costs, 2):
            changes += [{fewer: -lost, more: gained} for lost, gained in ((1, 1), (1, 2), (2, 1))]
        for change in changes:
            other = mix + [change.get(kind, 0) for kind in range(mix.size)]
            if other.any() and (other >= 0).all() and (other <= day.type_counts).all():
                fixed_change = sum(self._fixed_costs[kind] * step for kind, step in change.items())
                fresh = _Trial(solution, fixed_change)
                known = self._trials.setdefault(tuple(other.tolist()), fresh)
                if not change and solution.objective < known.solution.objective:
                    known.solution, known.fixed_change = solution, 0.0
                elif not known.runs and self._promise(fresh) > self._promise(known):
                    known.solution, known.fixed_change = solution, fixed_change
