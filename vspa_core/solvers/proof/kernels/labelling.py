"""Prices trips by labelling, on rules loosened so that the search always ends.

The airport time lies in a short slot, and a trip may call again at a rider that it has forgotten
(ng-routes: Baldacci, Mingozzi and Roberti, 2011). A plan has at most one trip out to each rider,
so the sum of the riders' floors turns any prices into a bound.
"""

import math
from typing import NamedTuple

import numpy as np

from vspa_core.model.satisfaction import TOUCH_KM, TOUCH_MIN
from vspa_core.solvers.kernels.jit import inlined, kernel, step
from vspa_core.solvers.kernels.records import Floats, Instance, Ints, Records, Rider
from vspa_core.solvers.kernels.trip import has_room
from vspa_core.solvers.proof.kernels.found import Output, Prices, keep
from vspa_core.solvers.proof.kernels.slot_graph import (
    Graph,
    choose_near,
    guess_slope,
    measure_arcs,
    price_onward,
)
from vspa_core.solvers.proof.kernels.stands import Market, describe, hire_by_minute, time_price


class Slot:
    """A span of airport times, and the riders of one circle whose windows meet it."""

    opens: float
    closes: float
    start: int  # in the list of all slots' riders
    end: int


class Label:
    """A trip from the airport out to `node`."""

    score: float  # its cost so far less its prizes, with its minutes at the slope
    km: float
    minutes: float
    load: int
    node: int
    parent: int
    memory: int
    earlier: int  # the label kept before it at its node


class Work(NamedTuple):
    slots: Records
    members: Ints
    graph: Graph
    labels: Records
    candidates: Records
    column: Records  # one entry


@inlined
def _dominates(a: Label, b: Label, slope: float, loose: bool) -> bool:
    if a.memory & ~b.memory or not has_room(b.load, a.load):
        return False
    if loose:
        return a.score <= b.score + 1e-9
    return (
        a.km <= b.km
        and a.minutes <= b.minutes
        and a.score - slope * a.minutes <= b.score - slope * b.minutes + 1e-9
    )


@inlined
def _accepts(day: Instance, own: Rider, km: float, minutes: float, closes: float) -> bool:
    if km > own.max_ride_km + TOUCH_KM:
        return False
    if not day.strict:
        return True
    extra_min = minutes - day.boarding_min - own.direct_min if day.steady else 0.0
    in_time = closes - minutes * own.inbound >= own.told_from - 2 * TOUCH_MIN
    return in_time and extra_min <= day.max_extra_min + 2 * TOUCH_MIN


@step
def _read_stops(
    day: Instance, crew: int, prices: Prices, work: Work, riders: Ints, number: int, stops: Ints
) -> int:
    """Of a label, into `stops` and the scratch column. Returns how many there are."""
    size, at, column = 0, number, work.column[0]
    while at >= 0:
        size, at = size + 1, work.labels[at].parent
    column.key, at = 0, number
    for position in range(size - 1, -1, -1):
        stops[position], at = riders[work.labels[at].node], work.labels[at].parent
        column.key += prices.keys[stops[position]]
    column.cost, column.crew = day.crews[crew].cost_per_km * work.labels[number].km, crew
    return size


