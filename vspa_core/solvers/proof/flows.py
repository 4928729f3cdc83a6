"""The rows through which reused vehicles flow: one for each crew and each knot of each stand."""

import numpy as np

from vspa_core.solvers.kernels.records import (
    DEPOT,
    FIRST_AIRPORT,
    Floats,
    Instance,
    Ints,
    Records,
    layout,
)
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.proof.kernels.found import Column
from vspa_core.solvers.proof.kernels.stands import Stand, drive_empty

# More knots tighten the bound, and slow the program.
_AIRPORT_KNOTS, _MOST_KNOTS = 120, 360
_AIRPORT_SPACINGS_MIN, _DOOR_SPACING_MIN = (1.0, 1.5), 12.0


def longest_trips_min(problem: Problem) -> Floats:
    """Out to each rider, generously. Longer trips are priced as if they were this long."""
    day, riders = problem.instance, problem.instance.riders
    stretch = np.minimum(2.0, riders["max_ride_km"] / np.maximum(riders["direct_km"], 1e-9))
    driving_min = np.maximum(stretch, 1) * riders["direct_min"] / np.median(day.rates)
    return driving_min + day.boarding_min * min(day.most_stops, 10) + 1


def empty_drives(
    day: Instance, starts: Ints, end: int, leaving: Floats | float = 0.0
) -> tuple[Floats, Floats]:
    """The km of each, and when its vehicle is ready."""
    places = np.column_stack([starts, np.full(starts.size, end)]).astype(np.int64)
    km, moments = np.empty(starts.size), np.full(starts.size, leaving, float)
    drive_empty(day, places, moments, km)
    return km, moments


class Flows:
    """Without reuse there are no rows, and one stand that is worth nothing."""

    def __init__(self, problem: Problem) -> None:
        self._day = day = problem.instance
        riders = day.riders
        inbound, doors = riders["inbound"] == 1, np.flatnonzero(riders["inbound"] == 0)
        airports = FIRST_AIRPORT - np.arange(day.spots.size - problem.size - 1)
        self.stands = stands = np.zeros(airports.size + doors.size, layout(Stand))
        stands["place"] = np.concatenate([airports, doors])
        self.stand_of = np.where(inbound, FIRST_AIRPORT - riders["airport"], 0)
        self.stand_of[doors] = airports.size + np.arange(doors.size)
        opens, closes = riders["opens"], riders["closes"]
        shortest_min = riders["direct_min"] / day.fastest_rate * problem.straight * day.steady
        firsts = np.concatenate(
            [np.full(airports.size, opens.min()), (opens + shortest_min)[doors]]
        )
        lasts = np.concatenate([
            np.full(airports.size, closes.max() + day.turnaround_min),
            (closes + longest_trips_min(problem))[doors],
        ])  # fmt: skip
        span_min = lasts - firsts + 2e-3
        at_airports = (span_min / _AIRPORT_KNOTS).clip(*_AIRPORT_SPACINGS_MIN)
        spacing = np.where(stands["place"] < 0, at_airports, _DOOR_SPACING_MIN)
        gaps = np.ceil(span_min / spacing).clip(1, _MOST_KNOTS)
        stands["first"], stands["spacing_min"], stands["knots"] = (
            firsts - 1e-3,
            span_min / gaps,
            gaps + 1,
        )
        stands["offset"] = stands["knots"].cumsum() - stands["knots"]
        self.knots = int(stands["knots"].sum())
        self.owner = np.repeat(np.arange(stands.size), stands["knots"])
        own = stands[self.owner]
        self.times = own["first"] + own["spacing_min"] * (np.arange(self.knots) - own["offset"])
        if day.day_ends[0, 1]["start"] == DEPOT:
            stands["home_km"] = empty_drives(day, stands["place"], DEPOT)[0]
        self.size = day.crews.size * self.knots * day.reuse
        self._airports = airports

    def entries(self, crew: Ints, stand: Ints, moment: Floats) -> tuple[Ints, Floats]:
        """A vehicle between two knots counts in both: two rows and two shares for each."""
        own = self.stands[stand]
        along = ((moment - own["first"]) / own["spacing_min"]).clip(0, own["knots"] - 1 - 1e-9)
        row, share = crew * self.knots + own["offset"] + along.astype(np.int64), along % 1
        return np.column_stack([row, row + 1]), np.column_stack([1 - share, share])

    def moves(self) -> Records:
        """Columns with no riders: waits for the next knot, and drives from doors to airports."""
        if not self.size:
            return np.zeros(0, layout(Column))
        stands, owner, times = self.stands, self.owner, self.times
        waiting = np.flatnonzero(owner[:-1] == owner[1:])
        parts = [(waiting, owner[waiting], times[waiting + 1], np.zeros(waiting.size))]
        at_doors = np.flatnonzero(stands["place"][owner] >= 0)
        for number, airport in enumerate(self._airports.tolist()):
            doors = stands["place"][owner[at_doors]]
            km, ready = empty_drives(self._day, doors, airport, times[at_doors])
            km += stands["home_km"][number] - stands["home_km"][owner[at_doors]]
            airport_ends = times[stands["offset"][number] + stands["knots"][number] - 1]
            useful = np.isfinite(km) & (ready < airport_ends)
            parts.append(
                (at_doors[useful], np.full(useful.sum(), number), ready[useful], km[useful])
            )
        knot, stand, ready, km = map(np.concatenate, zip(*parts, strict=True))
        moves = np.zeros((self._day.crews.size, knot.size), layout(Column))
        moves["origin"], moves["leaves"], moves["stand"], moves["ready"] = (
            owner[knot],
            times[knot],
            stand,
            ready,
        )
        moves["crew"] = np.arange(self._day.crews.size)[:, None]
        moves["cost"] = self._day.crews["cost_per_km"][:, None] * km
        return moves.ravel()

    def valid_prices(self, duals: Floats, crew: int) -> Floats:
        """A vehicle that is free sooner is never worth less, and none is worth below 0."""
        if not self.size:
            return np.zeros(self.knots)
        own = np.maximum(duals[crew * self.knots :][: self.knots], 0)
        # Lifting each stand above the next lets one pass serve them all.
        lift = (own.max() + 1) * (self.stands.size - self.owner)
        return np.maximum(np.maximum.accumulate((own + lift)[::-1])[::-1] - lift, 0)

    def first_prices(self) -> Floats:
        """A guess: a vehicle loses its worth as the day's demand goes by."""
        riders, crews = self._day.riders, self._day.crews
        middles = np.sort((riders["opens"] + riders["closes"]) / 2)
        ahead = 1 - np.searchsorted(middles, self.times) / middles.size
        return (crews["fixed_cost"][:, None] * ahead).ravel()[: self.size]
