"""Closes the gap with exact prices: split on the numbers of vehicles, round, then branch."""

import math
from dataclasses import dataclass

import numpy as np

from vspa_core.solvers.budget import Budget
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.kernels.records import Floats, Ints
from vspa_core.solvers.proof.bounding import bound_loosely
from vspa_core.solvers.proof.cases import halves
from vspa_core.solvers.proof.catalogue import Catalogue
from vspa_core.solvers.proof.columns import Columns, CountLimits, solution_from
from vspa_core.solvers.proof.cuts import crossings
from vspa_core.solvers.proof.master import Master, Relaxed
from vspa_core.solvers.proof.pricers import Pricer, Quest
from vspa_core.solvers.proof.timed_program import TimedProgram
from vspa_core.solvers.proof.timed_tree import TimedTree
from vspa_core.solvers.proof.tree import WHOLE, Tree
from vspa_core.solvers.search.cooling import Mood, cool

# Beyond this many riders one simplex solve takes seconds, and first-order prices must do.
_MOST_FOR_SIMPLEX = 1_500
# With reuse the simplex method pays if it has a second for each so many riders × rows.
_SIMPLEX_PACE, _SMALL_PROGRAM = 20_000, 50_000
_MOST_SPLITS = 30
_MOST_COLUMNS = 60_000
_FIRST_CORE, _FIRST_CORE_PER_RIDER = 1_000, 4
_CUT_ROUNDS_BEFORE_DIVE = 2
_LEAST_CUT_GAIN = 0.01  # of the gap, in a round
# A bound that rises by less than this share of a wide gap is at rest: the plan has more to gain.
_LEAST_RISE, _WIDE = 0.05, 0.04
# A short, cool run mends the last choices of a rounded program.
_MENDING = Mood(0.15, 0.03)
_FAR = 0.05  # of the cost; an unfinished bound farther off than this gives way to a looser pricing
# How close first-order prices come before the simplex method, and without it.
_WARM_START, _CLOSEST = 3e-3, 3e-4
_TURN_S = 0.1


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
    tree: Tree | None = None
    beyond_core: float = 0.0