@kernel
def label_trips(
    day: Instance,
    crew: int,
    prices: Prices,
    market: Market,
    work: Work,
    crop: tuple[Records, Output],
    limits: tuple[float, int],
    floors: Floats,
    halt: Ints,
) -> bool:
    """Fills each rider's harvest, and lowers its floor to the least reduced cost out to it.

    `limits` are the reduced cost to stay under, and the labels kept for each rider and number of
    seats. Says whether that many were always enough.
    """
    shift, graph, labels, fresh = day.crews[crew], work.graph, work.labels, work.candidates
    (harvests, out), (under, beam), loose = crop, limits, market.slopes.size > 0
    by_seats, newest = np.empty(shift.seats + 2, np.int64), np.empty(len(graph.km), np.int64)
    stops, complete = np.empty(shift.seats + 1, np.int64), True
    for number in range(work.slots.size):
        slot = work.slots[number]
        riders, span = work.members[slot.start : slot.end], (slot.opens, slot.closes)
        size, pinned = riders.size, day.riders[riders[0]].pinned
        if halt[0] or slot.opens > shift.ends + TOUCH_MIN or slot.closes < shift.starts - TOUCH_MIN:
            continue
        if pinned >= 0 and pinned != shift.type:
            continue
        measure_arcs(day, riders, span, graph)
        choose_near(size, graph)
        slope = (
            market.slopes[number] if loose else guess_slope(day, crew, market, riders, span, graph)
        )
        price_onward(day, crew, market, riders, prices.riders, span, slope, graph)
        count, cut_short, by_seats[1] = 0, math.inf, 0
        for node in range(size):
            newest[node] = -1
        for seats in range(1, shift.seats + 1):
            for node in range(size):
                rider = riders[node]
                own, waiting = day.riders[rider], 0
                if own.party > seats:
                    continue
                ahead, first = graph.onward[shift.seats - seats, node], own.party == seats
                start = -1 if first else by_seats[seats - own.party]
                for parent in range(start, 0 if first else by_seats[seats - own.party + 1]):
                    old = labels[parent]  # The last label is the empty trip at the airport.
                    nearer = size if first else old.node
                    km, minutes = graph.km[node, nearer], graph.minutes[node, nearer]
                    score = (
                        old.score + shift.cost_per_km * km + slope * minutes - prices.riders[rider]
                    )
                    if not score + ahead[0] < under:
                        continue
                    recalled = 0 if first else graph.recall[node, nearer, old.memory]
                    if recalled < 0 or score + ahead[recalled] >= under:
                        continue
                    new = fresh[waiting]
                    new.score, new.km, new.minutes = score, old.km + km, old.minutes + minutes
                    new.load, new.node, new.parent, new.memory = (
                        old.load + own.load,
                        node,
                        parent,
                        recalled,
                    )
                    if not has_room(shift.room, new.load) or not (
                        loose or _accepts(day, own, new.km, new.minutes, span[1])
                    ):
                        continue
                    rival = newest[node]
                    while rival >= 0 and not _dominates(labels[rival], new, slope, loose):
                        rival = labels[rival].earlier
                    waiting += rival < 0
                for kept in range(beam + 1):
                    if not waiting:
                        break
                    best = 0
                    for index in range(waiting):
                        best = index if fresh[index].score < fresh[best].score else best
                    if kept == beam or count == labels.size - 1:
                        cut_short = min(cut_short, fresh[best].score + ahead[0])
                        break
                    labels[count] = fresh[best]
                    label, left = labels[count], 0
                    label.earlier, newest[node], count = newest[node], count, count + 1
                    for index in range(waiting):
                        if index != best and not _dominates(label, fresh[index], slope, loose):
                            fresh[left], left = fresh[index], left + 1
                    waiting, harvest = left, harvests[rider]
                    if label.score + graph.onward[0, node, 0] >= harvest.limit:
                        continue
                    column = work.column[0]
                    if loose:
                        lengths = graph.lengths[node, 0], graph.lengths[node, 1]
                        price, cell, column.ready, held_min = hire_by_minute(
                            day, crew, market, rider, span, lengths, slope
                        )
                        column.reduced, column.spare_min = (
                            label.score + price,
                            held_min - label.minutes,
                        )
                    else:
                        price, cell, column.ready = time_price(
                            day, crew, market, rider, span, label.minutes
                        )
                        column.reduced = label.score - slope * label.minutes + price
                    column.slot = number
                    if column.reduced < harvest.limit:
                        length = _read_stops(day, crew, prices, work, riders, count - 1, stops)
                        describe(day, market, rider, cell, column)
                        keep(out, harvest, stops, length, column)
            by_seats[seats + 1] = count
        complete &= cut_short == math.inf
        for rider in riders:
            floors[rider] = min(floors[rider], harvests[rider].floor, cut_short)
    return complete
