"""Exact pricing for reused vehicles, on days whose real trips are few enough to list once."""

import math
from copy import copy
from typing import Self

import numpy as np

from vspa_core.solvers.kernels.records import Floats, Ints
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.proof.columns import Columns, Spans
from vspa_core.solvers.proof.cuts import Cuts
from vspa_core.solvers.proof.kernels.found import Output, Prices
from vspa_core.solvers.proof.kernels.listing import list_trips, onward_costs
from vspa_core.solvers.proof.kernels.timing import time_trips
from vspa_core.solvers.proof.markets import Markets
from vspa_core.solvers.proof.pricers import Pricer, Quest

# Listing, and then pricing, more trips would take too much memory or too much of the time.
_MOST_TRIPS, _TRIPS_A_SECOND = 400_000, 50_000


class Catalogue(Pricer):
    """A column's `slot` is its place in `trips`, which come by their farthest rider.

    A trip pays its entry of `charges` on top. After pricing, `reduced` has a floor on each trip's
    reduced cost.
    """

    def __init__(self, problem: Problem, halt: Ints) -> None:
        super().__init__(problem, halt)
        self._markets = Markets(problem, self.rows.flows, halt)
        self.confine(())
        self._hold(Columns.none(problem))

    @classmethod
    def of(cls, problem: Problem, halt: Ints, seconds: float = math.inf) -> Self | None:
        """None if the trips are too many for a search of so many seconds."""
        most = int(min(_MOST_TRIPS, _TRIPS_A_SECOND * max(seconds, 0.5)))
        catalogue, trips = cls(problem, halt), Columns.none(problem)
        for crew in range(problem.instance.crews.size):
            if (own := catalogue._list(crew, most - len(trips))) is None:
                return None
            trips += own
        trips.facts["key"] = np.random.default_rng(0).integers(1 << 48, size=len(trips))
        catalogue._hold(trips[np.lexsort((trips.facts["least_min"], trips.facts["farthest"]))])
        return catalogue

    def only(self, slots: Ints) -> Self:
        part = copy(self)
        part._hold(self.trips[slots])
        return part

    def confine(self, spans: Spans) -> None:
        self._spans = np.tile([-math.inf, math.inf], (self._problem.size, 1))
        for rider, soonest, latest in spans:
            own = self._spans[rider]
            own[:] = max(own[0], soonest), min(own[1], latest)

    def _hold(self, trips: Columns) -> None:
        self.trips, self.charges, self.reduced = trips, np.zeros(len(trips)), np.zeros(len(trips))

    def _list(self, crew: int, most: int) -> Columns | None:
        """Each trip's cost is that of its own km."""
        day, size = self._problem.instance, self._problem.size
        by_km = day._replace(riders=day.riders.copy(), crews=day.crews.copy())
        by_km.riders["empty_km"], by_km.crews["fixed_cost"], by_km.crews["cost_per_km"] = 0, 0, 1
        prices = Prices(np.zeros(size), 0.0, self._keys, *Cuts().by_rider(size))
        onward, out = (
            onward_costs(by_km, crew, prices.riders, self._halt),
            self._output(most + size),
        )
        limits = math.inf, most, 100 * most
        count, complete = list_trips(
            by_km, crew, prices, onward, out, limits, np.zeros(size), self._halt
        )
        if complete < math.inf or self._halt[0]:
            return None
        facts = out.columns[:count]
        groups = facts["key"] + facts["farthest"]
        order = np.lexsort((facts["cost"], groups))
        if day.steady and not day.promised:
            # Of the orders that end at one rider, the shortest will do unless another is quicker.
            _, firsts, group = np.unique(groups[order], return_index=True, return_inverse=True)
            minutes = facts["least_min"][order]
            order = order[(minutes < minutes[firsts[group]]) | (np.arange(count) == firsts[group])]
        pinned = day.riders["pinned"][facts["farthest"][order]]
        trips = Columns(facts, out.stops[:count])[
            order[(pinned < 0) | (pinned == day.crews[crew]["type"])]
        ]
        trips.facts["cost"] *= day.crews[crew]["cost_per_km"]
        return trips

    def _price_crew(
        self, crew: int, prices: Prices, flow_duals: Floats, quest: Quest, floors: Floats
    ) -> tuple[Columns, float, bool]:
        if crew == 0:
            self.reduced = self.charges.copy()
        harvests, out = self._harvests(quest)
        market, trips = self._markets.of(crew, prices.start, flow_duals), self.trips
        listed = Output(trips.facts, trips.stops), self._spans, self.reduced
        time_trips(self._problem.instance, crew, prices, market, listed, harvests, out)
        np.minimum(floors, harvests["floor"], out=floors)
        return self._gathered(harvests, out), float(harvests["limit"].min()), True
