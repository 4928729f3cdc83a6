"""Prices trips by labelling, on rules loosened so that the search always ends.

The airport time lies in a short slot, and a trip may call again at a rider that it has forgotten
(ng-routes: Baldacci, Mingozzi and Roberti, 2011). A plan has at most one trip out to each rider,
so the sum of the riders' floors turns any prices into a bound.
"""

import math
from typing import NamedTuple

from vspa_core.model.satisfaction import TOUCH_KM, TOUCH_MIN
from vspa_core.solvers.kernels.jit import inlined, kernel, step
from vspa_core.solvers.kernels.records import Floats, Instance, Ints, Records, Rider
from vspa_core.solvers.kernels.trip import has_room
from vspa_core.solvers.proof.kernels.found import Output, Prices, keep
from vspa_core.solvers.proof.kernels.slot_graph import (
    Graph,
    choose_band,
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
    by_seats: Ints  # where the labels that fill each number of seats begin
    newest: Ints  # the last label kept at each node
    stops: Ints
    column: Records  # one entry


class Turn(NamedTuple):
    """One band of one slot."""

    number: int
    riders: Ints
    span: tuple[float, float]
    slope: float  # the price of a minute
    loose: bool
    under: float
    beam: int


@inlined
def _dominates(a: Label, b: Label, turn: Turn) -> bool:
    if a.memory & ~b.memory or not has_room(b.load, a.load):
        return False
    if turn.loose:
        return a.score <= b.score + 1e-9
    return (
        a.km <= b.km
        and a.minutes <= b.minutes
        and a.score - turn.slope * a.minutes <= b.score - turn.slope * b.minutes + 1e-9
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
    day: Instance, crew: int, prices: Prices, work: Work, riders: Ints, number: int
) -> int:
    """Of a label, into the scratch stops and column. Returns how many there are."""
    size, at, column, stops = 0, number, work.column[0], work.stops
    while at >= 0:
        size, at = size + 1, work.labels[at].parent
    column.key, at = 0, number
    for position in range(size - 1, -1, -1):
        stops[position], at = riders[work.labels[at].node], work.labels[at].parent
        column.key += prices.keys[stops[position]]
    column.cost, column.crew = day.crews[crew].cost_per_km * work.labels[number].km, crew
    return size


@step
def _grow(
    day: Instance, crew: int, prizes: Floats, work: Work, turn: Turn, node: int, seats: int
) -> int:
    """Lists as candidates the labels that fill so many seats on reaching a node. Says how many."""
    shift, graph, labels, size = day.crews[crew], work.graph, work.labels, turn.riders.size
    own, prize, waiting = day.riders[turn.riders[node]], prizes[turn.riders[node]], 0
    ahead, before = graph.onward[shift.seats - seats, node], seats - own.party
    start, end = (work.by_seats[before], work.by_seats[before + 1]) if before else (-1, 0)
    for parent in range(start, end):
        old = labels[parent]  # The last label is the empty trip at the airport.
        nearer = old.node if before else size
        km, minutes = graph.km[node, nearer], graph.minutes[node, nearer]
        score = old.score + shift.cost_per_km * km + turn.slope * minutes - prize
        if not score + ahead[0] < turn.under:
            continue
        recalled = graph.recall[node, nearer, old.memory] if before else 0
        if recalled < 0 or score + ahead[recalled] >= turn.under:
            continue
        new = work.candidates[waiting]
        new.score, new.km, new.minutes = score, old.km + km, old.minutes + minutes
        new.load, new.node, new.parent, new.memory = old.load + own.load, node, parent, recalled
        if not has_room(shift.room, new.load):
            continue
        if not (turn.loose or _accepts(day, own, new.km, new.minutes, turn.span[1])):
            continue
        rival = work.newest[node]
        while rival >= 0 and not _dominates(labels[rival], new, turn):
            rival = labels[rival].earlier
        waiting += rival < 0
    return waiting


@step
def _price_label(
    day: Instance, crew: int, market: Market, work: Work, turn: Turn, label: Label
) -> int:
    """Sets the scratch column's times and reduced cost. Returns the cell that it begins in."""
    column, rider = work.column[0], turn.riders[label.node]
    if turn.loose:
        lengths = work.graph.band[label.node, 0], work.graph.band[label.node, 1]
        price, cell, column.ready, held_min = hire_by_minute(
            day, crew, market, rider, turn.span, lengths, turn.slope
        )
        column.reduced, column.spare_min = label.score + price, held_min - label.minutes
    else:
        price, cell, column.ready = time_price(day, crew, market, rider, turn.span, label.minutes)
        column.reduced = label.score - turn.slope * label.minutes + price
    column.slot = turn.number
    return cell


@step
def _label(
    day: Instance,
    crew: int,
    prices: Prices,
    market: Market,
    work: Work,
    turn: Turn,
    crop: tuple[Records, Output],
) -> float:
    """Returns a floor on the reduced cost of the trips that the beam left out."""
    shift, graph, labels, fresh = day.crews[crew], work.graph, work.labels, work.candidates
    count, cut_short, work.by_seats[1] = 0, math.inf, 0
    for node in range(turn.riders.size):
        work.newest[node] = -1
    for seats in range(1, shift.seats + 1):
        for node in range(turn.riders.size):
            rider, waiting = turn.riders[node], 0
            if day.riders[rider].party <= seats:
                waiting = _grow(day, crew, prices.riders, work, turn, node, seats)
            harvest, most = crop[0][rider], min(count + turn.beam, labels.size - 1)
            while waiting:
                best = 0
                for index in range(waiting):
                    best = index if fresh[index].score < fresh[best].score else best
                if count == most:
                    ahead = graph.onward[shift.seats - seats, node, 0]
                    cut_short = min(cut_short, fresh[best].score + ahead)
                    break
                labels[count] = fresh[best]
                label, left = labels[count], 0
                label.earlier, work.newest[node], count = work.newest[node], count, count + 1
                for index in range(waiting):
                    if index != best and not _dominates(label, fresh[index], turn):
                        fresh[left], left = fresh[index], left + 1
                waiting = left
                if label.score + graph.onward[0, node, 0] >= harvest.limit:
                    continue
                cell, column = _price_label(day, crew, market, work, turn, label), work.column[0]
                if column.reduced < harvest.limit:
                    size = _read_stops(day, crew, prices, work, turn.riders, count - 1)
                    describe(day, market, rider, cell, column)
                    keep(crop[1], harvest, work.stops, size, column)
        work.by_seats[seats + 1] = count
    return cut_short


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
    shift, graph, loose, complete = day.crews[crew], work.graph, market.slopes.size > 0, True
    bands = market.slopes.size // work.slots.size if loose else 1
    for first in range(0, bands * work.slots.size, bands):
        slot = work.slots[first // bands]
        riders, span = work.members[slot.start : slot.end], (slot.opens, slot.closes)
        pinned = day.riders[riders[0]].pinned
        if halt[0] or slot.opens > shift.ends + TOUCH_MIN or slot.closes < shift.starts - TOUCH_MIN:
            continue
        if pinned >= 0 and pinned != shift.type:
            continue
        measure_arcs(day, riders, span, graph)
        choose_near(riders.size, graph)
        for number in range(first, first + bands):
            choose_band(riders.size, number - first, bands, graph)
            if loose:
                slope = market.slopes[number]
            else:
                slope = guess_slope(day, crew, market, riders, span, graph)
            price_onward(day, crew, market, riders, prices.riders, span, slope, graph)
            turn = Turn(number, riders, span, slope, loose, limits[0], limits[1])
            cut_short = _label(day, crew, prices, market, work, turn, crop)
            complete &= cut_short == math.inf
            for rider in riders:
                floors[rider] = min(floors[rider], crop[0][rider].floor, cut_short)
    return complete
