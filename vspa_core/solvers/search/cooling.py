"""One run of the annealing kernel, from hot to cold, in slices that let it be stopped."""

import math
import time
from dataclasses import dataclass

import numpy as np

from vspa_core.solvers.budget import Budget
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.kernels.records import Instance, Ints
from vspa_core.solvers.search.kernels.annealing import Search, anneal
from vspa_core.solvers.solution import Solution, roster_of, seat_the_rest, solution_of

TUNE = np.array([0.05, 0.1, 10, 0.6, 0.8, 0.3, 0.4, 0.7, 0.8, 0.015, 0.5, 2, 1, 3, 1.0])
_CALMING_ROUNDS = 20_000
_SLICE_S = 0.02


@dataclass(frozen=True, kw_only=True)
class Mood:
    """In the problem's small changes. With a `reluctance`, riders may be left out at that price."""

    hot: float
    cold: float
    reluctance: float = math.inf
    impatience: float = 0.0
    until_seated: bool = False


def cool(
    incumbent: Incumbent,
    routes: Ints,
    mood: Mood,
    *,
    rounds: float,
    seed: int,
    fleet: Instance | None = None,
    budget: Budget | None = None,
) -> Solution:
    """Offers each better plan to the incumbent, and returns the run's own best.

    It is cold after `rounds` or at the budget's end. `fleet` is the instance with other vehicles.
    """
    problem, budget = incumbent.problem, budget or incumbent.budget
    day, unit, size = fleet or problem.instance, problem.small_change, problem.size
    roster = roster_of(day, routes, seed)
    seat_the_rest(problem, day, roster)
    calm = np.minimum(mood.reluctance * unit * np.sqrt(problem.priorities), problem.penalties)
    search = Search(
        problem.nearest,
        calm.copy(),
        problem.penalties,
        np.empty((size, 3), np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size),
        TUNE,
    )
    best = solution_of(problem, roster)
    record, seated, routes = best.objective, not best.left_out, best.routes
    allowed_s, done, batch = budget.remaining_s, 0, 100
    while done < rounds and not budget.spent and not (seated and mood.until_seated):
        timed = 1 - budget.remaining_s / allowed_s if math.isfinite(allowed_s) else 0
        temperature = unit * mood.hot * (mood.cold / mood.hot) ** max(done / rounds, timed)
        started = time.perf_counter()
        rows, record = anneal(
            day, roster, search, batch, temperature, mood.impatience * unit, record
        )
        pace = batch / max(time.perf_counter() - started, 1e-6)
        search.reluctance[:] += (calm - search.reluctance) * -math.expm1(-batch / _CALMING_ROUNDS)
        done += batch
        batch = int(max(20, min(pace * _SLICE_S, rounds / 10)))
        if rows >= 0:
            routes, seated = search.best_routes[:rows].copy(), rows == size
            incumbent.offer_routes(routes, record + _hire(incumbent, day, routes))
    return solution_of(problem, roster_of(problem.instance, routes))


def _hire(incumbent: Incumbent, fleet: Instance, routes: Ints) -> float:
    """The fixed costs that `fleet` does not count."""
    crews = routes[routes[:, 1] == 2, 2]
    return float(
        (incumbent.problem.instance.crews["fixed_cost"] - fleet.crews["fixed_cost"])[crews].sum()
    )
