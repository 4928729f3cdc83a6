"""The cost of each level of service."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

from vspa_core.model.booking import Booking
from vspa_core.model.commitments import NO_COMMITMENTS, Commitments
from vspa_core.model.plan import Method
from vspa_core.model.settings import Service, Settings, Weights
from vspa_core.model.tradeoff import CURVE_ALPHAS, CostPoint, Points
from vspa_core.planning.planner import Planner
from vspa_core.planning.pool import PlanPool
from vspa_core.planning.solve import check_search
from vspa_core.planning.surface import explore
from vspa_core.solvers.budget import Budget
from vspa_core.solvers.paper.heuristics import WEIGHT_GRID, insertion, savings
from vspa_core.solvers.warm_up import warm_up
from vspa_core.travel.network import Network

DEFAULT_LIMIT_S = 30.0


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
    budget, pool = Budget.of(time_limit_s or DEFAULT_LIMIT_S, cancel), PlanPool(commitments)

    def report() -> None:
        if on_progress and not budget.spent:
            on_progress(pool.points(alphas, betas))

    explore(planner, pool, alphas, betas, budget, seed=seed, on_progress=report)
    return pool.points(alphas, betas)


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
        points.append(CostPoint.of(planner.plan(best, service, method), service))
        if on_progress:
            on_progress(tuple(points))
    return tuple(points)
