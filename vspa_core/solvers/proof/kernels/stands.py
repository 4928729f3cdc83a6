"""What a free vehicle is worth, by place and time.

A stand is a place where trips end: an airport, or the door of a rider from one. Its price is
linear between knots and never rises with time. Any such prices give a valid bound.
"""

import math
from typing import NamedTuple

from vspa_core.model.satisfaction import TOUCH_MIN
from vspa_core.solvers.kernels.jit import inlined, kernel, step
from vspa_core.solvers.kernels.legs import drive, lane_between, lead_min, leg
from vspa_core.solvers.kernels.records import DEPOT, Floats, Instance, Ints, Records
from vspa_core.solvers.proof.kernels.found import Column


class Stand:
    first: float  # the time of its first knot; no vehicle is free there sooner
    spacing_min: float
    home_km: float  # paid on coming to it and repaid on leaving, so the last stand's is left
    place: int
    knots: int
    offset: int  # of its first knot among one crew's


class Market(NamedTuple):
    """For one crew. `supply` is the least price of a vehicle for a trip out to each rider,
    in cells of the time at which the trip begins, and `source` the stand that it comes from."""

    stands: Records
    stand_of: Ints  # where a trip out to each rider ends
    knot_prices: Floats
    slopes: Floats  # the price of a minute in each band of each slot, if trips hire by the minute
    first_cell: Floats
    cell_min: float
    supply: Floats
    source: Ints


@inlined
def worth(market: Market, stand: Stand, moment: float) -> float:
    along = min(max((moment - stand.first) / stand.spacing_min, 0.0), stand.knots - 1 - 1e-9)
    knot = stand.offset + int(along)
    low = market.knot_prices[knot]
    return low + (along - int(along)) * (market.knot_prices[knot + 1] - low)


@inlined
def cell_of(market: Market, rider: int, begins: float) -> int:
    cell = int((begins - market.first_cell[rider]) / market.cell_min)
    return min(max(cell, 0), market.supply.shape[1] - 1)


@inlined
def _start_of(day: Instance, rider: int) -> int:
    return rider if day.riders[rider].inbound else day.riders[rider].airport


@inlined
def _leaves(day: Instance, place: int, start: int, free_min: float, begins: float) -> float:
    arriving = begins - lead_min(day, place, start)
    return drive(day, lane_between(place, start), arriving, free_min, -1.0) + 4 * TOUCH_MIN


@kernel
def price_supply(day: Instance, crew: int, hire: float, market: Market, halt: Ints) -> None:
    """Each cell is priced at its end, when vehicles are cheapest."""
    shift, cells = day.crews[crew], market.supply.shape[1]
    for rider in range(day.riders.size):
        own, start, first = day.riders[rider], _start_of(day, rider), market.first_cell[rider]
        supply, source = market.supply[rider], market.source[rider]
        last = min(first + cells * market.cell_min, own.closes + market.cell_min)
        used = min(cells, int((last - first) / market.cell_min) + 1)
        for cell in range(cells):
            supply[cell] = math.inf
        # The depot comes first and is never priced by time.
        for number in range(-1, 0 if halt[0] or not day.reuse else market.stands.size):
            stand = market.stands[max(number, 0)]
            place, since = (DEPOT, shift.starts) if number < 0 else (stand.place, stand.first)
            if since > last:
                continue
            km, free_min = leg(day, place, start)
            cost = shift.cost_per_km * km + (
                hire if number < 0 else -shift.cost_per_km * stand.home_km
            )
            cheapest = 0.0 if number < 0 else market.knot_prices[stand.offset + stand.knots - 1]
            for cell in range(used):
                if cost + cheapest >= supply[cell]:
                    break
                leaves = _leaves(day, place, start, free_min, first + (cell + 1) * market.cell_min)
                if leaves >= max(since, own.release):
                    price = cost + (0.0 if number < 0 else worth(market, stand, leaves))
                    if price < supply[cell] - 1e-9:
                        supply[cell], source[cell] = price, number


