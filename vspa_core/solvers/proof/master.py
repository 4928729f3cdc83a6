"""Column generation: the linear relaxation of set partitioning, with trips priced in as needed."""

import math
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from vspa_core.solvers.budget import Budget
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.kernels.records import Floats, Ints
from vspa_core.solvers.proof.bounds import Pricer, seat_prices
from vspa_core.solvers.proof.columns import Columns, CountLimits, Rows
from vspa_core.solvers.proof.cuts import NO_TRIPLES, Cuts, crossings, violated_triples
from vspa_core.solvers.proof.highs import Program
from vspa_core.solvers.proof.kernels.first_order import descend

_LEAST_WORK, _MOST_WORK = 2_000, 4_000_000  # for each rider, in one round of pricing
_DESCENT_STEPS, _RESTART_STEPS, _MOST_DESCENT_STEPS = 60, 200, 4_000
_BALANCE = 0.3


@dataclass(frozen=True)
class Relaxed:
    """The linear program's answer under some limits on the numbers of vehicles."""

    counts: CountLimits
    bound: float
    duals: Floats
    cuts: Cuts
    used: Floats  # of each column in the pool at the time


class Master:
    def __init__(self, incumbent: Incumbent) -> None:
        self.problem = problem = incumbent.problem
        self.rows = Rows(problem)
        self.pricer = Pricer(self.rows, incumbent.halt)
        self.pool = Columns.none(problem)
        self.work = _LEAST_WORK * problem.size
        self._incumbent = incumbent
        self._fillers = self.rows.fillers()
        # Leaving a rider out starts cheap, which keeps early prices sane, and is raised as needed.
        self.caps = np.minimum(1.5 * problem.solo_costs, problem.penalties)
        self._program: Program | None = None
        self._triples = NO_TRIPLES
        self._duals = np.zeros(self.rows.size)
        prices = np.minimum(seat_prices(problem), self.caps)
        self._duals[: problem.size] = prices * min(
            1.5, incumbent.best.cost / max(prices.sum(), 1e-9)
        )
        self._primal = np.zeros(self._fillers.starts.size - 1)

    def approach(self, budget: Budget, closeness: float) -> Floats:
        """Generates columns with first-order prices until the bound is near the program's value.

        Returns the numbers of vehicles used.
        """
        rows, size, counts = self.rows, self.problem.size, self.rows.widest_counts()
        lower, upper = rows.limits(counts)
        # Counts that cannot bind would only slow the descent.
        unlimited = rows.first_count + np.flatnonzero(counts.most >= size)
        lower[unlimited], upper[unlimited] = -math.inf, math.inf
        unit = max(self._incumbent.best.cost / size, 1e-6)
        steps, value, best_bound = _DESCENT_STEPS, math.inf, -math.inf
        for number in count():
            under = 0.02 * unit if number else unit
            priced = self.pricer.price(
                self._duals, counts, Cuts(), under=under, per_anchor=6, work=self.work
            )
            self._incumbent.raise_bound(priced.bound)
            best_bound = max(best_bound, priced.bound)
            fresh = priced.columns.not_in(self.pool)
            settling = number > 2 and (fresh.facts["reduced"] < 0).sum() < 0.3 * size
            close = number > 2 and best_bound >= (1 - closeness) * value
            if (close or settling) and self._raise_caps(self._primal, 0.5):
                close = False
            if close or budget.spent or steps > _MOST_DESCENT_STEPS:
                break
            if settling:
                steps = int(steps * 1.4)
                if priced.complete_below == 0:
                    self._work_harder()
            self._trim(12 * size)
            self.pool += fresh
            self._primal = np.concatenate([self._primal, np.zeros(len(fresh))])
            value = self._descend((lower, upper), unit, steps, budget)
        return self.vehicles(self._primal[self.fillers :])

    def _descend(
        self, limits: tuple[Floats, Floats], unit: float, steps: int, budget: Budget
    ) -> float:
        """Returns an estimate of the program's value that errs upwards."""
        rows, primal, duals = self.rows, self._primal, self._duals
        matrix = self._fillers.beside(rows.matrix(self.pool))
        costs = np.concatenate([rows.filler_costs(self.caps), self.pool.facts["cost"]])
        for done in range(0, steps, _RESTART_STEPS):
            if not budget.spent:
                chunk = min(_RESTART_STEPS, steps - done)
                descend((*matrix,), costs, limits, primal, duals, _BALANCE * unit, chunk)
        amounts = matrix.values * np.repeat(primal, np.diff(matrix.starts))
        shortfall = limits[0] - np.bincount(matrix.rows, amounts, rows.size)
        riders, flows = slice(rows.first_count), slice(rows.first_flow, None)
        borrowed = np.cumsum(shortfall[flows]).max(initial=0)
        hire = self.problem.instance.crews["fixed_cost"].max()
        return float(costs @ primal + abs(shortfall[riders] @ duals[riders]) + borrowed * hire)

    def solve(self, counts: CountLimits, budget: Budget) -> Relaxed | None:
        """Generates columns with exact prices; None if the budget ends before the first."""
        rows, incumbent = self.rows, self._incumbent
        if self._program is None:
            self._trim(5 * self.problem.size)
            self._program = self.program(self.pool, counts, NO_TRIPLES, self.caps)
        program = self._program
        for row, limits in enumerate(zip(*counts, strict=True), start=rows.first_count):
            program.limit_row(row, *limits)
        is_root = all(map(np.array_equal, counts, rows.widest_counts()))
        best: Relaxed | None = None
        while (answer := program.relax(budget)) is not None:
            value, primal, duals = answer.value, answer.used, answer.duals
            unit = max(incumbent.best.cost / self.problem.size, 1e-6)
            tolls = -duals[rows.size :]
            cuts = Cuts(self._triples[tolls > 1e-9], tolls[tolls > 1e-9])
            priced = self.pricer.price(
                duals, counts, cuts, under=0.01 * unit, per_anchor=4, work=self.work
            )
            if is_root:
                incumbent.raise_bound(priced.bound)
            if best is None or priced.bound > best.bound:
                best = Relaxed(counts, priced.bound, duals, cuts, primal)
            best = replace(best, used=primal[self.fillers :])
            if best.bound >= incumbent.best.objective:
                break
            fresh = priced.columns.not_in(self.pool)
            settled = value - best.bound <= self._closeness() * incumbent.best.cost
            if not settled and (fresh.facts["reduced"] < -1e-6 * unit).any():
                self.pool += fresh
                marks = crossings(fresh, self._triples, self.problem.size)
                program.add(fresh.facts["cost"], rows.matrix(fresh).with_ones(marks, rows.size))
            elif self._raise_caps(primal, 1e-6):
                program.set_costs(rows.filler_costs(self.caps))
            elif settled or priced.complete_below > 0 or not self._work_harder():
                break
        return best

    def cut_off(self, relaxed: Relaxed) -> bool:
        """Adds cuts that `relaxed` violates, if there are any, and drops some that lie idle."""
        assert self._program is not None
        size, used = self.problem.size, relaxed.used
        fresh = violated_triples(self.pool[: used.size], used, size, max(20, size // 2))
        if len(self._triples) > size // 2:
            support = np.flatnonzero(used > 1e-9)
            marks = crossings(self.pool[support], self._triples, size)
            idle = np.einsum("c,ct->t", used[support], marks) < 0.9
            self._program.drop_rows(self.rows.size + np.flatnonzero(idle))
            self._triples = self._triples[~idle]
        self._program.add_caps(crossings(self.pool, fresh, size).T, self.fillers)
        self._triples = np.concatenate([self._triples, fresh])
        return len(fresh) > 0

    def program(
        self, columns: Columns, counts: CountLimits, triples: Ints, caps: Floats
    ) -> Program:
        """Its first `self.fillers` columns are not trips."""
        program = Program(self.rows.limits(counts))
        program.add(self.rows.filler_costs(caps), self._fillers)
        program.add(columns.facts["cost"], self.rows.matrix(columns))
        program.add_caps(crossings(columns, triples, self.problem.size).T, self.fillers)
        return program

    @property
    def fillers(self) -> int:
        return self._fillers.starts.size - 1

    def _closeness(self) -> float:
        """Rounding to ticks costs more than the last digits of a large program could gain."""
        return 1e-3 if self.rows.ticks and self.problem.size > 40 else 1e-5

    def _work_harder(self) -> bool:
        before, self.work = self.work, min(2 * self.work, _MOST_WORK * self.problem.size)
        return self.work > before

    def _raise_caps(self, primal: Floats, used: float) -> bool:
        if primal[: self.rows.first_flow].max() <= used:
            return False
        before, self.caps = self.caps, np.minimum(4 * self.caps, self.problem.penalties)
        return bool((self.caps > before).any())

    def vehicles(self, used: Floats) -> Floats:
        """How many the pool's columns use, by type and in all."""
        facts, day = self.pool.facts[: used.size], self.problem.instance
        started = used * (facts["origin"] < 0)
        by_type = np.bincount(day.crews["type"][facts["crew"]], started, day.type_counts.size)
        return np.append(by_type, by_type.sum())

    def _trim(self, most: int) -> None:
        if len(self.pool) <= most:
            return
        used = self._primal[self.fillers :]
        reduced = self.rows.matrix(self.pool).reduced(self.pool.facts["cost"], self._duals)
        kept = np.sort(np.argsort(np.where(used > 1e-3, -math.inf, reduced))[:most])
        self.pool = self.pool[kept]
        self._primal = np.concatenate([self._primal[: self.fillers], used[kept]])
