"""A bound from trips on looser rules, for the days on which exact prices take too long."""

import time

from vspa_core.solvers.budget import Budget
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.proof.cases import halves
from vspa_core.solvers.proof.master import Master, Relaxed
from vspa_core.solvers.proof.pricers import Labeller
from vspa_core.solvers.proof.slots import crowding

# Beyond this crowding the full rules take longer than the loose ones, by about its fourth power.
_MOST_CROWDING = 110
_CLOSENESS = 3e-3
# First-order counts are rough, so the plans are split once, if a count is plainly broken.
_WHOLE = 0.02


def bound_loosely(incumbent: Incumbent, budget: Budget) -> None:
    """Returns when the budget ends, or when it has nothing more to try."""
    excess = crowding(incumbent.problem) / _MOST_CROWDING
    crowded, started = excess > 1, time.perf_counter()
    master, root = _relax(incumbent, budget.within(0.8 * budget.remaining_s), crowded, None)
    time_for_more = budget.remaining_s > excess**4 * (time.perf_counter() - started)
    if (root.settled and time_for_more) if crowded else not root.settled:
        other = _relax(incumbent, budget.within(0.7 * budget.remaining_s), not crowded, root)
        master, root = max((master, root), other, key=lambda both: both[1].bound)
    bounds = []
    for counts in halves(root.counts, root.vehicles, _WHOLE):
        half = master.approach(counts, budget.within(0.6 * budget.remaining_s), _CLOSENESS)
        if half.bound < (1 + _CLOSENESS / 2) * root.bound:
            return
        bounds.append(half.bound)
    incumbent.raise_bound(min(bounds, default=root.bound))


def _relax(
    incumbent: Incumbent, budget: Budget, loose: bool, start: Relaxed | None
) -> tuple[Master, Relaxed]:
    master = Master(incumbent, Labeller(incumbent.problem, incumbent.halt, loose=loose), start)
    return master, master.approach(master.rows.widest_counts(), budget, _CLOSENESS)
