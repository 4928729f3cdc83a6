"""A thin layer over HiGHS that can always be stopped."""

import math
from functools import cached_property
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from vspa_core.solvers.budget import Budget
from vspa_core.solvers.kernels.records import Floats, Ints
from vspa_core.solvers.proof.columns import Matrix

_SLICE_S = 0.1
_PRIMAL_SIMPLEX, _DUAL_SIMPLEX = 4, 1
_Status = highspy.HighsModelStatus


class Relaxation:
    """A linear program's answer. Copying its vectors out of HiGHS is slow, so it waits."""

    def __init__(self, value: float, solution: Any) -> None:
        self.value, self._solution = value, solution

    @cached_property
    def used(self) -> Floats:
        return np.array(self._solution.col_value)

    @cached_property
    def reduced(self) -> Floats:
        return np.array(self._solution.col_dual)

    @cached_property
    def duals(self) -> Floats:
        return np.array(self._solution.row_dual)

    @cached_property
    def filled(self) -> Floats:
        return np.array(self._solution.row_value)


class Program:
    """Least cost, with rows within their limits and columns of at least 0."""

    def __init__(self, limits: tuple[Floats, Floats]) -> None:
        self._highs: Any = highspy.Highs()
        self._set(output_flag=False, threads=1, presolve="off")
        lower, upper = limits
        nothing = np.zeros(0, np.int32)
        self._highs.addRows(lower.size, lower, upper, 0, nothing, nothing, np.zeros(0))
        self._strategy = _DUAL_SIMPLEX

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def add(self, costs: Floats, matrix: Matrix) -> None:
        lower, upper = np.zeros(costs.size), np.full(costs.size, math.inf)
        starts, rows = matrix.starts[:-1].astype(np.int32), matrix.rows.astype(np.int32)
        costs = np.ascontiguousarray(costs)
        self._highs.addCols(costs.size, costs, lower, upper, rows.size, starts, rows, matrix.values)

    def add_caps(self, marks: NDArray[np.bool_], first_column: int) -> None:
        """Adds a row for each line of `marks`, whose marked columns may sum to at most 1."""
        columns = (first_column + np.nonzero(marks)[1]).astype(np.int32)
        starts = (marks.sum(axis=1).cumsum() - marks.sum(axis=1)).astype(np.int32)
        lower, upper = np.full(len(marks), -math.inf), np.ones(len(marks))
        self._highs.addRows(
            len(marks), lower, upper, columns.size, starts, columns, np.ones(columns.size)
        )
        self._strategy = _DUAL_SIMPLEX

    def drop_rows(self, rows: Ints) -> None:
        self._highs.deleteRows(rows.size, rows.astype(np.int32))

    def set_costs(self, costs: Floats) -> None:
        """Of the first columns."""
        self._highs.changeColsCost(costs.size, np.arange(costs.size, dtype=np.int32), costs)

    def add_row(self, weights: Floats, first_column: int, upper: float = math.inf) -> int:
        """Returns the new row's number."""
        columns = np.flatnonzero(weights)
        entries = (first_column + columns).astype(np.int32), weights[columns].astype(float)
        self._highs.addRow(-math.inf, upper, columns.size, *entries)
        self._strategy = _DUAL_SIMPLEX
        return int(self._highs.getNumRow()) - 1

    def limit_row(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)
        self._strategy = _DUAL_SIMPLEX

    def _limit_columns(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(columns.size, columns.astype(np.int32), lower, upper)
        self._strategy = _DUAL_SIMPLEX

    def fix(self, columns: Ints) -> None:
        self._limit_columns(columns, np.ones(columns.size), np.ones(columns.size))

    def allow(self, columns: Ints, allowed: NDArray[np.bool_]) -> None:
        self._limit_columns(columns, np.zeros(columns.size), np.where(allowed, math.inf, 0.0))

    def relax(self, budget: Budget, cutoff: float = math.inf) -> Relaxation | None:
        """None if stopped. A program that is insoluble or dearer than `cutoff` has that value."""
        self._set(simplex_strategy=self._strategy, objective_bound=cutoff)
        self._strategy = _PRIMAL_SIMPLEX
        while not budget.spent:
            self._set(time_limit=self._highs.getRunTime() + _SLICE_S)
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == _Status.kOptimal:
                return Relaxation(self._highs.getObjectiveValue(), self._highs.getSolution())
            if status in (_Status.kInfeasible, _Status.kObjectiveBound) and cutoff < math.inf:
                return Relaxation(cutoff, None)
            if status != _Status.kTimeLimit:
                break
        return None
