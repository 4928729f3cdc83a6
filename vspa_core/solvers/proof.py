"""Closes the gap: split on numbers of vehicles, round the linear program, then branch and bound."""

import math
from dataclasses import dataclass

import numpy as np

from vspa_core.solvers.columns import Columns, CountLimits, solution_from
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.kernels.data import Floats
from vspa_core.solvers.local_search import polish
from vspa_core.solvers.master import Master, Relaxed

# Beyond this many riders one simplex solve takes seconds, and first-order prices must do.
_MOST_FOR_SIMPLEX = 1_500
_MOST_SPLITS = 30
_MOST_COLUMNS = 60_000
_WHOLE = 1e-4


@dataclass(eq=False)
class _Case:
    """The plans whose numbers of vehicles lie within some limits. The cases cover all plans."""

    counts: CountLimits
    bound: float
    relaxed: Relaxed | None = None
    cut_rounds: int = 0
    cuts_pay: bool = True
    attempts: int = 0
    columns: int = 0
    seconds: float = 0.0


class Prover:
    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        self._incumbent, self._seed = incumbent, seed
        self._problem, self._budget = incumbent.problem, incumbent.budget
        self._master = Master(incumbent)
        self._cases: list[_Case] = []
        self._splits = 0

    def run(self) -> None:
        """Returns when the budget ends, or when it has nothing more to try."""
        incumbent, master, budget = self._incumbent, self._master, self._budget
        if self._problem.size > _MOST_FOR_SIMPLEX:
            incumbent.vehicle_hint = master.approach(budget, 3e-4)[-1]
            return
        master.approach(budget.within(budget.remaining_s / 2), 3e-3)
        self._cases = [_Case(master.rows.widest_counts(), incumbent.bound)]
        while not budget.spent and (case := self._next_case()) is not None:
            if (
                case.relaxed
                and case.attempts == 0
                and (case.cut_rounds > DIVE or not case.cuts_pay)
            ):
                self._dive(case, case.relaxed)
            elif case.relaxed is None or case.cuts_pay:
                self._relax(case)
            else:
                self._branch_and_bound(case, case.relaxed)
            self._publish()

    def _publish(self) -> None:
        self._incumbent.raise_bound(min(case.bound for case in self._cases))

    def _next_case(self) -> _Case | None:
        best = self._incumbent.best
        enough = best.objective - best.cost * self._incumbent.target_gap / (
            1 + self._incumbent.target_gap
        )
        cases = [c for c in self._cases if c.bound < enough and c.columns <= _MOST_COLUMNS]
        if not cases:
            return None
        # Effort goes to the case that holds the bound down, and less of it to those far above.
        lowest = min(case.bound for case in cases)
        return min(cases, key=lambda c: c.attempts + 4 * (c.bound - lowest) / (enough - lowest))

    def _relax(self, case: _Case) -> None:
        """Solves the case's linear program, with more cuts each time, and splits it if it can."""
        master, before = self._master, case.bound
        if case.relaxed is not None and not master.cut_off(case.relaxed):
            case.cuts_pay = False
        relaxed = master.solve(case.counts, self._budget)
        if relaxed is None:
            case.columns = _MOST_COLUMNS + 1
            return
        case.relaxed, case.bound = relaxed, max(case.bound, relaxed.bound)
        case.cut_rounds += 1
        if case.cut_rounds > 3 and case.bound - before < TAIL * (
            self._incumbent.best.objective - before
        ):
            case.cuts_pay = False
        used = master.vehicles(relaxed.used)
        if VERBOSE:
            print(
                "relax",
                case.counts,
                used,
                len(relaxed.cuts.tolls),
                len(master.pool),
                f"{case.bound:.2f} {self._incumbent.best.cost:.2f} {self._budget.remaining_s:.2f}",
            )
        if self._incumbent.vehicle_hint is None:
            self._incumbent.vehicle_hint = float(used[-1])
        if np.abs(relaxed.used - relaxed.used.round()).max(initial=0) < _WHOLE:
            whole = master.pool[np.flatnonzero(relaxed.used > 0.5)]
            self._incumbent.offer(solution_from(self._problem, whole))
        broken = np.flatnonzero(
            (np.abs(used - used.round()) > _WHOLE) & (used > case.counts.fewest)
        )
        if not broken.size or self._splits == _MOST_SPLITS:
            return
        self._splits += 1
        self._cases.remove(case)
        for rounding in (math.ceil, math.floor):
            fewest, most = case.counts.fewest.copy(), case.counts.most.copy()
            (fewest if rounding is math.ceil else most)[broken[-1]] = rounding(used[broken[-1]])
            self._cases.append(_Case(CountLimits(fewest, most), case.bound))

    def _core(self, case: _Case, duals: Floats, size: int) -> tuple[Columns, float]:
        """The columns of least reduced cost, and the least that a plan with any other costs."""
        assert case.relaxed is not None
        best, riders = self._incumbent.best, self._problem.size
        reach = min(best.objective - case.relaxed.bound, 2 * best.cost * size / riders**2 / 10)
        if case.attempts > 1:
            reach = best.objective - case.relaxed.bound
        priced = self._master.pricer.price(
            duals,
            case.counts,
            case.relaxed.cuts,
            under=reach + 1e-6,
            per_anchor=min(2_000, 20 + 12 * size // riders),
            work=self._master.work * (2 + size // riders),
            every_time=case.attempts > 0,
        )
        reduced = priced.columns.facts["reduced"]
        covered = min(priced.complete_below, reduced[size] if size < reduced.size else math.inf)
        return priced.columns[:size], priced.bound + max(0.0, covered)

    def _dive(self, case: _Case, relaxed: Relaxed) -> None:
        """Fixes the most used trips and solves again, until every trip is whole."""
        master, size = self._master, self._problem.size
        core, _ = self._core(case, relaxed.duals, 5 * size)
        core += master.pool.not_in(core)
        case.attempts, case.columns, case.seconds = 1, max(300, 3 * size), max(0.5, size / 200)
        program = master.program(core, case.counts, relaxed.cuts.triples, master.caps)
        fixed, used = np.zeros(len(core), bool), np.zeros(len(core))
        while (answer := program.relax(self._budget)) is not None:
            used = answer[1][master.fillers :]
            partial = np.flatnonzero((used > _WHOLE) & (used < 1 - _WHOLE) & ~fixed)
            if not partial.size:
                break
            leaders = partial[np.argsort(-used[partial])[: 1 + partial.size // 60]]
            leaders = leaders[(used[leaders] > 0.6) | (leaders == leaders[0])]
            fixed[leaders] = True
            program.fix(master.fillers + leaders, 1.0)
        else:
            used = fixed.astype(float)
        rounded = solution_from(self._problem, core[np.flatnonzero(used > 0.5 + _WHOLE)])
        polish(self._incumbent, rounded, self._seed)
        if VERBOSE:
            print(
                "dive",
                case.counts,
                f"{case.bound:.2f} {rounded.cost:.2f} {self._incumbent.best.cost:.2f} {self._budget.remaining_s:.2f}",
            )

    def _branch_and_bound(self, case: _Case, relaxed: Relaxed) -> None:
        incumbent, master, problem = self._incumbent, self._master, self._problem
        core, beyond_core = self._core(case, relaxed.duals, case.columns)
        program = master.program(core, case.counts, relaxed.cuts.triples, problem.penalties)

        def on_solution(values: Floats) -> None:
            chosen = core[np.flatnonzero(values[master.fillers :] > 0.5)]
            found = solution_from(problem, chosen)
            incumbent.offer(found)

        def on_bound(bound: float) -> None:
            if min(bound, beyond_core) > case.bound:
                case.bound = min(bound, beyond_core)
                self._publish()

        complete = beyond_core >= incumbent.best.objective
        finished = program.search(
            np.r_[: problem.size, master.fillers : master.fillers + len(core)],
            self._budget.within(case.seconds * (10 if complete else 1)),
            cutoff=incumbent.best.objective,
            tolerance=0.5 * incumbent.target_gap * incumbent.best.cost,
            seed=self._seed + case.attempts,
            on_solution=on_solution,
            on_bound=on_bound,
        )
        if VERBOSE:
            print(
                "mip",
                case.counts,
                len(core),
                finished,
                f"{case.bound:.2f} {beyond_core:.2f} {self._incumbent.best.cost:.2f} {self._budget.remaining_s:.2f}",
            )
        case.attempts += 1
        case.seconds *= 2
        if finished:
            case.columns = _MOST_COLUMNS + 1 if complete else int(2.5 * case.columns)


VERBOSE = False
TAIL = 0.01
DIVE = 3
