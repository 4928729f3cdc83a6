"""Column generation: the linear relaxation of set partitioning, with trips priced in as needed."""

import math
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from vspa_core.solvers.budget import Budget
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.kernels.records import Floats, Ints
from vspa_core.solvers.proof.bounds import seat_prices
from vspa_core.solvers.proof.columns import Columns, CountLimits
from vspa_core.solvers.proof.cuts import NO_TRIPLES, Cuts, crossings, violated_triples
from vspa_core.solvers.proof.highs import Program
from vspa_core.solvers.proof.kernels.first_order import descend
from vspa_core.solvers.proof.pricers import Pricer, Pricing, Quest

_MOST_EFFORT = 2_048
# First-order steps between two rounds of pricing: more give truer prices, and fewer rounds.
# Prices must pass along the day's flow of vehicles, so reuse starts with more.
_FIRST_STEPS, _RESTART_STEPS, _MOST_STEPS = {False: 60, True: 200}, 200, 4_000
# Of dual steps against primal ones. A vehicle's price is several times a rider's.
_BALANCE, _VEHICLE_BALANCE = {False: 0.3, True: 1.0}, 4
_PER_RIDER = {False: 6, True: 12}  # columns in a round
_PATIENCE = 4  # rounds
_EXACT = 1e-5  # the share of the cost that exact prices may leave unproven


@dataclass(frozen=True, kw_only=True)
class Relaxed:
    """The linear program's answer under some limits on the numbers of vehicles."""

    bound: float
    duals: Floats
    cuts: Cuts
    used: Floats  # of each column in the pool at the time
    vehicles: Floats  # by type, and last in all


class Approach(NamedTuple):
    """The best that first-order prices have reached."""

    bound: float
    duals: Floats
    settled: bool  # more time would not raise the bound much


