"""The paper's two methods. Both build trips first, and then hand them to vehicles."""

import math
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, takewhile

import numpy as np

from vspa_core.model.settings import Weights
from vspa_core.solvers.budget import Budget
from vspa_core.solvers.kernels.data import Ints
from vspa_core.solvers.kernels.insertion import insert_each
from vspa_core.solvers.kernels.savings import CHAIN, join_pairs, list_pairs, read_chains
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.solution import Solution, assign

WEIGHT_GRID = tuple(Weights(a1 / 10, a3 / 10) for a1 in range(10) for a3 in range(10))
_PAIR_BATCH = 1 << 17
_RIDERS_IN_A_BATCH = 3_000  # few enough that a cancelled grid stops soon


def trip_sizes(problem: Problem) -> list[int]:
    """A mixed fleet may do best with trips built for any one of its sizes."""
    return sorted(set(problem.day.crews["seats"].tolist())) or [1]


def seed_orders(problem: Problem) -> Ints:
    free = np.flatnonzero(problem.day.riders["pinned"] < 0)
    riders = problem.day.riders[free]
    keys = (-riders["direct_km"].round(9), riders["opens"].round(6), riders["closes"])
    return np.array([free[np.lexsort((riders["rank"], key))] for key in keys], np.int64)


def insertion(problem: Problem, weightings: Sequence[Weights], budget: Budget) -> list[Solution]:
    """One solution for each weighting, on two cores. When the budget ends, the first few only."""
    orders, sizes = seed_orders(problem), trip_sizes(problem)
    day = problem.tabulated_day() if len(weightings) > 1 else problem.day
    weights = np.array([(each.alpha1, each.alpha3) for each in weightings], float).reshape(-1, 2)
    simple = problem.has_car_for_every_trip
    batch = max(1, _RIDERS_IN_A_BATCH // max(1, problem.size)) if simple else 1

    def run(start: int) -> list[Solution]:
        if start and budget.spent:
            return []
        built = [insert_each(day, orders, n, weights[start : start + batch]) for n in sizes]
        if simple:
            routes, costs = built[0]
            return [Solution(r, c, 0, c) for r, c in zip(routes, costs.tolist(), strict=True)]
        return [min((assign(problem, trips[0]) for trips, _ in built), key=lambda s: s.objective)]

    starts = range(0, len(weights), batch)
    if len(starts) == 1:
        return run(0)
    with ThreadPoolExecutor(2) as pool:
        return list(chain.from_iterable(takewhile(bool, pool.map(run, starts))))


def savings(problem: Problem, cancel: threading.Event | None = None) -> Solution:
    """When cancelled, it gives the trips joined so far."""
    cancel = cancel or threading.Event()
    built = (_join_trips(problem, seats, cancel) for seats in trip_sizes(problem))
    return min((assign(problem, trips) for trips in built), key=lambda s: s.objective)


def _join_trips(problem: Problem, seats: int, cancel: threading.Event) -> Ints:
    day, riders = problem.day, problem.day.riders
    chains = np.zeros(problem.size, CHAIN)
    chains["opens"], chains["closes"] = riders["opens"], riders["closes"]
    chains["load"], chains["ride_km"] = riders["party"], riders["direct_km"]
    chains["spare_km"] = riders["max_ride_km"] - riders["direct_km"]
    chains["next"], chains["previous"], chains["other_end"] = -1, -1, np.arange(problem.size)
    by_id = np.argsort(riders["rank"]).astype(np.int64)
    worthwhile = _least_saving_km(problem, seats)
    batch = _PAIR_BATCH
    room = batch + problem.size
    new_pairs, new_savings = np.empty(room, np.int64), np.empty(room)
    last = (math.inf, 0)
    while True:
        pairs, saved, floor, rank = new_pairs[:0], new_savings[:0], worthwhile, 0
        while rank < problem.size:
            if cancel.is_set():
                return read_chains(day, chains)
            count, rank = list_pairs(
                day, chains, by_id, seats, rank, floor, last, new_pairs, new_savings
            )
            pairs = np.concatenate([pairs, new_pairs[:count]])
            saved = np.concatenate([saved, new_savings[:count]])
            order = np.lexsort((pairs, -saved))[:batch]
            pairs, saved = pairs[order], saved[order]
            if len(pairs) == batch:
                floor = float(saved[-1])
        join_pairs(day, chains, by_id, seats, pairs)
        if len(pairs) < batch:
            return read_chains(day, chains)
        last = (float(saved[-1]), int(pairs[-1]))


def _least_saving_km(problem: Problem, seats: int) -> float:
    """A join pays when the km that it adds cost less than the vehicle that it saves."""
    for crew in problem.day.crews[problem.day.crews["seats"] == seats]:
        if crew["cost_per_km"] > 0:
            return float(-crew["fixed_cost"] / crew["cost_per_km"])
    return -math.inf
