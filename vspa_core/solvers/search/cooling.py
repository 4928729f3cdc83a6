"""One run of the annealing kernel, from hot to cold, in slices that let it be stopped."""

import math
import time
from typing import NamedTuple

import numpy as np

from vspa_core.solvers.budget import Budget
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.kernels.records import NEW_VEHICLE, Floats, Instance, Ints
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.search.kernels.annealing import Search, anneal
from vspa_core.solvers.solution import Solution, roster_of, solution_of

# A rider left out forgets its reluctance over about this many rounds.
_CALMING_ROUNDS = 100_000
# Between slices, a run hears of its budget's end.
_SLICE_S = 0.02


class Mood(NamedTuple):
    """The first and last temperatures, in the problem's small changes, and a round's size.

    A rider may be left out at a `reluctance`, which grows by `impatience` while it stays out.
    Both are shares of a plan's cost for each passenger.
    """

    hot: float
    cold: float
    most_taken: int = 6
    reluctance: float = math.inf
    impatience: float = 0.0


def cool(
    incumbent: Incumbent,
    routes: Ints,
    mood: Mood,
    budget: Budget,
    *,
    rounds: float,
    seed: int,
    counts: Ints | None = None,
    grudges: Floats | None = None,
    most_vehicles: int | None = None,
) -> Solution:
    """Offers each better plan to the incumbent, and returns the run's own best.

    It is cold after `rounds` or at the budget's end. With `counts`, that many vehicles of each
    type are paid for already, and the run ends once it has seated everyone in them.
    `grudges` carry each rider's added reluctance from one run to the next.
    """
    problem, size = incumbent.problem, incumbent.problem.size
    day = problem.instance if counts is None else _paid_for(problem.instance, counts)
    hires = problem.instance.crews["fixed_cost"] - day.crews["fixed_cost"]
    roster = roster_of(problem, routes, seed=seed, fleet=day)
    if most_vehicles is not None:
        roster.totals["most_working"] = most_vehicles
    per_passenger = max(incumbent.best.cost / day.riders["party"].sum(), problem.small_change)
    calm = np.minimum(mood.reluctance * per_passenger * _awkwardness(problem), problem.penalties)
    search = Search(
        nearest=problem.nearest,
        most_taken=mood.most_taken,
        reluctance=calm + (0 if grudges is None else grudges),
        penalty=problem.penalties,
        best_routes=np.empty((size, 3), np.int64),
        left_out=np.empty(size, np.int64),
        loose=np.empty(size, np.int64),
        keys=np.empty(size),
    )
    start = solution_of(problem, roster)
    routes, record = start.routes, start.objective
    allowed_s, done, batch = budget.remaining_s, 0, 100
    while done < rounds and not budget.spent and (counts is None or len(routes) < size):
        timed = 1 - budget.remaining_s / allowed_s if math.isfinite(allowed_s) else 0
        heat = mood.hot * (mood.cold / mood.hot) ** max(done / rounds, timed)
        started, impatience = time.perf_counter(), mood.impatience * per_passenger
        rows, record = anneal(
            day, roster, search, batch, heat * problem.small_change, impatience, record
        )
        pace = batch / max(time.perf_counter() - started, 1e-6)
        search.reluctance[:] += (calm - search.reluctance) * -math.expm1(-batch / _CALMING_ROUNDS)
        done += batch
        batch = int(max(20, min(pace * _SLICE_S, rounds / 10, 2 * batch)))
        if rows >= 0:
            routes = search.best_routes[:rows].copy()
            hired = hires[routes[routes[:, 1] == NEW_VEHICLE, 2]].sum()
            incumbent.offer_routes(routes, record + hired)
    if grudges is not None:
        grudges[:] = search.reluctance - calm
    best = solution_of(problem, roster_of(problem, routes, seat_all=False))
    incumbent.offer(best)
    return best


def _awkwardness(problem: Problem) -> Floats:
    """Large parties and far doors are the dearest to seat, and so the most tempting to leave."""
    km = problem.instance.riders["direct_km"] + 1e-9
    return np.sqrt(problem.priorities) * (1 + km / km.mean()) / 2


def _paid_for(day: Instance, counts: Ints) -> Instance:
    crews = day.crews.copy()
    crews["fixed_cost"] = 0
    return day._replace(crews=crews, type_counts=counts)
