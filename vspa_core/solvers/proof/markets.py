"""What vehicles cost a trip, at the program's prices for the flow rows."""

import numpy as np

from vspa_core.solvers.kernels.records import Floats, Ints
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.proof.columns import MINUTES
from vspa_core.solvers.proof.flows import Flows, longest_trips_min
from vspa_core.solvers.proof.kernels.stands import Market, price_supply

# Finer cells of time lose less in rounding, and take longer to price.
_MOST_CELLS, _FINEST_CELL_MIN = 150_000, 0.1


class Markets:
    """Each crew's market in turn, in the same arrays."""

    def __init__(self, problem: Problem, flows: Flows, halt: Ints) -> None:
        self._day, self._flows, self._halt = problem.instance, flows, halt
        riders = problem.instance.riders
        first_cell = riders["opens"] - longest_trips_min(problem) * riders["inbound"] - 1e-3
        spans_min = riders["closes"] - first_cell + 1e-3
        cell_min = max(_FINEST_CELL_MIN, spans_min.max() * min(problem.size, 1_000) / _MOST_CELLS)
        cells = problem.size, int(spans_min.max() / cell_min) + 1
        self._market = Market(
            stands=flows.stands,
            stand_of=flows.stand_of,
            knot_prices=np.empty(0),
            slopes=np.empty(0),
            first_cell=first_cell,
            cell_min=float(cell_min),
            supply=np.empty(cells),
            source=np.zeros(cells, np.int64),
        )

    def of(self, crew: int, start_price: float, flow_duals: Floats) -> Market:
        day, flows = self._day, self._flows
        minute_duals = flow_duals[flows.size :].reshape(day.crews.size, -1)[crew]
        market = self._market._replace(
            knot_prices=flows.valid_prices(flow_duals, crew),
            slopes=np.maximum(minute_duals, 0) / MINUTES,
        )
        price_supply(day, crew, day.crews[crew]["fixed_cost"] - start_price, market, self._halt)
        return market
