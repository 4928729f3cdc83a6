"""The cost of each level of service."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from vspa_core.model.booking import Booking
from vspa_core.model.commitments import NO_COMMITMENTS, Commitments
from vspa_core.model.plan import Method
from vspa_core.model.settings import Service, Settings, Weights
from vspa_core.model.tradeoff import CURVE_ALPHAS, CostPoint
from vspa_core.planning.planner import Planner
from vspa_core.planning.solve import check_search
from vspa_core.planning.surface import Surface
from vspa_core.solvers.budget import Budget
from vspa_core.solvers.heuristics import WEIGHT_GRID, insertion, savings
from vspa_core.solvers.solution import Solution
from vspa_core.solvers.warm_up import warm_up
from vspa_core.travel.network import Network

DEFAULT_LIMIT_S = 30.0
Points = tuple[CostPoint, ...]


def frontier(
    bookings: Sequence[Booking],
    settings: Settings,
    *,
    method: Method = "best",
    weights: Weights | None = None,
    alphas: Sequence[float] = CURVE_ALPHAS,
    betas: Sequence[float] | None = None,
    time_limit_s: float | None = None,
    seed: int = 0,
    commitments: Commitments = NO_COMMITMENTS,
    on_progress: Callable[[Points], None] | None = None,
    cancel: threading.Event | None = None,
    network: Network | None = None,
) -> Points:
    """A point for each α and β (the settings' β by default), in rising order of β and then α.

    With `best`, cost never falls as α rises while everyone is served, and the search ends after
    `time_limit_s` (30 by default). Insertion and savings give what they find at each level.
    A cancelled run may lack some points.
    """
    check_search(method, time_limit_s, seed)
    warm_up(optimiser=method == "best")
    planner = Planner(bookings, settings, commitments=commitments, network=network)
    betas = betas or (settings.service.beta,)
    if method != "best":
        levels = [replace(settings.service, alpha=a, beta=b) for b in betas for a in alphas]
        budget = Budget.of(time_limit_s, cancel)
        return _by_heuristic(planner, method, weights, levels, budget, on_progress)
    budget = Budget.of(time_limit_s or DEFAULT_LIMIT_S, cancel)
    surface = Surface(planner, alphas, betas)
    reader = _SurfaceReader(planner, surface, budget, on_progress)
    search_budget = budget.within(budget.remaining_s - reader.reading_s)
    surface.sketch(search_budget.within(search_budget.remaining_s / 3), reader.report)
    surface.refine(search_budget, seed, reader.report)
    return reader.points()


def _point(planner: Planner, solution: Solution, service: Service, method: Method) -> CostPoint:
    plan = planner.plan(solution, service, method)
    return CostPoint.of(plan, service, unserved=len(plan.unserved) - planner.refused)


def _by_heuristic(
    planner: Planner,
    method: Method,
    weights: Weights | None,
    levels: list[Service],
    budget: Budget,
    on_progress: Callable[[Points], None] | None,
) -> Points:
    points: list[CostPoint] = []
    for service in sorted(levels, key=lambda level: (level.beta, level.alpha)):
        if budget.cancel.is_set():
            break
        problem = planner.problem(service)
        share = budget.within(0.8 * budget.remaining_s / (len(levels) - len(points)))
        weightings = (weights,) if weights else WEIGHT_GRID
        runs = [savings(problem)] if method == "savings" else insertion(problem, weightings, share)
        best = min(runs, key=lambda run: round(run.objective, 7))
        points.append(_point(planner, best, service, method))
        if on_progress:
            on_progress(tuple(points))
    return tuple(points)


class _SurfaceReader:
    """Makes and checks each solution's plan once, at the highest α where the surface uses it."""

    def __init__(
        self,
        planner: Planner,
        surface: Surface,
        budget: Budget,
        on_progress: Callable[[Points], None] | None,
    ) -> None:
        self._planner, self._surface, self._budget = planner, surface, budget
        self._on_progress = on_progress
        self._known: dict[tuple[Solution, float], CostPoint] = {}
        self._next_report = 0.0

    @property
    def reading_s(self) -> float:
        """A generous guess at the time that `points` takes when every plan is new."""
        cells = self._surface.cells
        return min(
            0.1 + 1.5e-4 * len(self._planner.bookings) * len(cells), self._budget.remaining_s / 2
        )

    def report(self) -> None:
        started = time.perf_counter()
        if self._on_progress and started >= self._next_report and not self._budget.spent:
            self._on_progress(self.points())
            self._next_report = time.perf_counter() + 0.3 + 5 * (time.perf_counter() - started)

    def points(self) -> Points:
        cells, known, points = self._surface.cells, {}, []
        strictest: dict[Solution, Service] = {}
        for cell in sorted(cells, key=lambda cell: -cell.alphas[-1]):
            assert cell.solution is not None
            key = cell.solution, strictest.setdefault(cell.solution, cell.service).alpha
            if key not in self._known:
                if self._budget.cancel.is_set():
                    continue
                self._known[key] = _point(self._planner, cell.solution, cell.service, "best")
            point = known[key] = self._known[key]
            bound = cell.bound
            if bound is not None:
                bound = point.cost - max(0.0, cell.solution.cost - bound)
            points += [
                replace(point, alpha=a, beta=cell.beta, lower_bound=bound) for a in cell.alphas
            ]
        self._known = known
        return tuple(sorted(points, key=lambda point: (point.beta, point.alpha)))
