"""The two-step baseline for reuse: given trips, chained onto vehicles as cheaply as possible.

A mixed-integer program chooses each trip's vehicle type, its predecessor and its arrival time.
"""

import math
from collections.abc import Sequence
from itertools import permutations
from typing import Any

import highspy

from vspa_core import Booking, Plan, Settings
from vspa_core.travel import network_for


def chain(
    trips_plan: Plan, bookings: Sequence[Booking], settings: Settings, limit_s: float
) -> tuple[float, float]:
    """The cost of the best chaining found, and a bound on any. For steady speeds and no shifts."""
    by_id, service, clock = {b.id: b for b in bookings}, settings.service, settings.clock
    trips = [trip for _, trip in trips_plan.trips()]
    firsts = [by_id[trip.booking_ids[0]].place for trip in trips]
    (depot_km, back_km), (_, back_min) = network_for(settings).table(
        [settings.depot.place, settings.airport.place], firsts
    )
    spans = [
        [by_id[key].windows(clock).at_level(service.alpha, service.eta) for key in t.booking_ids]
        for t in trips
    ]
    origin = min(opens for span in spans for opens, _ in span)
    opens = [max(own[0] for own in span) - origin for span in spans]
    closes = [min(own[1] for own in span) - origin + 1e-6 for span in spans]
    takes = [
        settings.operation.turnaround_min
        + back
        + (trip.airport_time - trip.stops[0].pickup_time).total_seconds() / 60
        for trip, back in zip(trips, back_min, strict=True)
    ]
    model: Any = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("time_limit", limit_s)
    arrival = [model.addVariable(*span) for span in zip(opens, closes, strict=True)]
    entering: dict[tuple[int, int], list[Any]] = {}
    leaving: dict[tuple[int, int], list[Any]] = {}
    for number, kind in enumerate(settings.fleet):
        fitting = [j for j, trip in enumerate(trips) if trip.passengers <= kind.seats]
        for j in fitting:
            cost = kind.fixed_cost + kind.cost_per_km * (depot_km[j] + trips[j].loaded_km)
            entering[j, number], leaving[j, number] = [model.addBinary(obj=cost)], []
        if kind.count is not None:
            model.addConstr(model.qsum(entering[j, number][0] for j in fitting) <= kind.count)
        for i, j in permutations(fitting, 2):
            if opens[i] + takes[j] <= closes[j]:
                follows = model.addBinary(obj=kind.cost_per_km * (back_km[j] + trips[j].loaded_km))
                entering[j, number].append(follows)
                leaving[i, number].append(follows)
                if (room := closes[i] + takes[j] - opens[j]) > 0:
                    model.addConstr(arrival[j] - arrival[i] - room * follows >= takes[j] - room)
        for j in (j for j in fitting if leaving[j, number]):
            model.addConstr(model.qsum(leaving[j, number]) - model.qsum(entering[j, number]) <= 0)
    for j in range(len(trips)):
        model.addConstr(
            model.qsum(way for (own, _), ways in entering.items() if own == j for way in ways) == 1
        )
    model.run()
    if model.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return math.inf, math.inf
    return model.getInfo().objective_function_value, model.getInfo().mip_dual_bound
