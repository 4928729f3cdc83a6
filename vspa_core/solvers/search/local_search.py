"""Anneals in ever longer cycles, each starting from the best plan so far."""

import time
from itertools import count

import numpy as np

from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.kernels.records import NEW_VEHICLE
from vspa_core.solvers.search.cooling import Mood, cool
from vspa_core.solvers.solution import Solution

HOT, WARM = Mood(hot=0.5, cold=0.03), Mood(hot=0.15, cold=0.03)
SQUEEZE = Mood(hot=0.5, cold=0.1, reluctance=4, impatience=0.1, until_seated=True)


def improve(incumbent: Incumbent, seed: int) -> None:
    problem, seeds = incumbent.problem, count(seed)
    rounds, cycle_s = 40 * problem.size + 500, 0.0
    while not incumbent.budget.spent:
        if incumbent.budget.remaining_s < cycle_s * 6:
            rounds *= 100
        started = time.perf_counter()
        cool(incumbent, incumbent.best.routes, HOT, rounds=rounds, seed=next(seeds))
        cycle_s = time.perf_counter() - started
        while squeeze(incumbent, rounds, next(seeds)):
            pass
        rounds *= 2


def polish(incumbent: Incumbent, start: Solution, seed: int) -> None:
    incumbent.offer(start)
    cool(incumbent, start.routes, WARM, rounds=15 * incumbent.problem.size, seed=seed)


def squeeze(incumbent: Incumbent, rounds: int, seed: int) -> bool:
    problem, start = incumbent.problem, incumbent.best
    day, routes = problem.instance, start.routes
    if start.left_out or start.vehicles < 2 or day.riders["pinned"].max() >= 0:
        return False
    owner = np.cumsum(routes[:, 1] == NEW_VEHICLE) - 1
    kept = routes[owner != np.bincount(owner).argmin()]
    counts = np.bincount(
        day.crews["type"][kept[kept[:, 1] == NEW_VEHICLE, 2]], minlength=day.type_counts.size
    )
    crews = day.crews.copy()
    crews["fixed_cost"] = 0
    cool(
        incumbent,
        kept,
        SQUEEZE,
        rounds=rounds,
        seed=seed,
        fleet=day._replace(crews=crews, type_counts=counts),
    )
    return incumbent.best.vehicles < start.vehicles
