"""Trips as columns of the set-partitioning problem, and the rows that they fill.

Rows, in order: one for each rider; one for each vehicle type's count and one for all vehicles;
and, with reuse, one for each crew and tick, through which free vehicles flow at the airport.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vspa_core.solvers.kernels.records import Floats, Ints, Records, layout
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.proof.kernels.found import Column
from vspa_core.solvers.solution import Solution, as_routes, carry_over

_MOST_TICKS = 360
_FINEST_TICK_MIN = 0.5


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

    def with_ones(self, marks: NDArray[np.bool_], first_row: int) -> "Matrix":
        """Adds rows below; `marks` has a line for each column."""
        columns, rows = np.nonzero(marks)
        added = np.concatenate([[0], marks.sum(axis=1).cumsum()])
        places = self.starts[columns + 1]
        return Matrix(
            self.starts + added,
            np.insert(self.rows, places, first_row + rows),
            np.insert(self.values, places, 1.0),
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
        return cls(
            np.empty(0, layout(Column)), np.empty((0, problem.instance.most_stops), np.int64)
        )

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
        return facts["key"] + (facts["crew"] << 40)

    def cheapest_orders(self) -> "Columns":
        """One column of each identity, least reduced cost first."""
        order = np.argsort(self.facts["reduced"], kind="stable")
        _, firsts = np.unique(self.identities[order], return_index=True)
        return self[order[np.sort(firsts)]]

    def not_in(self, pool: "Columns") -> "Columns":
        def priced(columns: Columns) -> Ints:
            return columns.identities ^ (columns.facts["cost"] * 1e7).round().astype(np.int64)

        return self[np.flatnonzero(~np.isin(priced(self), priced(pool)))]


class Rows:
    def __init__(self, problem: Problem) -> None:
        day = problem.instance
        self.problem = problem
        self.first_count = problem.size
        self.all_vehicles = self.first_count + day.type_counts.size
        self.first_flow = self.all_vehicles + 1
        self.first_tick_at, self.tick_min, self.ticks = 0.0, 1.0, 0
        self.size = self.first_flow + day.crews.size * self.ticks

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
        starts_day = facts["origin"] < 0
        rows = np.column_stack(
            [
                columns.stops,
                np.where(starts_day, self.first_count + day.crews["type"][facts["crew"]], -1),
                np.where(starts_day, self.all_vehicles, -1),
            ]
        )
        signs = np.ones(rows.shape)
        used = rows >= 0
        return Matrix(np.concatenate([[0], used.sum(axis=1).cumsum()]), rows[used], signs[used])

    def fillers(self) -> Matrix:
        """A column to leave each rider out, one to make up each count, and one for each wait."""
        flows = np.arange(self.first_flow, self.size).reshape(-1, max(1, self.ticks))
        waits = flows[:, :-1].ravel()
        singles = np.arange(self.first_flow + 1)
        return Matrix(
            np.concatenate([singles, self.first_flow + 2 * np.arange(1, waits.size + 1)]),
            np.concatenate([singles[:-1], np.column_stack([waits, waits + 1]).ravel()]),
            np.concatenate([np.ones(self.first_flow), np.tile([-1.0, 1.0], waits.size)]),
        )

    def filler_costs(self, caps: Floats) -> Floats:
        """`caps` has the cost of leaving out each rider."""
        counts = np.full(self.first_flow - self.first_count, caps.max())
        waits = np.zeros(self.problem.instance.crews.size * max(0, self.ticks - 1))
        return np.concatenate([caps, counts, waits])


def solution_from(problem: Problem, chosen: Columns) -> Solution:
    """Chains whole columns into vehicles, and mends what rounding to ticks let through."""
    trips = ([rider for rider in stops if rider >= 0] for stops in chosen.stops.tolist())
    duties = (
        (crew, [trip]) for crew, trip in zip(chosen.facts["crew"].tolist(), trips, strict=True)
    )
    return carry_over(problem, as_routes(duties))
