"""The best plan and the best bound so far, shared by the optimiser's two threads."""

import threading
from collections.abc import Sequence

import numpy as np

from vspa_core.model.plan import certified_gap
from vspa_core.solvers.budget import Budget
from vspa_core.solvers.kernels.records import Floats, Ints
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.solution import Solution, keeps_locks, roster_of, solution_of


class Incumbent:
    """`budget` ends by itself once the gap is within `target_gap`."""

    def __init__(
        self, problem: Problem, start: Solution, budget: Budget, target_gap: float
    ) -> None:
        self.problem, self.best, self.bound = problem, start, 0.0
        self.budget = Budget(budget.deadline)
        self.halt = np.zeros(1, np.int64)  # what kernels can see of the budget
        self.target_gap = target_gap
        # The fewest and the most vehicles, by type and in all, and a bound on plans within them.
        self.cases: Sequence[tuple[Floats, Floats, float]] = ()
        self._lock = threading.Lock()

    @property
    def enough(self) -> float:
        """The bound that would end the search."""
        best = self.best
        return best.objective - best.cost * self.target_gap / (1 + self.target_gap) * (1 - 1e-6)

    def stop(self) -> None:
        self.halt[0] = 1
        self.budget.cancel.set()

    def offer(self, solution: Solution) -> None:
        with self._lock:
            if solution.objective < self.best.objective - 1e-9 and keeps_locks(
                self.problem, solution
            ):
                self.best = solution
                self._stop_if_close()

    def offer_routes(self, routes: Ints, objective: float) -> None:
        """Routes are costed afresh, but only if their `objective` says that it is worth it."""
        if objective < self.best.objective - 1e-9:
            self.offer(solution_of(self.problem, roster_of(self.problem, routes, seat_all=False)))

    def raise_bound(self, bound: float) -> None:
        with self._lock:
            self.bound = max(self.bound, bound)
            self._stop_if_close()

    def bound_for(self, counts: Sequence[int]) -> float:
        """On the plans with so many vehicles of each type."""
        own = np.array([*counts, sum(counts)])
        within = (b for fewest, most, b in self.cases if ((fewest <= own) & (own <= most)).all())
        return max(self.bound, next(within, 0.0))

    def result(self) -> tuple[Solution, float | None]:
        """The best plan, and a bound on the cost of any plan that serves as many passengers."""
        with self._lock:
            return self.best, cost_bound(self.best, self.bound)

    def _stop_if_close(self) -> None:
        gap = certified_gap(self.best.cost, cost_bound(self.best, self.bound))
        if gap is not None and gap <= self.target_gap:
            self.stop()


def cost_bound(solution: Solution, objective_bound: float) -> float | None:
    bound = objective_bound - (solution.objective - solution.cost)
    # Subtracting a large penalty leaves rounding of this size.
    if solution.cost - bound <= 1e-12 * solution.objective:
        return solution.cost
    return bound if bound > 0 else None
