"""A bound from trips on looser rules, for the days on which exact prices take too long."""

import time

from vspa_core.solvers.budget import Budget
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.proof.cases import halves
from vspa_core.solvers.proof.master import Master, Relaxed
from vspa_core.solvers.proof.pricers import Labeller
from vspa_core.solvers.proof.slots import Slots, slots_of

# Beyond this crowding the full rules take longer than the loose ones, by about its fourth power.
_MOST_CROWDING = 110
_CLOSENESS = 3e-3
# First-order counts are rough, so the plans are split once, if a count is plainly broken.
_BROKEN = 0.02
# Coarse slots are priced twice as fast, and lose about 2% of the bound.
_FINE, _COARSE = 0.1, 0.4
# What pricing takes for each seat and each pair of riders in a slot, and the rounds that give a
# close bound and any bound.
_PAIR_S, _ENOUGH_ROUNDS, _FEWEST_ROUNDS = 7e-8, 30, 6


def bound_loosely(incumbent: Incumbent, budget: Budget) -> None:
    """Returns when the budget ends, or when it has nothing more to try."""
    problem, started = incumbent.problem, time.perf_counter()
    slots = slots_of(problem, _FINE)
    excess = slots.crowding(problem) / _MOST_CROWDING
    if _rounds(problem, slots, budget) < _ENOUGH_ROUNDS:
        slots = slots_of(problem, _COARSE)
        if _rounds(problem, slots, budget) < _FEWEST_ROUNDS:
            return

    def relax(loose: bool, share: float, start: Relaxed | None) -> tuple[Master, Relaxed]:
        master = Master(incumbent, Labeller(problem, incumbent.halt, slots, loose=loose), start)
        own = budget.within(share * budget.remaining_s)
        return master, master.approach(master.rows.widest_counts(), own, _CLOSENESS)

    crowded = excess > 1
    master, root = relax(crowded, 1.0 if crowded else 0.8, None)
    time_for_more = budget.remaining_s > excess**4 * (time.perf_counter() - started)
    if (root.settled and time_for_more) if crowded else not root.settled:
        other = relax(not crowded, 0.7, root)
        master, root = max((master, root), other, key=lambda both: both[1].bound)
    bounds = []
    for counts in halves(root.counts, root.vehicles, _BROKEN):
        if budget.spent:
            return
        half = master.approach(counts, budget.within(0.6 * budget.remaining_s), _CLOSENESS)
        if half.bound < (1 + _CLOSENESS / 2) * root.bound:
            return
        bounds.append(half.bound)
    incumbent.raise_bound(min(bounds, default=root.bound))


def _rounds(problem: Problem, slots: Slots, budget: Budget) -> float:
    """Roughly how many rounds of pricing there is time for."""
    seats = int(problem.instance.crews["seats"].sum())
    return budget.remaining_s / (_PAIR_S * seats * max(1, slots.pairs))
