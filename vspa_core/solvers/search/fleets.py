"""The search for plans, as a search over how many vehicles of each type to use.

Moving a few riders at a time never saves a van, nor trades two cars for one. So each mix of
vehicles gets runs of its own: first to seat everyone, and then to cut the km. Mixes that look
good get more runs, and their neighbours are tried too. The last run polishes the best plan.
"""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, permutations

import numpy as np

from vspa_core.solvers.budget import Budget
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.kernels.records import NEW_VEHICLE, Floats, Ints
from vspa_core.solvers.search.cooling import Mood, cool
from vspa_core.solvers.solution import Solution, carry_over

Mix = tuple[int, ...]
# Tight days of reused vehicles need more heat to change at all. Both are by `Problem.reuse`.
_SEATING = {False: Mood(0.3, 0.05, 6, 2.0, 0.03), True: Mood(5.0, 2.0, 8, 4.0, 0.25)}
_CUTTING = {False: Mood(0.5, 0.03, 6), True: Mood(2.0, 0.05, 16)}
# Rounds for each rider in a mix's first runs. Most mixes soon prove enough, or far too few.
_SEATING_ROUNDS, _CUTTING_ROUNDS, _GROWTH = 10, 50, 2.2
# The share of the time that goes to the last run, and the most that goes to any other.
_LAST_RUN, _LONGEST_RUN = 0.3, 0.15
_HOPE = 0.05  # the share of its cost that a newly seated plan loses in all its runs
_DOUBT = 0.012  # of an estimate
_MENDABLE = 0.05  # the share of passengers, left out by a first run, that later ones often seat


@dataclass
class _Trial:
    """Until the first run, `solution` is another mix's, and the two figures are guesses."""

    solution: Solution
    estimate: float  # of the cost with everyone seated
    shortfall: float
    seatings: int = 0
    cuttings: int = 0
    grudges: Floats | None = None


