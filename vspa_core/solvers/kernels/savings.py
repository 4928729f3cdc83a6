"""The savings algorithm (CW). Pairs are handled in batches, so memory stays bounded."""

import numpy as np

from vspa_core.model.satisfaction import TOUCH_KM, TOUCH_MIN
from vspa_core.solvers.kernels.data import (
    NEW_TRIP,
    NEXT_STOP,
    Floats,
    Instance,
    Ints,
    Records,
    record,
)
from vspa_core.solvers.kernels.jit import inlined, kernel
from vspa_core.solvers.kernels.trip import leg_km

# A trip's figures are kept at both of its ends. `other_end` is the rider at the far end.
CHAIN = record(floats="opens closes ride_km spare_km", ints="next previous other_end load")


@inlined
def _joinable(day: Instance, chains: Records, tail: int, head: int, seats: int) -> bool:
    """The tests that, once failed, never pass again."""
    front, back = chains[tail], chains[head]
    return (
        max(front.opens, back.opens) <= min(front.closes, back.closes) + TOUCH_MIN
        and front.next < 0
        and back.previous < 0
        and front.other_end != head
        and front.load + back.load <= seats
        and day.riders[tail].private + day.riders[head].private == 0
    )


@kernel
def list_pairs(
    day: Instance,
    chains: Records,
    by_id: Ints,
    seats: int,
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
        tail = by_id[rank]
        own = riders[tail]
        if count + own.band_until - own.band_from > pairs.size:
            return count, rank
        for head in range(own.band_from, own.band_until):
            if not _joinable(day, chains, tail, head, seats):
                continue
            between = leg_km(day, tail, head)
            saving = own.direct_km + riders[head].depot_km - between
            code = rank * by_id.size + riders[head].rank
            if (
                saving > floor
                and (saving < last[0] or (saving == last[0] and code > last[1]))
                and between + riders[head].least_ride_km <= own.max_ride_km + TOUCH_KM
            ):
                pairs[count], savings[count] = code, saving
                count += 1
    return count, by_id.size


@kernel
def join_pairs(day: Instance, chains: Records, by_id: Ints, seats: int, pairs: Ints) -> None:
    for code in pairs:
        tail, head = by_id[code // by_id.size], by_id[code % by_id.size]
        if not _joinable(day, chains, tail, head, seats):
            continue
        front, back = chains[tail], chains[head]
        added_km = leg_km(day, tail, head) + back.ride_km - day.riders[tail].direct_km
        if added_km > front.spare_km + TOUCH_KM:
            continue
        first, last = front.other_end, back.other_end
        opens, closes = max(front.opens, back.opens), min(front.closes, back.closes)
        ride_km, spare_km = front.ride_km + added_km, min(front.spare_km - added_km, back.spare_km)
        load = front.load + back.load
        front.next, back.previous = head, tail
        for end, other_end in ((first, last), (last, first)):
            chain = chains[end]
            chain.opens, chain.closes, chain.load, chain.other_end = opens, closes, load, other_end
            chain.ride_km, chain.spare_km = ride_km, spare_km


@kernel
def read_chains(day: Instance, chains: Records) -> Ints:
    routes, count = np.zeros((chains.size, 3), np.int64), 0
    for first in range(chains.size):
        rider = first if chains[first].previous < 0 and day.riders[first].pinned < 0 else -1
        while rider >= 0:
            routes[count, 0], routes[count, 1] = rider, NEW_TRIP if rider == first else NEXT_STOP
            rider, count = chains[rider].next, count + 1
    return routes[:count]
