"""One slot's riders as a small graph, with floors on what it costs to go on from each."""

import math
from typing import NamedTuple

from vspa_core.model.satisfaction import TOUCH_KM, TOUCH_MIN
from vspa_core.solvers.kernels.jit import inlined, step
from vspa_core.solvers.kernels.legs import drive, outward
from vspa_core.solvers.kernels.records import Floats, Instance, Ints
from vspa_core.solvers.kernels.trip import has_room
from vspa_core.solvers.proof.kernels.stands import Market, hire_by_minute, time_price
from vspa_core.travel.pace import SLOT_MIN, TOWN


class Graph(NamedTuple):
    """Node k is the slot's k-th rider. The last row of `km` and `minutes` is from the airport."""

    km: Floats  # [farther, nearer]; infinite where no trip may go
    minutes: Floats  # never more than the drive and the boarding take
    lengths: Floats  # the least and the most minutes of a trip out to each node
    band: Floats  # the part of those that is being priced; it may be empty
    near: Ints  # the nodes that a trip at each node remembers having called at
    bits: Ints  # [a, b] is b's bit among those near a, or 0
    # [seats left, node, memory]: a floor on the rest of a trip, with its minutes at the slope.
    # A memory has a bit for each near node.
    onward: Floats
    recall: Ints  # [farther, nearer, memory] is the memory after that leg, or -1 if it is barred


@inlined
def _rates(day: Instance, lane: int, start: float, end: float) -> tuple[float, float]:
    """The slowest and the fastest."""
    last, slowest, fastest = day.rates.shape[1] - 1, math.inf, 0.0
    low, high = (start / SLOT_MIN - day.first_slot), (end / SLOT_MIN - day.first_slot)
    for slot in range(int(min(max(low, 0.0), last)), int(min(max(high, 0.0), last)) + 1):
        slowest, fastest = min(slowest, day.rates[lane, slot]), max(fastest, day.rates[lane, slot])
    return slowest, fastest


@step
def measure_arcs(day: Instance, riders: Ints, span: tuple[float, float], graph: Graph) -> None:
    size, first = riders.size, day.riders[riders[0]]
    sign, hops = -1.0 if first.inbound else 1.0, min(day.most_stops, size) - 1
    # No leg takes more than `per_km` × its km + an excess, which limits a trip by its detour.
    per_km, first_excess, hop_excess, longest_first, longest_hop = 0.0, 0.0, 0.0, 0.0, 0.0
    for node in range(size):
        own = day.riders[riders[node]]
        far = drive(day, own.lane, span[0], own.direct_min, sign)
        late = drive(day, own.lane, span[1], own.direct_min, sign)
        slowest, fastest = _rates(day, own.lane, min(span[0], far), max(span[1], late))
        least = abs(far - span[0]) - (fastest / slowest - 1) * (span[1] - span[0])
        least = max(least, own.direct_min / fastest)
        graph.km[node, size], graph.minutes[node, size] = own.direct_km, least + day.boarding_min
        longest_first = max(longest_first, own.direct_min / slowest)
        per_km += least / max(own.direct_km, 1.0) / size
    for farther in range(size):
        own = day.riders[riders[farther]]
        for nearer in range(size):
            other = day.riders[riders[nearer]]
            km, free_min = outward(day, own.inbound, riders[nearer], riders[farther])
            # Riders at one place are taken in one order only.
            in_order = own.door != other.door or farther < nearer
            if in_order and km + other.least_ride_km <= own.max_ride_km + TOUCH_KM:
                longest_hop = max(longest_hop, free_min)
            else:
                km = math.inf
            graph.km[farther, nearer], graph.minutes[farther, nearer] = km, free_min
    slowest, _ = _rates(day, TOWN, -math.inf, math.inf)
    reach = longest_first + hops * longest_hop / slowest + (hops + 1) * day.boarding_min
    _, fastest = _rates(
        day, TOWN, span[0] - reach * first.inbound, span[1] + reach * (1 - first.inbound)
    )
    for farther in range(size):
        first_excess = max(
            first_excess, graph.minutes[farther, size] - per_km * graph.km[farther, size]
        )
        for nearer in range(size):
            boarding = day.riders[riders[farther]].door != day.riders[riders[nearer]].door
            minutes = graph.minutes[farther, nearer] / fastest + day.boarding_min * boarding
            graph.minutes[farther, nearer] = minutes
            if graph.km[farther, nearer] < math.inf:
                hop_excess = max(hop_excess, minutes - per_km * graph.km[farther, nearer])
    for node in range(size):
        by_detour = per_km * day.riders[riders[node]].max_ride_km + first_excess + hops * hop_excess
        graph.lengths[node, 0], graph.lengths[node, 1] = (
            graph.minutes[node, size],
            min(reach, by_detour + 1e-3),
        )
    for _ in range(hops):  # Other stops can make a short cut.
        shortened = False
        for farther in range(size):
            for nearer in range(size):
                via = graph.lengths[nearer, 0] + graph.minutes[farther, nearer]
                if via < graph.lengths[farther, 0] and graph.km[farther, nearer] < math.inf:
                    graph.lengths[farther, 0], shortened = via, True
        if not shortened:
            break


