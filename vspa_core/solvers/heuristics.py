"""The paper's two methods. Both build trips first, and then hand them to vehicles."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from vspa_core.model.settings import Weights
from vspa_core.solvers.budget import Budget
from vspa_core.solvers.kernels.data import Ints
from vspa_core.solvers.kernels.insertion import insert_all
from vspa_core.solvers.kernels.savings import CHAIN, join_pairs, list_pairs, read_chains
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.solution import Solution, assign, one_car_each

WEIGHT_GRID = tuple(Weights(a1 / 10, a3 / 10) for a1 in range(10) for a3 in range(10))
_PAIR_BATCH = 1 << 17
_CORES = 2


def trip_sizes(problem: Problem) -> list[int]:
    """A mixed fleet may do best with trips built for any one of its sizes."""
    return sorted(set(problem.day.crews["seats"].tolist())) or [1]


def seed_orders(problem: Problem) -> Ints:
    free = np.flatnonzero(problem.day.riders["pinned"] < 0)
    riders = problem.day.riders[free]
    keys = (-riders["direct_km"].round(9), riders["opens"].round(6), riders["closes"])
    return np.array([free[np.lexsort((riders["rank"], key))] for key in keys], np.int64)


def insertion(problem: Problem, weightings: Sequence[Weights], budget: Budget) -> list[Solution]:
    """One solution for each weighting. When the budget ends, the first few only."""
    orders, sizes = seed_orders(problem), trip_sizes(problem)

    def run(number: int) -> Solution | None:
        if number and budget.spent:
            return None
        alpha1, alpha3 = float(weightings[number].alpha1), float(weightings[number].alpha3)
        built = [insert_all(problem.day, orders, seats, alpha1, alpha3, -1) for seats in sizes]
        if problem.has_car_for_every_trip:
            return one_car_each(problem, *built[0][:2])
        return min((assign(problem, trips) for trips, *_ in built), key=lambda s: s.objective)

    with ThreadPoolExecutor(_CORES) as pool:
        runs = list(pool.map(run, range(len(weightings))))
    done = runs.index(None) if None in runs else len(runs)
    return [solution for solution in runs[:done] if solution is not None]


def savings(problem: Problem) -> Solution:
    built = (_join_trips(problem, seats) for seats in trip_sizes(problem))
    return min((assign(problem, trips) for trips in built), key=lambda s: s.objective)


def _join_trips(problem: Problem, seats: int, batch: int = _PAIR_BATCH) -> Ints:
    day, riders = problem.day, problem.day.riders
    chains = np.zeros(problem.size, CHAIN)
    chains["opens"], chains["closes"] = riders["opens"], riders["closes"]
    chains["load"], chains["ride_km"] = riders["party"], riders["direct_km"]
    chains["spare_km"] = riders["max_ride_km"] - riders["direct_km"]
    chains["next"], chains["previous"], chains["other_end"] = -1, -1, np.arange(problem.size)
    by_id = np.argsort(riders["rank"]).astype(np.int64)
    worthwhile = _least_saving_km(problem, seats)
    room = batch + problem.size
    new_pairs, new_savings = np.empty(room, np.int64), np.empty(room)
    last = (math.inf, 0)
    while True:
        pairs, saved, floor, rank = new_pairs[:0], new_savings[:0], worthwhile, 0
        while rank < problem.size:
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
