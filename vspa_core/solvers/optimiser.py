"""The anytime optimiser: local search on one thread, and the proof on another."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from vspa_core.model.plan import PROOF_GAP
from vspa_core.solvers.budget import Budget
from vspa_core.solvers.incumbent import Incumbent, cost_bound
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.proof.bounding import bound_loosely
from vspa_core.solvers.proof.bounds import seat_prices
from vspa_core.solvers.proof.catalogue import Catalogue
from vspa_core.solvers.proof.pricers import Lister
from vspa_core.solvers.proof.prover import Prover
from vspa_core.solvers.proof.workload import workload_bound
from vspa_core.solvers.search.fleets import FleetSearch
from vspa_core.solvers.solution import Solution

_POLL_S = 0.01
# The most of one thread's time that goes to a bound which cannot close the gap, and to one at rest.
_BOUNDING, _PATIENCE = 0.65, 0.15
# With reuse, only a day this small is often proven, and so gets all of that thread's time.
_PROVABLE = 60
Result = tuple[Solution, float | None]


def first_bound(problem: Problem, solution: Solution) -> float | None:
    """A weak bound that takes no search."""
    return cost_bound(solution, float(seat_prices(problem).sum()))


def optimise(
    problem: Problem,
    start: Solution,
    budget: Budget,
    *,
    seed: int = 0,
    target_gap: float = 0.9 * PROOF_GAP,
    known_bound: float = 0.0,
    prove: bool = True,
    leads: Sequence[Solution] = (),
    on_progress: Callable[[Solution, float | None], None] | None = None,
) -> Result:
    """The best solution found, and a bound on the cost of any that serves as many passengers.

    Without `prove`, both threads look for plans. `leads` are plans for looser rules, whose vehicles
    may be enough here too.
    """
    if not problem.size or not problem.instance.crews.size:
        return start, start.cost
    incumbent = Incumbent(problem, start, budget, target_gap)
    incumbent.raise_bound(max(known_bound, float(seat_prices(problem).sum())))
    if budget.spent or incumbent.budget.spent:
        return incumbent.result()

    search = FleetSearch(incumbent, seed, leads)

    def prove_then_search() -> None:
        if prove:
            _prove(incumbent, seed)
        search.run()

    pool = ThreadPoolExecutor(2, thread_name_prefix="vspa-optimiser")
    try:
        workers = [pool.submit(search.run), pool.submit(prove_then_search)]
        while not (budget.spent or incumbent.budget.spent):
            for worker in wait(workers, min(_POLL_S, budget.remaining_s), FIRST_EXCEPTION).done:
                worker.result()
            if on_progress:
                on_progress(*incumbent.result())
    finally:
        # HiGHS may take a moment to notice; nobody needs to wait for it.
        incumbent.stop()
        pool.shutdown(wait=False)
    return incumbent.result()


def _prove(incumbent: Incumbent, seed: int) -> None:
    problem, budget, halt = incumbent.problem, incumbent.budget, incumbent.halt
    if not problem.reuse:
        Prover(incumbent, Lister(problem, halt), budget, seed).run()
        return
    share = budget.within(_BOUNDING * budget.remaining_s)
    incumbent.raise_bound(workload_bound(problem))
    if (catalogue := Catalogue.of(problem, halt, budget.remaining_s)) is None:
        bound_loosely(incumbent, share)
    elif problem.size <= _PROVABLE:
        Prover(incumbent, catalogue, budget, seed).run()
    else:
        Prover(incumbent, catalogue, share, seed).run(_PATIENCE * budget.remaining_s)