@step
def choose_near(size: int, graph: Graph) -> None:
    memory = graph.near.shape[1]
    for node in range(size):
        for other in range(size):
            graph.bits[node, other] = 0
        for rank in range(min(memory, size - 1)):
            best, best_min = -1, math.inf
            for other in range(size):
                apart = graph.minutes[node, other] + graph.minutes[other, node]
                if other != node and not graph.bits[node, other] and (best < 0 or apart < best_min):
                    best, best_min = other, apart
            graph.near[node, rank], graph.bits[node, best] = best, 1 << rank
    for farther in range(size):
        for nearer in range(size):
            recall, barred = graph.recall[farther, nearer], graph.bits[nearer, farther]
            recall[0] = graph.bits[farther, nearer]
            for rank in range(memory):
                bit = graph.bits[farther, graph.near[nearer, rank]] if rank < size - 1 else 0
                for lower in range(1 << rank):
                    blocked = recall[lower] < 0 or barred == 1 << rank
                    recall[lower | 1 << rank] = -1 if blocked else recall[lower] | bit


@step
def choose_band(size: int, band: int, bands: int, graph: Graph) -> None:
    """Cuts the minutes of a trip and its empty drive into equal parts, as those set its price."""
    low, high = math.inf, 0.0
    for node in range(size):
        least, most = graph.lengths[node, 0], graph.lengths[node, 1]
        low, high = min(low, 2 * least), max(high, least + most)
    width = (high - low) / bands
    for node in range(size):
        least, most = graph.lengths[node, 0], graph.lengths[node, 1]
        graph.band[node, 0] = max(least, low + band * width - least) - TOUCH_MIN
        graph.band[node, 1] = min(most, low + (band + 1) * width - least) + TOUCH_MIN


@step
def guess_slope(
    day: Instance, crew: int, market: Market, riders: Ints, span: tuple[float, float], graph: Graph
) -> float:
    """About what one more minute costs a trip in this slot."""
    cost, minutes = 0.0, 1e-9
    for node in range(riders.size):
        least, most = graph.lengths[node, 0], graph.lengths[node, 1]
        long = time_price(day, crew, market, riders[node], span, most)[0]
        if long < math.inf:
            cost += long - time_price(day, crew, market, riders[node], span, least)[0]
            minutes += most - least
    return max(cost / minutes, 0.0)


@step
def price_onward(
    day: Instance,
    crew: int,
    market: Market,
    riders: Ints,
    prizes: Floats,
    span: tuple[float, float],
    slope: float,
    graph: Graph,
) -> None:
    size, shift, memories = riders.size, day.crews[crew], graph.onward.shape[2]
    for node in range(size):
        lengths, floor = (graph.band[node, 0], graph.band[node, 1]), math.inf
        if lengths[0] <= lengths[1] and has_room(shift.room, day.riders[riders[node]].load):
            floor = hire_by_minute(day, crew, market, riders[node], span, lengths, slope)[0]
        for memory in range(memories):
            graph.onward[0, node, memory] = floor
    for room in range(1, shift.seats):
        for node in range(size):
            own_floors, anyhow = graph.onward[room, node], graph.onward[0, node, 0]
            for memory in range(memories):
                own_floors[memory] = math.inf
            for farther in range(size):
                left = room - day.riders[riders[farther]].party
                if left < 0 or graph.km[farther, node] == math.inf:
                    continue
                cost = shift.cost_per_km * graph.km[farther, node] - prizes[riders[farther]]
                cost += slope * graph.minutes[farther, node]
                recall, beyond = graph.recall[farther, node], graph.onward[left, farther]
                if cost + beyond[recall[0]] >= anyhow:
                    continue
                if recall[memories - 1] == recall[0]:
                    anyhow = cost + beyond[recall[0]]
                    continue
                for memory in range(memories):
                    if recall[memory] >= 0:
                        own_floors[memory] = min(own_floors[memory], cost + beyond[recall[memory]])
            for memory in range(memories):
                own_floors[memory] = min(own_floors[memory], anyhow)
