"""A program over a core of reused trips, which prices in the times that each of them needs."""

import math

import numpy as np
from numpy.typing import NDArray

from vspa_core.solvers.budget import Budget
from vspa_core.solvers.kernels.records import Floats, Ints
from vspa_core.solvers.proof.catalogue import Catalogue
from vspa_core.solvers.proof.columns import Columns, CountLimits, Matrix, Spans
from vspa_core.solvers.proof.cuts import Cuts
from vspa_core.solvers.proof.highs import Program, Relaxation
from vspa_core.solvers.proof.pricers import Quest

_TIMES_A_ROUND = 3  # for each rider
_SAME_TIME_MIN = 0.05


class TimedProgram(Program):
    """To its user it has one column for each trip of the core, which follow the fillers."""

    def __init__(self, catalogue: Catalogue, core: Columns, counts: CountLimits) -> None:
        """`core` is in the catalogue's order."""
        rows, problem = catalogue.rows, catalogue.rows.problem
        super().__init__(rows.limits(counts))
        self._pricer, self._counts = catalogue.only(core.facts["slot"]), counts
        self.vehicle_rows = np.arange(rows.first_count, rows.first_flow)
        self._slack = 1e-6 * problem.solo_costs.mean()
        self._timings, self._fillers = core[:0], rows.fillers().starts.size - 1
        self._places = np.zeros(0, np.int64)  # of the timings among the program's columns
        self._weights = np.zeros((0, len(core)), np.int8)  # of each trip in the rows added
        self._allowed, self._open = np.ones(len(core), bool), np.zeros(0, bool)
        self._spans: Spans = ()
        self._width, self._used = self._fillers, np.zeros(0)
        self.add(rows.filler_costs(problem.penalties), rows.fillers())
        first = core[np.arange(len(core))]
        first.facts["slot"] = np.arange(len(core))
        self._add_timings(first)

    def _add_timings(self, fresh: Columns) -> None:
        rows = self._pricer.rows
        matrix = rows.matrix(fresh).with_rows(self._weights[:, fresh.facts["slot"]].T, rows.size)
        self.add(fresh.facts["cost"], matrix)
        self._timings += fresh
        self._places = np.append(self._places, self._width + np.arange(len(fresh)))
        self._open = np.append(self._open, np.ones(len(fresh), bool))
        self._width += len(fresh)

    def add_row(self, weights: Floats, first_column: int, upper: float = math.inf) -> int:
        spread = np.zeros(self._width)
        spread[self._places] = weights[self._timings.facts["slot"]]
        row = super().add_row(spread, 0, upper)
        self._weights = np.vstack([self._weights, weights.astype(np.int8)])
        if upper == math.inf:
            # Lacking the times priced in later, the trips might not reach the row's lower limit.
            dearest = self._pricer.rows.problem.penalties.max(keepdims=True)
            self.add(dearest, Matrix(np.arange(2), np.array([row]), np.ones(1)))
            self._width += 1
        return row

    def drop_rows(self, rows: Ints) -> None:
        super().drop_rows(rows)
        self._weights = np.delete(self._weights, rows - self._pricer.rows.size, axis=0)

    def limit_row(self, row: int, lower: float, upper: float) -> None:
        """A count of vehicles stays within the program's own limits."""
        if row in self.vehicle_rows:
            fewest, most = (limits[row - self.vehicle_rows[0]] for limits in self._counts)
            lower, upper = max(lower, fewest), min(upper, most)
        super().limit_row(row, lower, upper)

    def allow(self, columns: Ints, allowed: NDArray[np.bool_]) -> None:
        self._allowed[columns - self._fillers] = allowed

    def confine(self, spans: Spans) -> None:
        self._spans = spans
        self._pricer.confine(spans)

    def _restrict(self) -> None:
        facts, stops = self._timings.facts, self._timings.stops
        fits = self._allowed[facts["slot"]]
        for rider, soonest, latest in self._spans:
            within = (facts["begins"] >= soonest - 1e-3) & (facts["begins"] <= latest + 1e-3)
            fits &= within | (stops != rider).all(axis=1)
        changed = np.flatnonzero(fits != self._open)
        super().allow(self._places[changed], fits[changed])
        self._open = fits

    def relax(self, budget: Budget, cutoff: float = math.inf) -> Relaxation | None:
        self._restrict()
        pricer, size = self._pricer, self._pricer.rows.size
        quest = Quest(under=-self._slack, per_rider=_TIMES_A_ROUND, effort=1)
        while (answer := super().relax(budget)) is not None:
            charges = -np.einsum("r,rt->t", answer.duals[size:], self._weights)
            pricer.charges = np.where(self._allowed, charges, math.inf)
            priced = pricer.price(answer.duals, self._counts, Cuts(), quest)
            if budget.spent:
                return None
            floors = np.zeros(pricer.rows.problem.size)
            np.minimum.at(floors, pricer.trips.facts["farthest"], pricer.reduced)
            if (bound := answer.value + floors.sum()) >= cutoff:
                return Relaxation(cutoff, None)
            fresh = priced.columns.not_in(self._timings[np.flatnonzero(self._open)])
            if not len(fresh):
                return self._by_trip(bound, answer)
            self._add_timings(fresh)
        return None

    def _by_trip(self, bound: float, answer: Relaxation) -> Relaxation:
        self._used = answer.used[self._places]
        used = np.bincount(self._timings.facts["slot"], self._used, self._allowed.size)
        fillers = answer.used[: self._fillers]
        answer.value, answer.used = bound, np.concatenate([fillers, used])
        answer.reduced = np.concatenate([np.zeros(fillers.size), self._pricer.reduced])
        return answer

    def most_scattered(self) -> tuple[int, float] | None:
        """In the last answer: the rider whose trip's times lie farthest apart, and their mean."""
        support = np.flatnonzero(self._used > 1e-6)
        facts, used = self._timings.facts[support], self._used[support]
        riders, begins = facts["farthest"], facts["begins"]
        means = np.bincount(riders, used * begins) / np.bincount(riders, used).clip(1e-9)
        doubts = np.bincount(riders, used * np.abs(begins - means[riders]))
        if doubts.max(initial=0) <= _SAME_TIME_MIN:
            return None
        return int(doubts.argmax()), float(means[doubts.argmax()])
