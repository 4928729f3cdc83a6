"""The savings algorithm (CW). Pairs are handled in batches, so memory stays bounded.

A pair joins the trip whose stop nearest the airport is `outer` to one whose farthest is `inner`.
"""

import numpy as np

from vspa_core.model.satisfaction import TOUCH_KM, TOUCH_MIN
from vspa_core.solvers.kernels.jit import inlined, kernel
from vspa_core.solvers.kernels.legs import outward
from vspa_core.solvers.kernels.records import (
    NEW_TRIP,
    NEXT_STOP,
    Floats,
    Instance,
    Ints,
    Records,
    Trip,
    layout,
)
from vspa_core.solvers.kernels.trip import has_room, measure

_TRIP = layout(Trip)


class Chain:
    """A rider's neighbours, and at both ends of a trip that trip's figures."""

    opens: float
    closes: float
    load: int
    nearer: int
    farther: int
    other_end: int


@inlined
def _joinable(day: Instance, chains: Records, outer: int, inner: int, room: int) -> bool:
    """The tests that, once failed, never pass again."""
    far, near = chains[outer], chains[inner]
    return (
        near.farther < 0
        and far.nearer < 0
        and max(far.opens, near.opens) <= min(far.closes, near.closes) + TOUCH_MIN
        and far.other_end != inner
        and has_room(room, far.load + near.load)
        and day.riders[outer].circle == day.riders[inner].circle
    )


@kernel
def list_pairs(
    day: Instance,
    chains: Records,
    by_id: Ints,
    room: int,
    start: int,
    floor: float,
    last: tuple[float, int],
    pairs: Ints,
    savings: Floats,
) -> tuple[int, int]:
    """Fills the buffers with pairs that save more than `floor` and come after `last`.

    A pair is coded by its ranks, so that code order is id order. Returns how many were listed
    and the rank to go on from.
    """
    riders, count = day.riders, 0
    for rank in range(start, by_id.size):
        outer = by_id[rank]
        own = riders[outer]
        if count + own.band_until - own.band_from > pairs.size:
            return count, rank
        for inner in range(own.band_from, own.band_until if chains[outer].nearer < 0 else 0):
            if not _joinable(day, chains, outer, inner, room):
                continue
            between = outward(day, own.inbound, inner, outer)[0]
            saving = own.direct_km + riders[inner].depot_km - between
            code = rank * by_id.size + riders[inner].rank
            if (
                saving > floor
                and (saving < last[0] or (saving == last[0] and code > last[1]))
                and between + riders[inner].least_ride_km <= own.max_ride_km + TOUCH_KM
            ):
                pairs[count], savings[count] = code, saving
                count += 1
    return count, by_id.size


@kernel
def join_pairs(day: Instance, chains: Records, by_id: Ints, room: int, pairs: Ints) -> None:
    stops, trip = np.empty(day.most_stops + 1, np.int64), np.empty(1, _TRIP)
    for code in pairs:
        outer, inner = by_id[code // by_id.size], by_id[code % by_id.size]
        if not _joinable(day, chains, outer, inner, room):
            continue
        nearest, farthest, size = chains[inner].other_end, chains[outer].other_end, 0
        rider = nearest
        while rider >= 0:
            stops[size], size = rider, size + 1
            rider = outer if rider == inner else chains[rider].farther
        if not measure(day, stops, size, trip[0]):
            continue
        chains[outer].nearer, chains[inner].farther = inner, outer
        for end, other_end in ((nearest, farthest), (farthest, nearest)):
            chain = chains[end]
            chain.opens, chain.closes, chain.load = trip[0].opens, trip[0].closes, trip[0].load
            chain.other_end = other_end


@kernel
def read_chains(day: Instance, chains: Records) -> Ints:
    routes, count = np.zeros((chains.size, 3), np.int64), 0
    for far in range(chains.size):
        rider = (
            chains[far].other_end if chains[far].farther < 0 and day.riders[far].pinned < 0 else -1
        )
        mark = NEW_TRIP
        while rider >= 0:
            routes[count, 0], routes[count, 1] = rider, mark
            rider, mark, count = chains[rider].farther, NEXT_STOP, count + 1
    return routes[:count]
