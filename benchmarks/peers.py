"""What the optimiser is measured against. Both peers solve the paper's model."""

import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from vspa_core import Booking, Plan, Settings, check_plan
from vspa_core.situation import Situation
from vspa_core.timetable import TripDraft, VehicleDraft, timetable
from vspa_core.travel import network_for


def _plain_day(bookings: Sequence[Booking], settings: Settings) -> dict[str, Any]:
    """Node n is the airport, and n + 1 the depot."""
    places = [
        *(booking.place for booking in bookings),
        settings.airport.place,
        settings.depot.place,
    ]
    service, kind = settings.service, settings.fleet[0]
    return {
        "km": network_for(settings).table(places, places).km.tolist(),
        "party": [booking.passengers for booking in bookings],
        "windows": [
            b.windows(settings.clock).at_level(service.alpha, service.eta) for b in bookings
        ],
        "beta": service.beta,
        **{name: getattr(kind, name) for name in ("seats", "fixed_cost", "cost_per_km")},
    }


def ortools_cost(bookings: Sequence[Booking], settings: Settings, seconds: int) -> float:
    """Set ORTOOLS_PYTHON to a Python that has `ortools`. Its plan is judged by the rule checker."""
    command = [
        os.environ.get("ORTOOLS_PYTHON", sys.executable),
        str(Path(__file__).with_name("ortools_peer.py")),
    ]
    day = json.dumps(_plain_day(bookings, settings) | {"seconds": seconds})
    trips = json.loads(
        subprocess.run(command, input=day, stdout=subprocess.PIPE, text=True, check=True).stdout
    )
    drafts = [
        VehicleDraft(
            str(number), settings.fleet[0].name, (TripDraft(tuple(bookings[s].id for s in stops)),)
        )
        for number, stops in enumerate(trips)
    ]
    plan = Plan(method="best", vehicles=timetable(Situation.of(bookings, settings), drafts))
    for violation in check_plan(plan, bookings, settings):
        print(f"OR-Tools' rounding: {violation.describe()}", file=sys.stderr)
    return plan.cost


def all_trips(bookings: Sequence[Booking], settings: Settings) -> dict[frozenset[int], float]:
    """The cost of each feasible set of bookings in its cheapest order."""
    day, airport = _plain_day(bookings, settings), len(bookings)
    km, party, windows = day["km"], day["party"], day["windows"]
    costs: dict[frozenset[int], float] = {}

    def extend(
        aboard: frozenset[int],
        first: int,
        ride_km: float,
        room: int,
        opens: float,
        closes: float,
        others: list[int],
    ) -> None:
        others = [
            o
            for o in others
            if party[o] <= room
            and o != first
            and windows[o][0] <= closes + 1e-6
            and opens <= windows[o][1] + 1e-6
        ]
        for rider in others:
            if (own_km := km[rider][first] + ride_km) <= day["beta"] * km[rider][airport] + 1e-9:
                trip, cost = (
                    aboard | {rider},
                    day["fixed_cost"] + day["cost_per_km"] * (km[-1][rider] + own_km),
                )
                costs[trip] = min(cost, costs.get(trip, math.inf))
                if room > party[rider]:
                    extend(
                        trip,
                        rider,
                        own_km,
                        room - party[rider],
                        max(opens, windows[rider][0]),
                        min(closes, windows[rider][1]),
                        others,
                    )

    extend(frozenset(), airport, 0.0, day["seats"], -math.inf, math.inf, list(range(airport)))
    return costs


def highs_seconds(
    trips: dict[frozenset[int], float], size: int, target: float, limit_s: float
) -> float:
    """Until HiGHS with its default options has a plan at `target`; inf if it never does.

    Listing the trips is not counted.
    """
    highs: Any = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", limit_s)
    count, nothing = len(trips), np.zeros(0, np.int32)
    highs.addRows(size, np.ones(size), np.ones(size), 0, nothing, nothing, np.zeros(0))
    rows = np.array([rider for trip in trips for rider in trip], np.int32)
    starts = np.cumsum([0, *map(len, trips)], dtype=np.int32)[:-1]
    highs.addCols(
        count,
        np.array([*trips.values()]),
        np.zeros(count),
        np.ones(count),
        rows.size,
        starts,
        rows,
        np.ones(rows.size),
    )
    highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
    reached: list[float] = []

    def improved(event: Any) -> None:
        if event.data_out.objective_function_value <= target:
            reached.append(time.perf_counter() - started)

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt() if reached else None)
    started = time.perf_counter()
    highs.run()
    return min(reached, default=math.inf)
