"""A bound from trips on looser rules, for the days on which real ones are too many to list."""

import time

from vspa_core.solvers.budget import Budget
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.proof.cases import halves
from vspa_core.solvers.proof.master import Master, Relaxed
from vspa_core.solvers.proof.pricers import Labeller
from vspa_core.solvers.proof.slots import crowding

# Beyond this crowding, labelling under the full rules takes seconds for each round.
_MOST_CROWDING = 110
# The simplex method's exact prices can prove a small day optimal. On larger ones they swing.
_MOST_FOR_SIMPLEX = 40
_CLOSENESS = 3e-3
# First-order counts are rough, so a large day is split once, if its count is plainly broken.
_WHOLE = 0.02


def bound_loosely(incumbent: Incumbent, budget: Budget) -> None:
    """Returns when the budget ends, or when it has nothing more to try."""
    crowded = crowding(incumbent.problem) > _MOST_CROWDING
    started = time.perf_counter()
    master, root = _relax(incumbent, budget.within(0.8 * budget.remaining_s), crowded, None)
    time_for_more = budget.remaining_s > 5 * (time.perf_counter() - started)
    if (root.settled and time_for_more) if crowded else not root.settled:
        other = _relax(incumbent, budget.within(0.7 * budget.remaining_s), not crowded, root)
        master, root = max((master, root), other, key=lambda both: both[1].bound)
    small = incumbent.problem.size <= _MOST_FOR_SIMPLEX
    cases = [(root.bound, root.counts, None if small else root)]
    while not budget.spent:
        cases.sort(key=lambda case: case[0])
        floor, counts, relaxed = cases.pop(0)
        incumbent.raise_bound(floor)
        if relaxed is None:
            if small:
                relaxed = master.solve(counts, budget)
            else:
                relaxed = master.approach(counts, budget.within(budget.remaining_s / 2), _CLOSENESS)
            if relaxed is None:
                return
            cases.append((max(floor, relaxed.bound), counts, relaxed))
        elif (small or len(cases) == 0) and (parts := halves(counts, relaxed.vehicles, _WHOLE)):
            cases += [(floor, part, None) for part in parts]
        else:
            return
    incumbent.raise_bound(min(case[0] for case in cases))


def _relax(
    incumbent: Incumbent, budget: Budget, loose: bool, start: Relaxed | None
) -> tuple[Master, Relaxed]:
    master = Master(incumbent, Labeller(incumbent.problem, incumbent.halt, loose=loose), start)
    return master, master.approach(master.rows.widest_counts(), budget, _CLOSENESS)