class Prover:
    def __init__(self, incumbent: Incumbent, pricer: Pricer, budget: Budget, seed: int) -> None:
        self._incumbent, self._seed = incumbent, seed
        self._problem, self._budget = incumbent.problem, budget
        self._master = Master(incumbent, pricer)
        self._cases: list[_Case] = []
        self._splits = 0

    def run(self, patience_s: float = math.inf) -> None:
        """Returns when the budget ends, nothing is left to try, or the bound rests for so long."""
        incumbent, master, budget = self._incumbent, self._master, self._budget
        reuse, size = self._problem.reuse, self._problem.size
        largest = max(_SMALL_PROGRAM, _SIMPLEX_PACE * budget.remaining_s)
        if size > _MOST_FOR_SIMPLEX or (reuse and size * master.rows.size > largest):
            master.approach(budget, _CLOSEST)
            return
        root = master.approach(budget.within(budget.remaining_s / 2), _WARM_START)
        is_far = incumbent.best.objective - root.bound > _FAR * incumbent.best.cost
        if is_far and not (root.settled or reuse):
            bound_loosely(incumbent, budget)
        self._cases = [_Case(master.rows.widest_counts(), incumbent.bound)]
        patience, mark = budget.within(patience_s), incumbent.bound
        while not patience.spent and (case := self._next_case()) is not None:
            if (
                case.relaxed
                and case.attempts == 0
                and (case.cut_rounds > _CUT_ROUNDS_BEFORE_DIVE or not case.cuts_pay)
            ):
                if not reuse:  # Rounded trips seldom fit the vehicles that the program used.
                    self._dive(case, case.relaxed)
                case.attempts = 1
                case.columns = max(_FIRST_CORE, _FIRST_CORE_PER_RIDER * size)
            elif case.relaxed is None or case.cuts_pay:
                self._relax(case, patience if self._is_wide() else budget)
            else:
                self._branch_and_bound(case, case.relaxed)
            self._publish()
            rose = incumbent.bound - mark > _LEAST_RISE * (incumbent.best.objective - mark)
            if rose or not self._is_wide():
                patience, mark = budget.within(patience_s), incumbent.bound

    def _is_wide(self) -> bool:
        best = self._incumbent.best
        return best.objective - self._incumbent.bound > _WIDE * best.cost

    def _publish(self) -> None:
        self._incumbent.cases = [(*case.counts, case.bound) for case in self._cases]
        self._incumbent.raise_bound(min(case.bound for case in self._cases))

    def _next_case(self) -> _Case | None:
        enough = self._incumbent.enough
        cases = [c for c in self._cases if c.bound < enough and c.columns <= _MOST_COLUMNS]
        if not cases:
            return None
        # Effort goes to the case that holds the bound down, and less of it to those far above.
        lowest = min(case.bound for case in cases)
        return min(cases, key=lambda c: c.attempts + 8 * (c.bound - lowest) / (enough - lowest))

    def _relax(self, case: _Case, budget: Budget) -> None:
        """Solves the case's linear program, with more cuts each time, and splits it if it can."""
        master, before = self._master, case.bound
        if case.relaxed is not None and not master.cut_off(case.relaxed):
            case.cuts_pay = False
        relaxed = master.solve(case.counts, budget)
        if relaxed is None:
            if not budget.spent:
                case.columns, case.cuts_pay = _MOST_COLUMNS + 1, False
            return
        case.relaxed, case.bound = relaxed, max(case.bound, relaxed.bound)
        case.cut_rounds += 1
        if case.cut_rounds > 3 and case.bound - before < _LEAST_CUT_GAIN * (
            self._incumbent.best.objective - before
        ):
            case.cuts_pay = False
        if np.abs(relaxed.used - relaxed.used.round()).max(initial=0) < WHOLE:
            whole = master.pool[np.flatnonzero(relaxed.used > 0.5)]
            self._incumbent.offer(solution_from(self._problem, whole))
        if self._splits < _MOST_SPLITS and (parts := halves(case.counts, relaxed.vehicles)):
            self._splits += 1
            self._cases.remove(case)
            self._cases += [_Case(part, case.bound) for part in parts]

    def _core(self, case: _Case, duals: Floats, size: int) -> tuple[Columns, float]:
        """The columns of least reduced cost, and the least that a plan with any other costs."""
        assert case.relaxed is not None
        best, riders = self._incumbent.best, self._problem.size
        reach = min(best.objective - case.relaxed.bound, 2 * best.cost * size / riders**2 / 10)
        if case.attempts:
            reach = best.objective - case.relaxed.bound
        quest = Quest(
            under=reach + 1e-6,
            per_rider=min(2_000, 20 + 12 * size // riders),
            effort=self._master.effort * (2 + size // riders),
        )
        priced = self._master.pricer.price(duals, case.counts, case.relaxed.cuts, quest)
        reduced = priced.columns.facts["reduced"]
        covered = min(priced.complete_below, reduced[size] if size < reduced.size else math.inf)
        return priced.columns[:size], priced.bound + max(0.0, covered)

    def _dive(self, case: _Case, relaxed: Relaxed) -> None:
        """Fixes the most used trips and solves again, until every trip is whole."""
        master, size = self._master, self._problem.size
        core, _ = self._core(case, relaxed.duals, 5 * size)
        core += master.pool.not_in(core)
        program = master.program(core, case.counts, relaxed.cuts.triples, master.caps)
        fixed, used = np.zeros(len(core), bool), np.zeros(len(core))
        while (answer := program.relax(self._budget)) is not None:
            used = answer.used[master.fillers :]
            partial = np.flatnonzero((used > WHOLE) & (used < 1 - WHOLE) & ~fixed)
            if not partial.size:
                break
            leaders = partial[np.argsort(-used[partial])[: 1 + partial.size // 60]]
            leaders = leaders[(used[leaders] > 0.6) | (leaders == leaders[0])]
            fixed[leaders] = True
            program.fix(master.fillers + leaders)
        else:
            used = fixed.astype(float)
        rounded = solution_from(self._problem, core[np.flatnonzero(used > 0.5 + WHOLE)])
        cool(
            self._incumbent,
            rounded.routes,
            _MENDING,
            self._budget,
            rounds=15 * size,
            seed=self._seed,
        )

    def _branch_and_bound(self, case: _Case, relaxed: Relaxed) -> None:
        """Searches a core for a while. One that holds no better plan gives way to a larger."""
        incumbent = self._incumbent
        if case.tree is None:
            core, case.beyond_core = self._core(case, relaxed.duals, case.columns)
            case.tree = self._tree(core, case.counts, relaxed.cuts.triples)
        tree = case.tree
        tree.search(self._budget.within(_TURN_S))
        case.attempts += 1
        case.bound = max(case.bound, min(tree.bound, case.beyond_core))
        if tree.finished or tree.bound > case.beyond_core:
            complete = case.beyond_core >= incumbent.enough
            case.tree, case.columns = None, _MOST_COLUMNS + 1 if complete else 3 * case.columns

    def _tree(self, core: Columns, counts: CountLimits, triples: Ints) -> Tree:
        incumbent, master = self._incumbent, self._master
        if not isinstance(master.pricer, Catalogue):
            program = master.program(core, counts, triples, self._problem.penalties)
            return Tree(incumbent, core, program, master.fillers, self._budget)
        core = core[np.argsort(core.facts["slot"])]
        timed = TimedProgram(master.pricer, core, counts)
        for marks in crossings(core, triples, self._problem.size).T:
            timed.add_row(marks, master.fillers, 1)
        return TimedTree(incumbent, core, timed, master.fillers, self._budget)
