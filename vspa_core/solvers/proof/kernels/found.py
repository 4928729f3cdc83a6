"""What pricing is given and what it finds."""

import math
from typing import NamedTuple

from vspa_core.solvers.kernels.jit import inlined, step
from vspa_core.solvers.kernels.records import Floats, Ints, Records


class Column:
    """A trip of one crew. With reuse, it moves a vehicle from one stand to another."""

    cost: float
    reduced: float
    leaves: float
    begins: float
    ready: float
    least_min: float  # the trip takes no less
    spare_min: float  # how much longer than the trip it holds the vehicle; below 0 if less
    slot: int
    crew: int
    farthest: int  # a rider
    origin: int  # a stand, or -1 for the depot
    stand: int
    key: int  # identifies its set of riders


class Harvest:
    """The columns kept for one rider: `count` of at most `most`, from row `start` on."""

    limit: float  # a column must be below this reduced cost
    floor: float  # no trip is below this
    start: int
    count: int
    most: int
    worst: int


class Prices(NamedTuple):
    """Dual values: of serving each rider, of starting a crew, and of the cuts."""

    riders: Floats
    start: float
    keys: Ints  # random; their sum identifies a set of riders
    cut_starts: Ints  # see Cuts.by_rider
    cut_partners: Ints
    cut_tolls: Floats


class Output(NamedTuple):
    columns: Records
    stops: Ints


@inlined
def prize_of(prices: Prices, stops: Ints, size: int, rider: int) -> float:
    """A rider's price, less the toll of each cut in which it would be the second aboard."""
    prize = prices.riders[rider]
    for entry in range(prices.cut_starts[rider], prices.cut_starts[rider + 1]):
        aboard = 0
        for position in range(size):
            aboard += stops[position] == prices.cut_partners[entry, 0]
            aboard += stops[position] == prices.cut_partners[entry, 1]
        if aboard == 1:
            prize -= prices.cut_tolls[entry]
    return prize


@step
def keep(out: Output, harvest: Harvest, stops: Ints, size: int, column: Column) -> None:
    """Once the harvest is full, a column takes the place of the worst."""
    harvest.floor = min(harvest.floor, column.reduced)
    if column.reduced >= harvest.limit:
        return
    row = harvest.start + harvest.count if harvest.count < harvest.most else harvest.worst
    out.columns[row] = column
    for position in range(out.stops.shape[1]):
        out.stops[row, position] = stops[position] if position < size else -1
    harvest.count = min(harvest.count + 1, harvest.most)
    if harvest.count == harvest.most:
        harvest.limit = -math.inf
        for row in range(harvest.start, harvest.start + harvest.count):
            if out.columns[row].reduced > harvest.limit:
                harvest.limit, harvest.worst = out.columns[row].reduced, row
