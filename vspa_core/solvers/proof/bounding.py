"""A bound from trips on looser rules, for the days on which exact prices take too long."""

import time

from vspa_core.solvers.budget import Budget
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.proof.master import Approach, Master
from vspa_core.solvers.proof.pricers import Labeller
from vspa_core.solvers.proof.slots import Slots, slots_of

# Beyond this crowding the full rules take longer than the loose ones, by about its fourth power.
_MOST_CROWDING = 110
_CLOSENESS = 2e-3
_FULL_RULES, _BANDS = 0, 4  # More bands of length gain nothing.
# Coarse slots are priced twice as fast, and lose about 2% of the bound.
_FINE, _COARSE = 0.1, 0.4
# What pricing takes for each seat and each pair of riders in a slot, and the rounds that give a
# close bound and any bound.
_PAIR_S, _ENOUGH_ROUNDS, _FEWEST_ROUNDS = 7e-8, 30, 10


def bound_loosely(incumbent: Incumbent, budget: Budget) -> None:
    """Returns when the budget ends, or when it has nothing more to try."""
    problem, started = incumbent.problem, time.perf_counter()
    slots = slots_of(problem, _FINE)
    excess = slots.crowding(problem) / _MOST_CROWDING
    if _rounds(problem, slots, budget) < _ENOUGH_ROUNDS:
        slots = slots_of(problem, _COARSE)
        if _rounds(problem, slots, budget) < _FEWEST_ROUNDS:
            return

    def relax(bands: int, start: Approach | None = None, share: float = 1.0) -> Approach:
        master = Master(incumbent, Labeller(problem, incumbent.halt, slots, bands), start)
        return master.approach(budget.within(share * budget.remaining_s), _CLOSENESS)

    if excess <= 1:
        if not (root := relax(_FULL_RULES, share=0.8)).settled:
            relax(1, root)
        return
    root = relax(1)
    times_as_long = budget.remaining_s / (time.perf_counter() - started)
    if problem.reuse and times_as_long > 0.5:
        root = relax(_BANDS, root)
    if times_as_long > excess**4:
        relax(_FULL_RULES, root)


def _rounds(problem: Problem, slots: Slots, budget: Budget) -> float:
    """Roughly how many rounds of pricing there is time for."""
    seats = int(problem.instance.crews["seats"].sum())
    return budget.remaining_s / (_PAIR_S * seats * max(1, slots.pairs))
