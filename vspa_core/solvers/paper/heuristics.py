"""The paper's two methods. Both build trips first, and then hand them to vehicles."""

import math
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, takewhile

import numpy as np

from vspa_core.model.settings import Weights
from vspa_core.solvers.budget import Budget
from vspa_core.solvers.kernels.records import Ints, layout
from vspa_core.solvers.paper.kernels.insertion import insert_each
from vspa_core.solvers.paper.kernels.savings import Chain, join_pairs, list_pairs, read_chains
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.solution import Solution, assign

WEIGHT_GRID = tuple(Weights(a1 / 10, a3 / 10) for a1 in range(10) for a3 in range(10))
_PAIR_BATCH = 1 << 17
_RIDERS_IN_A_BATCH = 3_000  # few enough that a cancelled grid stops soon


def trip_rooms(problem: Problem) -> list[int]:
    """A mixed fleet may do best with trips built for any one of its types."""
    crews = np.sort(problem.instance.crews, order=["seats", "room"])
    return list(dict.fromkeys(crews["room"].tolist())) or [1]


def seed_orders(problem: Problem) -> list[Ints]:
    """For each lane. Mirrored, the earliest window to open is the latest to close."""
    everyone, orders = problem.instance.riders, []
    for lane in np.unique(everyone["lane"]).tolist() or [0]:
        own = np.flatnonzero((everyone["pinned"] < 0) & (everyone["lane"] == lane))
        riders = everyone[own]
        opens, closes = riders["opens"].round(6), riders["closes"]
        by_time = np.where(riders["inbound"], opens, -closes.round(6))
        keys = (-riders["direct_km"].round(9), by_time, opens, closes)
        orders.append(np.array([own[np.lexsort((riders["rank"], key))] for key in keys], np.int64))
    return orders


def insertion(problem: Problem, weightings: Sequence[Weights], budget: Budget) -> list[Solution]:
    """One solution for each weighting, on two cores. When the budget ends, the first few only."""
    orders, rooms = seed_orders(problem), trip_rooms(problem)
    weights = np.array([(each.alpha1, each.alpha3) for each in weightings], float).reshape(-1, 2)
    simple = problem.has_car_for_every_trip
    batch = max(1, _RIDERS_IN_A_BATCH // max(1, problem.size)) if simple else 1

    def build(room: int, start: int) -> tuple[Ints, list[float]]:
        own = weights[start : start + batch]
        routes, costs = zip(
            *(insert_each(problem.instance, o, room, own) for o in orders), strict=True
        )
        return np.concatenate(routes, axis=1), np.sum(costs, axis=0).tolist()

    def run(start: int) -> list[Solution]:
        if start and budget.spent:
            return []
        built = [build(room, start) for room in rooms]
        if simple:
            return [Solution(routes, cost, 0, cost) for routes, cost in zip(*built[0], strict=True)]
        return [min((assign(problem, trips[0]) for trips, _ in built), key=lambda s: s.objective)]

    starts = range(0, len(weights), batch)
    if len(starts) == 1:
        return run(0)
    with ThreadPoolExecutor(2) as pool:
        return list(chain.from_iterable(takewhile(bool, pool.map(run, starts))))


def savings(problem: Problem, cancel: threading.Event | None = None) -> Solution:
    """When cancelled, it gives the trips joined so far."""
    cancel = cancel or threading.Event()
    built = (_join_trips(problem, room, cancel) for room in trip_rooms(problem))
    return min((assign(problem, trips) for trips in built), key=lambda s: s.objective)


def _join_trips(problem: Problem, room: int, cancel: threading.Event) -> Ints:
    day, riders = problem.instance, problem.instance.riders
    chains = np.zeros(problem.size, layout(Chain))
    chains["opens"], chains["closes"] = riders["opens"], riders["closes"]
    chains["load"], chains["other_end"] = riders["load"], np.arange(problem.size)
    chains["nearer"] = chains["farther"] = -1
    by_id = np.argsort(riders["rank"]).astype(np.int64)
    worthwhile = _least_saving_km(problem, room)
    batch = _PAIR_BATCH
    new_pairs, new_savings = (
        np.empty(batch + problem.size, np.int64),
        np.empty(batch + problem.size),
    )
    last = (math.inf, 0)
    while True:
        pairs, saved, floor, rank = new_pairs[:0], new_savings[:0], worthwhile, 0
        while rank < problem.size:
            if cancel.is_set():
                return read_chains(day, chains)
            count, rank = list_pairs(
                day, chains, by_id, room, rank, floor, last, new_pairs, new_savings
            )
            pairs = np.concatenate([pairs, new_pairs[:count]])
            saved = np.concatenate([saved, new_savings[:count]])
            order = np.lexsort((pairs, -saved))[:batch]
            pairs, saved = pairs[order], saved[order]
            if len(pairs) == batch:
                floor = float(saved[-1])
        join_pairs(day, chains, by_id, room, pairs)
        if len(pairs) < batch:
            return read_chains(day, chains)
        last = (float(saved[-1]), int(pairs[-1]))


def _least_saving_km(problem: Problem, room: int) -> float:
    """A join pays when the km that it adds cost less than the vehicle that it saves."""
    for crew in problem.instance.crews[problem.instance.crews["room"] == room]:
        if crew["cost_per_km"] > 0:
            return float(-crew["fixed_cost"] / crew["cost_per_km"])
    return -math.inf