@step
def time_price(
    day: Instance, crew: int, market: Market, rider: int, span: tuple[float, float], minutes: float
) -> tuple[float, int, float]:
    """The least that its vehicle costs a trip out to this rider, with an airport time in `span`.

    Also returns the cell in which it then begins, and when it frees the vehicle.
    """
    own, shift, stand = day.riders[rider], day.crews[crew], market.stands[market.stand_of[rider]]
    first = market.first_cell[rider]
    soonest = max(span[0], own.opens) - minutes * own.inbound - TOUCH_MIN
    latest = min(min(span[1], own.closes) - minutes * own.inbound, shift.ends - minutes) + TOUCH_MIN
    busy_min = minutes + day.turnaround_min * own.inbound
    best, best_cell, best_ready = math.inf, 0, 0.0
    low = cell_of(market, rider, soonest)
    for cell in range(low, cell_of(market, rider, latest) + 1 if latest >= soonest else 0):
        ready = (first + cell * market.cell_min if cell > low else soonest) + busy_min
        price = market.supply[rider, cell] - worth(market, stand, ready)
        if price < best:
            best, best_cell, best_ready = price, cell, ready
    return best + shift.cost_per_km * stand.home_km, best_cell, best_ready


@step
def hire_by_minute(
    day: Instance,
    crew: int,
    market: Market,
    rider: int,
    span: tuple[float, float],
    lengths: tuple[float, float],
    slope: float,
) -> tuple[float, int, float, float]:
    """Like `time_price`, for the length of trip that is cheapest when a minute earns `slope`.

    The price is net of those earnings. The last value is that length.
    """
    own, shift, stand = day.riders[rider], day.crews[crew], market.stands[market.stand_of[rider]]
    first = market.first_cell[rider]
    opens, closes = max(span[0], own.opens) - TOUCH_MIN, min(span[1], own.closes) + TOUCH_MIN
    soonest, latest = opens - lengths[1] * own.inbound, closes - lengths[0] * own.inbound
    low = cell_of(market, rider, soonest)
    begin_price, best_cell, best_begin = math.inf, 0, 0.0
    for cell in range(low, cell_of(market, rider, latest) + 1):
        begins = first + cell * market.cell_min if cell > low else soonest
        price = market.supply[rider, cell] + slope * (begins - opens)
        if price < begin_price:
            begin_price, best_cell, best_begin = price, cell, begins
    ends = opens + lengths[0] * (1 - own.inbound)
    last = min(closes + lengths[1] * (1 - own.inbound), shift.ends + TOUCH_MIN)
    end_price, best_end, standing_min = math.inf, ends, day.turnaround_min * own.inbound
    knot = int((ends + standing_min - stand.first) / stand.spacing_min)
    while ends <= last:
        price = -worth(market, stand, ends + standing_min) - slope * (ends - opens)
        if price < end_price:
            end_price, best_end = price, ends
        if ends == last:
            break
        knot += 1
        following = stand.first + knot * stand.spacing_min - standing_min
        ends = min(following, last) if knot < stand.knots else last
    price = begin_price + end_price + shift.cost_per_km * stand.home_km
    return price, best_cell, best_end + standing_min, best_end - best_begin


@step
def describe(day: Instance, market: Market, rider: int, cell: int, column: Column) -> None:
    """Sets where a column's vehicle comes from, and adds that to its cost."""
    shift, start = day.crews[column.crew], _start_of(day, rider)
    column.origin, column.stand = market.source[rider, cell], market.stand_of[rider]
    stand = market.stands[max(column.origin, 0)]
    place = DEPOT if column.origin < 0 else stand.place
    km, free_min = leg(day, place, start)
    begins = market.first_cell[rider] + (cell + 1) * market.cell_min
    column.leaves = _leaves(day, place, start, free_min, begins)
    column.cost += shift.cost_per_km * (km + market.stands[column.stand].home_km)
    column.cost += shift.fixed_cost if column.origin < 0 else -shift.cost_per_km * stand.home_km


@kernel
def drive_empty(day: Instance, places: Ints, moments: Floats, kms: Floats) -> None:
    """For rows of (start, end): moves each moment on by the drive, and notes its km."""
    for row in range(len(places)):
        start, end = places[row, 0], places[row, 1]
        kms[row], free_min = leg(day, start, end)
        moments[row] = drive(day, lane_between(start, end), moments[row], free_min, 1.0)
        moments[row] += lead_min(day, start, end)
