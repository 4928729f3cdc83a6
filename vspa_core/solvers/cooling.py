"""One run of the annealing kernel, from hot to cold, in slices that let it be stopped."""

import math
import time

import numpy as np

from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.kernels.annealing import Search, anneal
from vspa_core.solvers.kernels.data import Floats
from vspa_core.solvers.kernels.roster import Roster
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.solution import Solution, roster_of, solution_of

# First and last temperatures, and the growth of reluctance, in the problem's small changes.
HOT, WARM = (0.5, 0.03), (0.15, 0.03)
PATIENT, EAGER = 0.02, 0.1
_CALMING_ROUNDS = 20_000
_SLICE_S = 0.02


def cool(
    incumbent: Incumbent,
    roster: Roster,
    rounds: int,
    heat: tuple[float, float],
    *,
    reluctance: Floats | None = None,
    impatience: float = EAGER,
    within: Problem | None = None,
) -> Solution | None:
    """Offers each better plan to the incumbent.

    With `reluctance`, riders may be left out for a while at that price. `within` is the problem
    with fewer vehicles; the run then returns its own best, even if that is no record.
    """
    problem, budget = within or incumbent.problem, incumbent.budget
    impatience *= 0.0 if reluctance is None else problem.small_change
    prices = (problem.penalties if reluctance is None else reluctance).copy()
    search = Search(
        problem.nearest, prices, problem.penalties, np.empty((problem.size, 3), np.int64)
    )
    best = solution_of(problem, roster) if within else None
    day = problem.tabulated_day()
    allowed_s, done, batch = budget.remaining_s, 0, 100
    while done < rounds and not budget.spent:
        timed = 1 - budget.remaining_s / allowed_s if math.isfinite(allowed_s) else 0
        temperature = (
            problem.small_change * heat[0] * (heat[1] / heat[0]) ** max(done / rounds, timed)
        )
        started = time.perf_counter()
        to_beat = (best if within and best else incumbent.best).objective
        rows = anneal(day, roster, search, batch, temperature, impatience, to_beat)
        pace = batch / max(time.perf_counter() - started, 1e-6)
        if reluctance is not None:
            prices += (reluctance - prices) * -math.expm1(-batch / _CALMING_ROUNDS)
        done += batch
        batch = max(20, min(int(pace * _SLICE_S), rounds // 10))
        if rows >= 0:
            best = solution_of(problem, roster_of(problem, search.best_routes[:rows]))
            incumbent.offer(best)
    return best