class Master:
    """`start` is an answer with the same rows for riders and flows, whose prices it begins from."""

    def __init__(self, incumbent: Incumbent, pricer: Pricer, start: Approach | None = None) -> None:
        self.problem = problem = incumbent.problem
        self.pricer, self.rows, self.pool, self.effort = (
            pricer,
            pricer.rows,
            Columns.none(problem),
            1,
        )
        self._incumbent, self._fillers = incumbent, pricer.rows.fillers()
        self._program: Program | None = None
        self._triples = NO_TRIPLES
        self._duals, self._primal = np.zeros(self.rows.size), np.zeros(self.fillers)
        # Leaving a rider out starts cheap, which keeps early prices sane, and is raised as needed.
        self.caps = np.minimum(1.5 * problem.solo_costs, problem.penalties)
        prices = np.minimum(seat_prices(problem), self.caps)
        scale = incumbent.best.cost / max(prices.sum(), 1e-9)
        shared = self.rows.first_minute
        self._duals[: problem.size] = prices * (0.8 * scale if problem.reuse else min(1.5, scale))
        self._duals[self.rows.first_flow : shared] = self.rows.flows.first_prices()
        if start:
            self._duals[:shared] = start.duals[:shared]
            if (slopes := start.duals[shared:]).size:
                self._duals[shared:] = slopes.repeat(self._duals[shared:].size // slopes.size)
        if problem.reuse:
            guess = np.maximum(self._duals[: problem.size], 0)
            self.caps = np.minimum(self.caps, 0.6 * (guess + guess.mean()) + 1e-3)

    @property
    def fillers(self) -> int:
        return self._fillers.starts.size - 1

    @property
    def _unit(self) -> float:
        return max(self._incumbent.best.cost / self.problem.size, 1e-6)

    def _price(
        self, duals: Floats, counts: CountLimits, cuts: Cuts, under: float, per_rider: int
    ) -> Pricing:
        quest = Quest(under=under * self._unit, per_rider=per_rider, effort=self.effort)
        priced = self.pricer.price(duals, counts, cuts, quest)
        if all(map(np.array_equal, counts, self.rows.widest_counts())):
            self._incumbent.raise_bound(priced.bound)
        return priced

    def approach(self, budget: Budget, closeness: float) -> Approach:
        """Generates columns with first-order prices until the bound is near the program's value."""
        rows, size, counts = self.rows, self.problem.size, self.rows.widest_counts()
        lower, upper = rows.limits(counts)
        # Counts that cannot bind would only slow the descent.
        unlimited = rows.first_count + np.flatnonzero(counts.most >= size)
        lower[unlimited], upper[unlimited], self._duals[unlimited] = -math.inf, math.inf, 0
        steps, value, bound, bounds = _FIRST_STEPS[self.problem.reuse], math.inf, -math.inf, []
        best_duals, per_rider = self._duals.copy(), _PER_RIDER[self.problem.reuse]
        for number in count():
            under = 0.02 if len(self.pool) else 1
            priced = self._price(self._duals, counts, Cuts(), under, per_rider)
            if priced.bound > bound:
                bound, best_duals = priced.bound, self._duals.copy()
            bounds.append(bound)
            fresh = priced.columns.not_in(self.pool)
            settling = number > 2 and (fresh.facts["reduced"] < 0).sum() < 0.3 * size
            close = number > 2 and bound >= (1 - closeness) * value
            if self.problem.reuse:
                # Here the value is a rough estimate, so the bound must also have come to rest.
                near = (
                    number > _PATIENCE and priced.thorough and bound >= (1 - 10 * closeness) * value
                )
                close = near and bound - bounds[-1 - _PATIENCE] < 0.5 * closeness * bound
            if (close or settling or self.problem.reuse) and self._raise_caps(self._primal, 0.5):
                close = False
            settled = close or bound >= self._incumbent.enough
            if settled or budget.spent or steps > _MOST_STEPS:
                break
            if settling:
                steps = int(steps * (1.15 if self.problem.reuse else 1.4))
            if (settling or (self.problem.reuse and number % 4 == 3)) and not priced.thorough:
                self._work_harder()
            self._trim(12 * size)
            self._add(fresh)
            value = self._descend((lower, upper), steps, budget)
        return Approach(bound, best_duals, settled or steps > _MOST_STEPS)

    def _add(self, fresh: Columns) -> None:
        self.pool += fresh
        self._primal = np.concatenate([self._primal, np.zeros(len(fresh))])

    def _descend(self, limits: tuple[Floats, Floats], steps: int, budget: Budget) -> float:
        """Returns an estimate of the program's value that errs upwards."""
        rows, primal, duals = self.rows, self._primal, self._duals
        matrix = self._fillers.beside(rows.matrix(self.pool))
        costs = np.concatenate([rows.filler_costs(self.caps), self.pool.facts["cost"]])
        balances = np.full(rows.size, _BALANCE[self.problem.reuse] * self._unit)
        balances[rows.first_count :] *= _VEHICLE_BALANCE
        balances[np.isinf(limits[0])] = 0
        for done in range(0, steps, _RESTART_STEPS):
            if not budget.spent:
                chunk = min(_RESTART_STEPS, steps - done)
                descend((*matrix,), costs, limits, primal, duals, balances, chunk)
        amounts = matrix.values * np.repeat(primal, np.diff(matrix.starts))
        activity = np.bincount(matrix.rows, amounts, rows.size)
        owed = (activity.clip(*limits) - activity) * duals
        return float(
            costs @ primal
            + abs(owed[: rows.first_count].sum())
            + abs(owed[rows.first_count :].sum())
        )

    def solve(self, counts: CountLimits, budget: Budget) -> Relaxed | None:
        """Generates columns with exact prices; None if the budget ends before the first."""
        rows, incumbent = self.rows, self._incumbent
        if self._program is None:
            self._trim(5 * self.problem.size)
            self._program = self.program(self.pool, counts, NO_TRIPLES, self.caps)
        program = self._program
        for row, limits in enumerate(zip(*counts, strict=True), start=rows.first_count):
            program.limit_row(row, *limits)
        best: Relaxed | None = None
        while (answer := program.relax(budget)) is not None:
            primal, duals, used = answer.used, answer.duals, answer.used[self.fillers :]
            tolls = -duals[rows.size :]
            cuts = Cuts(self._triples[tolls > 1e-9], tolls[tolls > 1e-9])
            priced = self._price(duals, counts, cuts, 0.01, 4)
            latest = Relaxed(
                bound=priced.bound,
                duals=duals,
                cuts=cuts,
                used=used,
                vehicles=self._vehicles(used),
            )
            better = best is None or priced.bound > best.bound
            best = (
                latest if better else replace(best or latest, used=used, vehicles=latest.vehicles)
            )
            if best.bound >= incumbent.best.objective:
                break
            fresh = priced.columns.not_in(self.pool)
            settled = answer.value - best.bound <= _EXACT * incumbent.best.cost
            if not settled and (fresh.facts["reduced"] < -1e-6 * self._unit).any():
                self._add(fresh)
                marks = crossings(fresh, self._triples, self.problem.size)
                program.add(fresh.facts["cost"], rows.matrix(fresh).with_rows(marks, rows.size))
            elif self._raise_caps(primal, 1e-6):
                program.set_costs(rows.filler_costs(self.caps))
            elif settled or priced.thorough or not self._work_harder():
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

    def _work_harder(self) -> bool:
        before, self.effort = self.effort, min(2 * self.effort, _MOST_EFFORT)
        return self.effort > before

    def _raise_caps(self, primal: Floats, used: float) -> bool:
        left_out = primal[: self.rows.first_count] > used
        if primal[self.rows.first_count : self.rows.first_flow].max() > used:
            left_out[:] = True
        raised = np.where(left_out, 1.4, 1.0) if self.problem.reuse else 1 + 3 * left_out.any()
        before, self.caps = self.caps, np.minimum(raised * self.caps, self.problem.penalties)
        return bool((self.caps > before).any())

    def _vehicles(self, used: Floats) -> Floats:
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
