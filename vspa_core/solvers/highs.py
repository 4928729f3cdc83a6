"""A thin layer over HiGHS that can always be stopped."""

import math
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from vspa_core.solvers.budget import Budget
from vspa_core.solvers.columns import Matrix
from vspa_core.solvers.kernels.data import Floats, Ints

_SLICE_S = 0.1
_PRIMAL_SIMPLEX, _DUAL_SIMPLEX = 4, 1
_Status = highspy.HighsModelStatus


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

    def limit_rows(self, first: int, lower: Floats, upper: Floats) -> None:
        for row, (low, high) in enumerate(zip(lower, upper, strict=True), start=first):
            self._highs.changeRowBounds(row, low, high)
        self._strategy = _DUAL_SIMPLEX

    def fix(self, columns: Ints, value: float) -> None:
        values = np.full(columns.size, value)
        self._highs.changeColsBounds(columns.size, columns.astype(np.int32), values, values)
        self._strategy = _DUAL_SIMPLEX

    def relax(self, budget: Budget) -> tuple[float, Floats, Floats] | None:
        """The linear program's value, columns and duals; None if stopped or insoluble."""
        self._set(simplex_strategy=self._strategy)
        self._strategy = _PRIMAL_SIMPLEX
        while not budget.spent:
            self._set(time_limit=self._highs.getRunTime() + _SLICE_S)
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == _Status.kOptimal:
                found = self._highs.getSolution()
                value = self._highs.getObjectiveValue()
                return value, np.array(found.col_value), np.array(found.row_dual)
            if status != _Status.kTimeLimit:
                break
        return None

    def search(
        self,
        whole: Ints,
        budget: Budget,
        *,
        cutoff: float,
        tolerance: float,
        seed: int,
        on_solution: Callable[[Floats], None],
        on_bound: Callable[[float], None],
    ) -> bool:
        """Branch and bound with the `whole` columns integral. Says whether it ran to the end.

        Bounds are for solutions under `cutoff`, and never exceed it.
        """
        highs = self._highs
        highs.changeColsIntegrality(
            whole.size, whole.astype(np.int32), np.ones(whole.size, np.uint8)
        )
        self._set(
            presolve="on",
            time_limit=highs.getRunTime() + budget.remaining_s,
            mip_rel_gap=0.0,
            mip_abs_gap=tolerance,
            objective_bound=cutoff,
            random_seed=seed % 2**31,
        )

        def poll(event: Any) -> None:
            on_bound(min(cutoff, event.data_out.mip_dual_bound))
            if budget.spent:
                event.interrupt()

        highs.cbMipInterrupt.subscribe(poll)
        highs.cbMipImprovingSolution.subscribe(
            lambda event: on_solution(np.array(event.data_out.mip_solution))
        )
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            on_solution(np.array(highs.getSolution().col_value))
        if status in (_Status.kInfeasible, _Status.kObjectiveBound):
            on_bound(cutoff)
        elif status == _Status.kOptimal:
            on_bound(min(cutoff, info.mip_dual_bound))
        return status in (_Status.kInfeasible, _Status.kObjectiveBound, _Status.kOptimal)
