"""The paper's insertion in plain Python: the baseline for speed, and a second opinion for tests."""

import math
from collections.abc import Sequence

from vspa_core import Booking, Settings, Weights
from vspa_core.model.place import straight_km

_TIE, _TOUCH = 1e-9, 1e-6


def plain_insertion(
    bookings: Sequence[Booking], settings: Settings, weightings: Sequence[Weights]
) -> list[float]:
    """The cost for each weighting, with one unlimited vehicle type and straight lines."""
    day, kind = _Day(bookings, settings), settings.fleet[0]
    runs = (day.insert_all(weights) for weights in weightings)
    return [kind.fixed_cost * trips + kind.cost_per_km * km for trips, km in runs]


class _Day:
    def __init__(self, bookings: Sequence[Booking], settings: Settings) -> None:
        ordered, service, factor = (
            sorted(bookings, key=lambda b: b.id),
            settings.service,
            settings.travel.road_factor,
        )
        places = [booking.place for booking in ordered]
        self.km = [[factor * straight_km(start, end) for end in places] for start in places]
        self.lead = [factor * straight_km(settings.depot.place, place) for place in places]
        self.direct = [factor * straight_km(place, settings.airport.place) for place in places]
        self.longest = [service.beta * km + _TIE for km in self.direct]
        self.party, self.seats = (
            [booking.passengers for booking in ordered],
            settings.fleet[0].seats,
        )
        windows = [b.windows(settings.clock).at_level(service.alpha, service.eta) for b in ordered]
        self.opens, self.closes = [w[0] for w in windows], [w[1] + _TOUCH for w in windows]

    def insert_all(self, weights: Weights) -> tuple[int, float]:
        waiting, trips, total_km = list(range(len(self.party))), 0, 0.0
        seed_keys = ([round(-km, 9) for km in self.direct], [round(t, 6) for t in self.opens])
        while waiting:
            seed = min(waiting, key=seed_keys[trips % 2].__getitem__)
            waiting.remove(seed)
            stops = self._fill([seed], waiting, weights)
            trips, total_km = trips + 1, total_km + self.lead[stops[0]] + self._rides(stops)[0]
        return trips, total_km

    def _rides(self, stops: list[int]) -> list[float]:
        rides = [self.direct[stops[-1]]]
        for position in range(len(stops) - 2, -1, -1):
            rides.insert(0, rides[0] + self.km[stops[position]][stops[position + 1]])
        return rides

    def _fill(self, stops: list[int], waiting: list[int], weights: Weights) -> list[int]:
        opens, closes, candidates = self.opens, self.closes, waiting
        while (room := self.seats - sum(self.party[stop] for stop in stops)) > 0:
            first, last = max(opens[s] for s in stops), min(closes[s] for s in stops)
            candidates = [
                c for c in candidates if opens[c] <= last and first <= closes[c] and c not in stops
            ]
            rides, best = self._rides(stops), (math.inf, -1, -1)
            for rider in candidates:
                if self.party[rider] > room:
                    continue
                added, position = self._cheapest_position(stops, rides, rider)
                factor = weights.alpha1 * added - weights.alpha3 * self.direct[rider]
                if position < 0 or factor > best[0]:
                    continue
                if room > 1:
                    start, end = opens[rider], closes[rider]
                    factor += weights.alpha2 * sum(
                        closes[c] < start or opens[c] > end for c in candidates
                    )
                if factor < best[0] - _TIE:
                    best = factor, rider, position
            if best[1] < 0:
                break
            stops.insert(best[2], best[1])
            waiting.remove(best[1])
        return stops

    def _cheapest_position(
        self, stops: list[int], rides: list[float], rider: int
    ) -> tuple[float, int]:
        best, spare = (math.inf, -1), math.inf
        for position in range(len(stops) + 1):
            onward = (
                self.direct[rider]
                if position == len(stops)
                else self.km[rider][stops[position]] + rides[position]
            )
            if position:
                before = stops[position - 1]
                spare = min(spare, self.longest[before] - rides[position - 1])
                added = self.km[before][rider] + onward - rides[position - 1]
            else:
                added = self.lead[rider] + onward - self.lead[stops[0]] - rides[0]
            if onward <= self.longest[rider] and added <= spare and added < best[0] - _TIE:
                best = added, position
        return best
