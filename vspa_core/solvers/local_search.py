"""Anneals in ever longer cycles, each starting from the best plan so far."""

import math
import time
from itertools import count

import numpy as np

from vspa_core.solvers.cooling import HOT, WARM, cool
from vspa_core.solvers.fleet_mix import FleetMixes
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.kernels.annealing import dismiss_vehicle
from vspa_core.solvers.solution import Solution, roster_of

_FIRST_CYCLE_ROUNDS = 40  # for each rider
_GROWTH = 2.0
_CYCLES_BEFORE_MIXES = 2


def improve(incumbent: Incumbent, mixes: FleetMixes, seed: int) -> None:
    """Returns when the incumbent's budget ends."""
    problem, seeds = incumbent.problem, count(seed)
    rounds, cycles, cycle_s = _FIRST_CYCLE_ROUNDS * problem.size + 500, 0, 0.0
    while not incumbent.budget.spent:
        if mixes.matter and cycles >= _CYCLES_BEFORE_MIXES:
            mixes.step(next(seeds))
            continue
        if incumbent.budget.remaining_s < cycle_s * _GROWTH * (1 + _GROWTH):
            rounds *= 100  # The last cycle cools by the clock.
        started = time.perf_counter()
        cool(incumbent, roster_of(problem, incumbent.best.routes, next(seeds)), rounds, HOT)
        cycles, cycle_s = cycles + 1, time.perf_counter() - started
        while _has_a_vehicle_too_many(incumbent) and squeeze(incumbent, rounds, next(seeds)):
            pass
        rounds = int(rounds * _GROWTH)


def _has_a_vehicle_too_many(incumbent: Incumbent) -> bool:
    best, hint = incumbent.best, incumbent.vehicle_hint
    return hint is not None and hint < best.vehicles - 0.7 and not best.left_out


def polish(incumbent: Incumbent, start: Solution, seed: int) -> None:
    """A short, cool cycle that mends the last choices of a rounded linear program."""
    incumbent.offer(start)
    problem = incumbent.problem
    cool(incumbent, roster_of(problem, start.routes, seed), 15 * problem.size, WARM)


def squeeze(incumbent: Incumbent, rounds: int, seed: int) -> bool:
    """Looks for a plan with one vehicle fewer, leaving riders out meanwhile. Says if one came."""
    problem, start = incumbent.problem, incumbent.best
    roster = roster_of(problem, start.routes, seed)
    spare = (roster.vehicles["crew"] >= 0) & (roster.vehicles["pinned"] == 0)
    if not spare.any():
        return False
    dismiss_vehicle(
        problem.day, roster, int(np.where(spare, roster.vehicles["km"], math.inf).argmin())
    )
    roster.totals["most_working"] = roster.totals["working"]
    cool(incumbent, roster, rounds, WARM, reluctance=problem.solo_costs)
    return incumbent.best.vehicles < start.vehicles
