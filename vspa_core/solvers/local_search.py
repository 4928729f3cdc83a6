"""Runs the annealing kernel in ever longer cycles, each starting from the best plan so far."""

import math
import time

import numpy as np

from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.kernels.annealing import Search, anneal, dismiss_vehicle
from vspa_core.solvers.solution import Solution, roster_of, solution_of

# Temperatures, in units of the problem's small change.
_HOT, _WARM, _COLD = 0.5, 0.15, 0.03
_SLICE_S = 0.02
_FIRST_CYCLE_ROUNDS = 40  # for each rider
_GROWTH = 2.0


def improve(incumbent: Incumbent, seed: int) -> None:
    """Returns when the incumbent's budget ends."""
    rounds, number, cycle_s = _FIRST_CYCLE_ROUNDS * incumbent.problem.size + 500, 0, 0.0
    while not incumbent.budget.spent:
        best, hint = incumbent.best, incumbent.vehicle_hint
        number += 1
        if (
            number % 2 == 0
            and hint is not None
            and hint < best.vehicles - 0.7
            and not best.left_out
        ):
            cycle(incumbent, best, rounds // 2, _WARM, seed + number, squeeze=True)
            if incumbent.best.vehicles < best.vehicles:
                number += 1
            continue
        if incumbent.budget.remaining_s < cycle_s * _GROWTH * (1 + _GROWTH):
            rounds *= 100  # The last cycle cools by the clock.
        started = time.perf_counter()
        cycle(incumbent, best, rounds, _HOT, seed + number)
        cycle_s, rounds = time.perf_counter() - started, int(rounds * _GROWTH)


def polish(incumbent: Incumbent, start: Solution, seed: int) -> None:
    """A short, cool cycle that mends the last choices of a rounded linear program."""
    incumbent.offer(start)
    cycle(incumbent, start, 15 * incumbent.problem.size, _WARM, seed)


def cycle(
    incumbent: Incumbent,
    start: Solution,
    rounds: int,
    heat: float,
    seed: int,
    *,
    squeeze: bool = False,
) -> None:
    """With `squeeze`, searches among plans with one vehicle fewer, leaving riders out meanwhile."""
    problem, budget = incumbent.problem, incumbent.budget
    roster = roster_of(problem, start.routes, seed)
    reluctance, impatience = problem.penalties.copy(), 0.0
    if squeeze:
        spare = (roster.vehicles["crew"] >= 0) & (roster.vehicles["pinned"] == 0)
        if not spare.any():
            return
        dismiss_vehicle(
            problem.day, roster, np.where(spare, roster.vehicles["km"], math.inf).argmin()
        )
        roster.totals["most_working"] = roster.totals["working"]
        reluctance, impatience = problem.solo_costs.copy(), 0.02 * problem.small_change
    search = Search(
        problem.nearest, reluctance, problem.penalties, np.empty((problem.size, 3), np.int64)
    )
    allowed_s, done, batch = budget.remaining_s, 0, 100
    while done < rounds and not budget.spent:
        timed = 1 - budget.remaining_s / allowed_s if math.isfinite(allowed_s) else 0
        temperature = problem.small_change * heat * (_COLD / heat) ** max(done / rounds, timed)
        started = time.perf_counter()
        to_beat = incumbent.best.objective
        rows = anneal(problem.day, roster, search, batch, temperature, impatience, to_beat)
        pace = batch / max(time.perf_counter() - started, 1e-6)
        done += batch
        batch = max(20, min(int(pace * _SLICE_S), rounds // 10))
        if rows >= 0:
            incumbent.offer(solution_of(problem, roster_of(problem, search.best_routes[:rows])))
