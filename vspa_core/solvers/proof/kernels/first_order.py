"""Approximate linear programming by primal-dual hybrid gradient with Halpern's averaging.

Its prices change smoothly, so column generation needs few rounds, and it scales to whole days.
"""

import numpy as np

from vspa_core.solvers.kernels.jit import kernel
from vspa_core.solvers.kernels.records import Floats, Ints


@kernel
def descend(
    matrix: tuple[Ints, Ints, Floats],
    costs: Floats,
    row_limits: tuple[Floats, Floats],
    primal: Floats,
    dual: Floats,
    balances: Floats,
    rounds: int,
) -> None:
    """Improves `primal` and `dual` in place for: least cost, rows within limits, primal ≥ 0.

    A row's balance lengthens its own steps, and shortens those of its columns.
    """
    starts, rows, values = matrix
    lower, upper = row_limits
    row_steps, column_steps = np.full(dual.size, 1e-9), np.empty(costs.size)
    for column in range(costs.size):
        size = 1e-9
        for entry in range(starts[column], starts[column + 1]):
            row_steps[rows[entry]] += abs(values[entry])
            size += abs(values[entry]) * balances[rows[entry]]
        column_steps[column] = 1 / size
    for row in range(dual.size):
        row_steps[row] = balances[row] / row_steps[row]
    primal_anchor, dual_anchor, activity = primal.copy(), dual.copy(), np.empty(dual.size)
    for count in range(rounds):
        last, pull = count == rounds - 1, 1 / (count + 2)
        activity[:] = 0.0
        for column in range(costs.size):
            reduced = costs[column]
            for entry in range(starts[column], starts[column + 1]):
                reduced -= values[entry] * dual[rows[entry]]
            moved = max(0.0, primal[column] - reduced * column_steps[column])
            reflected = 2 * moved - primal[column]
            if reflected != 0.0:
                for entry in range(starts[column], starts[column + 1]):
                    activity[rows[entry]] += values[entry] * reflected
            primal[column] = (
                moved if last else reflected + pull * (primal_anchor[column] - reflected)
            )
        for row in range(dual.size):
            moved = max(0.0, dual[row] + row_steps[row] * (lower[row] - activity[row]))
            moved += min(0.0, dual[row] + row_steps[row] * (upper[row] - activity[row]))
            reflected = 2 * moved - dual[row]
            dual[row] = moved if last else reflected + pull * (dual_anchor[row] - reflected)