class FleetSearch:
    """Both of the optimiser's threads may call `run`."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        self._incumbent, self._problem = incumbent, incumbent.problem
        crews = self._problem.instance.crews
        self._fixed_costs = dict(
            zip(crews["type"].tolist(), crews["fixed_cost"].tolist(), strict=True)
        )
        self._seats = np.zeros(self._problem.instance.type_counts.size)
        self._seats[crews["type"]] = crews["seats"]
        self._passengers = int(self._problem.priorities.sum())
        self._trials: dict[Mix, _Trial] = {}
        self._seeds, self._lock = count(seed << 20), threading.Lock()
        self._allowed_s = incumbent.budget.remaining_s

    def run(self) -> None:
        """Returns when the incumbent's budget ends."""
        incumbent, budget = self._incumbent, self._incumbent.budget
        while budget.remaining_s > _LAST_RUN * self._allowed_s:
            self._step()
        mood = _CUTTING[self._problem.reuse]
        cool(
            incumbent, incumbent.best.routes, mood, budget, rounds=math.inf, seed=next(self._seeds)
        )

    def _step(self) -> None:
        incumbent, problem = self._incumbent, self._problem
        with self._lock:
            self._enter(incumbent.best)
            mix, trial = max(self._trials.items(), key=lambda entry: self._promise(*entry))
            seated = self._is_seated(mix, trial)
            trial.seatings, trial.cuttings = trial.seatings + (not seated), trial.cuttings + seated
        spare_s = incumbent.budget.remaining_s - _LAST_RUN * self._allowed_s
        budget = incumbent.budget.within(min(_LONGEST_RUN * self._allowed_s, max(spare_s, 0.01)))
        found = self._cut(trial, budget) if seated else self._seat(mix, trial, budget)
        if found.left_out:  # With more vehicles for those, it may still be the best plan yet.
            incumbent.offer(carry_over(problem, found.routes))
        with self._lock:
            if not seated or found.objective < trial.solution.objective:
                self._keep(trial, found)
            if self._shortfall(found) < _MENDABLE / 5:
                self._enter(found)

    def _rounds(self, first: int, run: int) -> float:
        return first * (self._problem.size + 10) * _GROWTH ** min(run - 1, 20)

    def _seat(self, mix: Mix, trial: _Trial, budget: Budget) -> Solution:
        if trial.grudges is None:
            trial.grudges = np.zeros(self._problem.size)
        return cool(
            self._incumbent,
            self._busiest_first(trial.solution.routes),
            _SEATING[self._problem.reuse],
            budget,
            rounds=self._rounds(_SEATING_ROUNDS, trial.seatings),
            seed=next(self._seeds),
            counts=np.array(mix, np.int64),
            grudges=trial.grudges,
        )

    def _cut(self, trial: _Trial, budget: Budget) -> Solution:
        return cool(
            self._incumbent,
            trial.solution.routes,
            _CUTTING[self._problem.reuse],
            budget,
            rounds=self._rounds(_CUTTING_ROUNDS, trial.cuttings),
            seed=next(self._seeds),
            # While it is hot, a run would hire cheap vehicles back and leave its mix.
            most_vehicles=trial.solution.vehicles if self._problem.reuse else None,
        )

    def _promise(self, mix: Mix, trial: _Trial) -> float:
        """Roughly what one more run can be expected to save, for its length."""
        hoped = trial.estimate * (1 - _HOPE / _GROWTH ** min(trial.cuttings, 30))
        saving = self._estimate(self._incumbent.best) - hoped
        if self._is_seated(mix, trial):
            return saving / _GROWTH ** min(trial.cuttings + 2, 30) if saving > 0 else saving
        chance = math.exp(-trial.shortfall * max(1, trial.seatings) ** 1.5 / _MENDABLE * 2)
        # The estimate is rough, so even a mix that looks a little dearer may save.
        doubt = _DOUBT * trial.estimate + 1e-9
        saving = doubt * float(np.logaddexp(0, saving / doubt))
        return saving * chance / _GROWTH ** min(trial.seatings, 30)

    def _is_seated(self, mix: Mix, trial: _Trial) -> bool:
        return self._mix_of(trial.solution) == mix and not self._shortfall(trial.solution)

    def _estimate(self, solution: Solution) -> float:
        return solution.cost * (1 + 1.5 * solution.left_out / self._passengers)

    def _keep(self, trial: _Trial, solution: Solution) -> None:
        trial.solution, trial.estimate = solution, self._estimate(solution)
        trial.shortfall = self._shortfall(solution)

    def _shortfall(self, solution: Solution) -> float:
        return max(0, solution.left_out - self._incumbent.best.left_out) / self._passengers

    def _mix_of(self, solution: Solution) -> Mix:
        day, routes = self._problem.instance, solution.routes
        types = day.crews["type"][routes[routes[:, 1] == NEW_VEHICLE, 2]]
        return tuple(np.bincount(types, minlength=day.type_counts.size).tolist())

    def _busiest_first(self, routes: Ints) -> Ints:
        """Vehicles that a mix has no room for are then those with least to rehome, and no locks."""
        vehicle = np.cumsum(routes[:, 1] == NEW_VEHICLE) - 1
        locked = self._problem.instance.riders["pinned"][routes[:, 0]] >= 0
        weight = np.bincount(vehicle, 1 + len(routes) * locked)
        return routes[np.argsort(-weight[vehicle] + vehicle / (len(routes) + 1), kind="stable")]

    def _changes(self) -> Iterator[dict[int, int]]:
        yield from ({kind: -1} for kind in self._fixed_costs)
        if self._problem.reuse:  # A vehicle with one trip is hired or changed by the kernel itself.
            yield from ({kind: 1} for kind in self._fixed_costs)
            for fewer, more in permutations(self._fixed_costs, 2):
                yield from (
                    {fewer: -lost, more: gained} for lost, gained in ((1, 1), (1, 2), (2, 1))
                )

    def _enter(self, solution: Solution) -> None:
        mix, estimate = self._mix_of(solution), self._estimate(solution)
        shortfall = self._shortfall(solution)
        own = self._trials.setdefault(mix, _Trial(solution, estimate, shortfall))
        if self._mix_of(own.solution) != mix or solution.objective < own.solution.objective:
            self._keep(own, solution)
        for change in self._changes():
            other = np.array(mix) + [change.get(kind, 0) for kind in range(len(mix))]
            if (
                other.any()
                and (other >= 0).all()
                and (other <= self._problem.instance.type_counts).all()
            ):
                # A smaller fleet drives farther, which takes back part of what it saves.
                guess = estimate + 0.6 * sum(
                    self._fixed_costs[kind] * n for kind, n in change.items()
                )
                lost = max(0.0, 1 - self._seats @ other / max(1, self._seats @ mix))
                new = _Trial(solution, guess, shortfall + lost / 4)
                known = self._trials.setdefault(key := tuple(other.tolist()), new)
                untried = not (known.seatings + known.cuttings or self._is_seated(key, known))
                if untried and guess < known.estimate:
                    self._trials[key] = new
