"""The entry point: one day, one level of service, one plan."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean

from vspa_core.errors import InputError
from vspa_core.model.booking import Booking, Unserved
from vspa_core.model.checks import require_positive, require_whole
from vspa_core.model.commitments import NO_COMMITMENTS, Commitments
from vspa_core.model.plan import METHODS, GridSummary, Method, Plan
from vspa_core.model.settings import Settings, Weights
from vspa_core.planning.planner import Planner
from vspa_core.solvers.budget import Budget
from vspa_core.solvers.optimiser import first_bound, optimise
from vspa_core.solvers.paper.heuristics import WEIGHT_GRID, insertion, savings
from vspa_core.solvers.solution import Solution
from vspa_core.solvers.warm_up import warm_up
from vspa_core.travel.network import Network

DEFAULT_LIMIT_S = 10.0
# Past this much work, a cancelled search returns the last plan that it reported.
_SLOW_PLAN_S = 0.1


def solve(
    bookings: Sequence[Booking],
    settings: Settings,
    *,
    method: Method = "best",
    weights: Weights | None = None,
    time_limit_s: float | None = None,
    seed: int = 0,
    warm_start: Plan | None = None,
    commitments: Commitments = NO_COMMITMENTS,
    unusable: Sequence[Unserved] = (),
    on_progress: Callable[[Plan], None] | None = None,
    cancel: threading.Event | None = None,
    network: Network | None = None,
) -> Plan:
    """Plans a day. The result has passed the rule checker.

    With no `weights`, insertion tries the whole grid. `best` searches for `time_limit_s`
    (10 by default) or until it has a proof, and calls `on_progress` with each better plan or
    bound. Setting `cancel` makes it return the best plan so far.
    """
    check_search(method, time_limit_s, seed)
    warm_up(optimiser=method == "best")
    planner = Planner(
        bookings, settings, commitments=commitments, unusable=unusable, network=network
    )
    if method == "best" and time_limit_s is None:
        time_limit_s = DEFAULT_LIMIT_S
    search = Search(planner, method, Budget.of(time_limit_s, cancel), warm_start, on_progress)
    if method == "best":
        search.start_quickly(weights or settings.weights)
        search.report()
        if weights is None:
            search.insert(None)
        search.optimise(seed)
    elif method == "insertion":
        search.insert(weights)
    else:
        search.save()
    return search.result()


def quick_plan(planner: Planner, method: Method, starts: Sequence[Plan] = ()) -> Plan:
    """A plan with no search, by the settings' weights. Vehicles are named as in `starts[0]`."""
    warm_up(optimiser=False)
    search = Search(planner, method, Budget(), next(iter(starts), None))
    if method == "best":
        search.start_quickly(planner.settings.weights, starts[1:])
    elif method == "insertion":
        search.insert(planner.settings.weights)
    else:
        search.save()
    return search.result()


def check_search(method: Method, time_limit_s: float | None, seed: int) -> None:
    if method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    if time_limit_s is not None:
        require_positive("The time limit", time_limit_s)
    require_whole("The seed", seed, 0)


class Search:
    """Keeps the best solution that any step has found, and makes plans of it sparingly."""

    def __init__(
        self,
        planner: Planner,
        method: Method,
        budget: Budget,
        warm_start: Plan | None = None,
        on_progress: Callable[[Plan], None] | None = None,
    ) -> None:
        self._started = time.perf_counter()
        self._planner, self._method, self._budget = planner, method, budget
        self._warm_start, self._on_progress = warm_start, on_progress
        self._problem = planner.problem(planner.settings.service)
        self._best: Solution | None = None
        self._bound: float | None = None
        self._weights: Weights | None = None
        self._grid: GridSummary | None = None
        self._built: tuple[Solution, Plan] | None = None
        self._reported: Plan | None = None
        self._next_report = 0.0
        self._plan_s = 2e-4 * self._problem.size  # until one has been timed

    def _offer(self, solution: Solution | None) -> None:
        if solution and (self._best is None or solution.objective < self._best.objective - 1e-9):
            self._best = solution

    def _search_budget(self) -> Budget:
        """Leaves time to make the last plan, and to finish one that is being reported."""
        plans = 2 if self._on_progress else 1
        return self._budget.within(self._budget.remaining_s - 0.02 - 1.25 * plans * self._plan_s)

    def save(self) -> None:
        self._offer(savings(self._problem, self._budget.cancel))

    def insert(self, weights: Weights | None) -> None:
        weightings = WEIGHT_GRID if weights is None else (weights,)
        runs = insertion(self._problem, weightings, self._search_budget())
        # Rounding makes a tie go to the first weighting, whatever order the km were summed in.
        winner = min(range(len(runs)), key=lambda number: round(runs[number].objective, 7))
        self._offer(runs[winner])
        self._weights = weightings[winner]
        if len(runs) == len(WEIGHT_GRID):
            worst = max(runs, key=lambda run: run.objective)
            costs = runs[winner].cost, fmean(run.cost for run in runs), worst.cost
            self._grid = GridSummary(*map(self._planner.full_cost, costs))

    def start_quickly(self, weights: Weights, more_starts: Sequence[Plan] = ()) -> None:
        for plan in filter(None, (self._warm_start, *more_starts)):
            self._offer(self._planner.solution(plan, self._problem))
        self.save()
        self.insert(weights)
        assert self._best is not None
        self._bound = first_bound(self._problem, self._best)

    def optimise(self, seed: int) -> None:
        def on_progress(solution: Solution, bound: float | None) -> None:
            self._best, self._bound = solution, bound
            if not budget.spent:
                self.report()

        assert self._best is not None
        budget = self._search_budget()
        self._best, self._bound = optimise(
            self._problem, self._best, budget, seed=seed, on_progress=on_progress
        )

    def report(self) -> None:
        if self._on_progress is None or time.perf_counter() < self._next_report:
            return
        plan, last = self._plan(), self._reported
        if (
            last is None
            or plan.vehicles is not last.vehicles
            or plan.lower_bound != last.lower_bound
        ):
            self._reported = plan
            self._on_progress(plan)
            self._next_report = time.perf_counter() + 0.1 + 10 * self._plan_s

    def result(self) -> Plan:
        if self._budget.cancel.is_set() and self._reported and self._plan_s > _SLOW_PLAN_S:
            return self._reported
        return self._plan()

    def _plan(self) -> Plan:
        assert self._best is not None
        planner = self._planner
        if self._built is None or self._built[0] is not self._best:
            started = time.perf_counter()
            service, old = planner.settings.service, self._warm_start
            self._built = (
                self._best,
                planner.plan(self._best, service, self._method, named_after=old),
            )
            self._plan_s = time.perf_counter() - started
        return replace(
            planner.with_bound(self._built[1], self._best, self._bound),
            seconds=time.perf_counter() - self._started,
            weights=self._weights,
            grid=self._grid,
        )
