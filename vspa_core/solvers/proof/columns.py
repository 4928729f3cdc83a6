"""Trips as columns of the set-partitioning problem, and the rows that they fill.

Rows, in order: one for each rider; one for each vehicle type's count and one for all vehicles;
and, with reuse, those through which free vehicles flow. On the loosest rules, each band of each
crew's slots also has a row in which trips pool the minutes for which they hold their vehicles.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vspa_core.solvers.kernels.records import Floats, Ints, Records, layout
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.proof.flows import Flows
from vspa_core.solvers.proof.kernels.found import Column
from vspa_core.solvers.solution import Solution, as_routes, assign, carry_over

# Rows of minutes count in this unit, which keeps their entries near 1.
MINUTES = 20.0
_NEGLIGIBLE = 1e-7
# For each (rider, soonest, latest), the trip with that rider must begin so.
Spans = tuple[tuple[int, float, float], ...]


class Matrix(NamedTuple):
    """Compressed by column."""

    starts: Ints
    rows: Ints
    values: Floats

    def beside(self, other: "Matrix") -> "Matrix":
        return Matrix(
            np.concatenate([self.starts[:-1], other.starts + self.starts[-1]]),
            np.concatenate([self.rows, other.rows]),
            np.concatenate([self.values, other.values]),
        )

    def with_rows(self, weights: NDArray[Any], first_row: int) -> "Matrix":
        """Adds rows below; `weights` has a line for each column."""
        columns, rows = np.nonzero(weights)
        added = np.concatenate([[0], np.count_nonzero(weights, axis=1).cumsum()])
        places = self.starts[columns + 1]
        return Matrix(
            self.starts + added,
            np.insert(self.rows, places, first_row + rows),
            np.insert(self.values, places, weights[columns, rows]),
        )

    def reduced(self, costs: Floats, duals: Floats) -> Floats:
        running = np.concatenate([[0.0], np.cumsum(self.values * duals[self.rows])])
        return costs - np.diff(running[self.starts])


class CountLimits(NamedTuple):
    """The fewest and the most vehicles of each type, and last of all types together."""

    fewest: Floats
    most: Floats


@dataclass(frozen=True)
class Columns:
    facts: Records
    stops: Ints

    @classmethod
    def none(cls, problem: Problem) -> "Columns":
        return cls(np.empty(0, layout(Column)), np.empty((0, problem.most_seats), np.int64))

    def __len__(self) -> int:
        return len(self.facts)

    def __getitem__(self, chosen: Ints | slice) -> "Columns":
        return Columns(self.facts[chosen], self.stops[chosen])

    def __add__(self, other: "Columns") -> "Columns":
        facts = np.concatenate([self.facts, other.facts])
        return Columns(facts, np.concatenate([self.stops, other.stops]))

    @property
    def identities(self) -> Ints:
        """Equal for columns that differ only in the order of their stops."""
        facts = self.facts
        times = (facts["leaves"] * 2).astype(np.int64) * 0x9E3779B1 + (facts["ready"] * 2).astype(
            np.int64
        )
        return facts["key"] + (facts["crew"] << 50) + (facts["origin"] << 34) + times * 0x85EBCA6B

    def cheapest_orders(self) -> "Columns":
        """One column of each identity, least reduced cost first."""
        order = np.argsort(self.facts["reduced"], kind="stable")
        _, firsts = np.unique(self.identities[order], return_index=True)
        return self[order[np.sort(firsts)]]

    def not_in(self, pool: "Columns") -> "Columns":
        def priced(columns: Columns) -> Ints:
            facts = columns.facts
            exactly = facts["cost"] * 1e7 + facts["ready"] * 20 + facts["leaves"] * 2e3
            return columns.identities ^ exactly.round().astype(np.int64)

        return self[np.flatnonzero(~np.isin(priced(self), priced(pool)))]


class Rows:
    def __init__(self, problem: Problem, minute_slots: int = 0) -> None:
        day = problem.instance
        self.problem = problem
        self.first_count = problem.size
        self.all_vehicles = self.first_count + day.type_counts.size
        self.first_flow = self.all_vehicles + 1
        self.flows = Flows(problem)
        self.first_minute, self._slots = self.first_flow + self.flows.size, minute_slots
        self.size = self.first_minute + day.crews.size * minute_slots
        self._moves = self.flows.moves()

    def widest_counts(self) -> CountLimits:
        most = self.problem.instance.type_counts.astype(float)
        most = np.append(most, min(most.sum(), self.problem.size))
        return CountLimits(np.zeros(most.size), most)

    def limits(self, counts: CountLimits) -> tuple[Floats, Floats]:
        riders, flows = np.ones(self.problem.size), self.size - self.first_flow
        lower = np.concatenate([riders, counts.fewest, np.zeros(flows)])
        return lower, np.concatenate([riders, counts.most, np.full(flows, math.inf)])

    def matrix(self, columns: Columns) -> Matrix:
        facts, day = columns.facts, self.problem.instance
        counted = np.column_stack([
            columns.stops,
            np.where(facts["origin"] < 0, self.first_count + day.crews["type"][facts["crew"]], -1),
            np.where(facts["origin"] < 0, self.all_vehicles, -1),
        ])  # fmt: skip
        rows, values = [counted], [(counted >= 0).astype(float)]
        for stand, moment, sign in (("stand", "ready", 1), ("origin", "leaves", -1)):
            if self.flows.size:
                knots, shares = self.flows.entries(facts["crew"], facts[stand], facts[moment])
                rows.append(self.first_flow + knots)
                values.append(sign * shares * (facts[stand] >= 0)[:, None])
        if self._slots:
            slot = facts["crew"] * self._slots + facts["slot"]
            rows.append(self.first_minute + slot[:, None])
            values.append(facts["spare_min"][:, None] / MINUTES)
        return _merged(np.hstack(rows), np.hstack(values))

    def fillers(self) -> Matrix:
        """A column to leave each rider out, one to make up each count, and the empty moves."""
        singles = np.arange(self.first_flow + 1)
        moves = Columns(self._moves, np.empty((self._moves.size, 0), np.int64))
        return Matrix(singles, singles[:-1], np.ones(self.first_flow)).beside(self.matrix(moves))

    def filler_costs(self, caps: Floats) -> Floats:
        """`caps` has the cost of leaving out each rider."""
        counts = np.full(
            self.first_flow - self.first_count, max(caps.max(), 4 * self.problem.solo_costs.max())
        )
        return np.concatenate([caps, counts, self._moves["cost"]])


def _merged(rows: Ints, values: Floats) -> Matrix:
    """From a line of entries for each column, in which a row may come twice."""
    order = np.argsort(rows, axis=1)
    rows, values = np.take_along_axis(rows, order, 1), np.take_along_axis(values, order, 1)
    for entry in range(1, rows.shape[1]):
        again = rows[:, entry] == rows[:, entry - 1]
        values[again, entry] += values[again, entry - 1]
        values[again, entry - 1] = 0
    used = np.abs(values) > _NEGLIGIBLE
    return Matrix(np.concatenate([[0], used.sum(axis=1).cumsum()]), rows[used], values[used])


def solution_from(problem: Problem, chosen: Columns) -> Solution:
    """Hands some real trips to vehicles, and seats whoever they leave out."""
    trips = ([rider for rider in stops if rider >= 0] for stops in chosen.stops.tolist())
    routes = as_routes(
        (crew, [trip]) for crew, trip in zip(chosen.facts["crew"].tolist(), trips, strict=True)
    )
    return assign(problem, routes) if problem.reuse else carry_over(problem, routes)
