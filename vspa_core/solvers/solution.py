"""Plans in the solvers' terms, and the roster in which they are built and changed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from vspa_core.solvers.kernels.records import (
    NEW_TRIP,
    NEW_VEHICLE,
    NEXT_STOP,
    Instance,
    Ints,
    Trip,
    layout,
)
from vspa_core.solvers.problem import PinnedTrip, Problem
from vspa_core.solvers.search.kernels import routes as kernels
from vspa_core.solvers.search.kernels.roster import Roster, Totals, Vehicle

# A crew, and the riders of each of its trips, outward from the airport.
Duty = tuple[int, list[list[int]]]
_NOBODY, _NO_NEIGHBOURS = np.empty(0, np.int64), np.empty((0, 0), np.int64)


@dataclass(frozen=True, eq=False)
class Solution:
    """`left_out` sums the priorities of riders without a seat; `objective` adds their penalty."""

    routes: Ints
    cost: float
    left_out: int
    objective: float

    @property
    def vehicles(self) -> int:
        return int((self.routes[:, 1] == NEW_VEHICLE).sum())

    def duties(self) -> list[Duty]:
        duties: list[Duty] = []
        for rider, mark, crew in self.routes.tolist():
            if mark == NEW_VEHICLE:
                duties.append((crew, []))
            if mark != NEXT_STOP:
                duties[-1][1].append([])
            duties[-1][1][-1].append(rider)
        return duties


def as_routes(duties: Iterable[Duty]) -> Ints:
    rows = [
        (rider, NEXT_STOP if position else NEW_TRIP if number else NEW_VEHICLE, crew)
        for crew, trips in duties
        for number, trip in enumerate(trips)
        for position, rider in enumerate(trip)
    ]
    return np.array(rows, np.int64).reshape(-1, 3)


def _empty_roster(day: Instance, seed: int) -> Roster:
    size = day.riders.size
    vehicles, totals = np.zeros(size + 1, layout(Vehicle)), np.zeros(1, layout(Totals))
    # Twice as many trips as can be in use, so that an unused one is found at once.
    trips = np.zeros(2 * vehicles.size + 2 * size + 2, layout(Trip))
    trips["vehicle"] = trips["before"] = trips["after"] = vehicles["crew"] = -1
    vehicles["position"], vehicles["cursor"] = np.arange(size + 1), 2 * np.arange(size + 1)
    totals["most_working"], totals["next_trip"] = size, 2 * vehicles.size
    totals["random"] = (seed + 1) * 0x9E3779B97F4A7C15 % (1 << 62)
    return Roster(
        trips=trips,
        stops=np.empty((trips.size, day.most_stops + 1), np.int64),
        trip_of=np.full(size, -1, np.int64),
        vehicles=vehicles,
        order=np.arange(size + 1, dtype=np.int64),
        type_used=np.zeros(day.type_counts.size, np.int64),
        totals=totals,
        old_trips=np.empty_like(trips),
        old_stops=np.empty((trips.size, day.most_stops + 1), np.int64),
        old_vehicles=np.empty_like(vehicles),
        saved_vehicles=np.empty(size + 1, np.int64),
    )


def roster_of(
    problem: Problem,
    routes: Ints,
    *,
    seed: int = 0,
    fleet: Instance | None = None,
    seat_all: bool = True,
    trips: tuple[Ints, Ints] | None = None,
) -> Roster:
    """Keeps every trip of `routes` that is valid where it stands, and rehomes the others.

    `fleet` is the instance with other vehicles. `trips` are more routes, with the rows at which
    their trips start, in the order to place them. Riders still out are seated by priority.
    """
    day = fleet or problem.instance
    roster, free = _empty_roster(day, seed), day.riders["pinned"] < 0
    trips = trips or (routes, np.flatnonzero((routes[:, 1] != NEXT_STOP) & free[routes[:, 0]]))
    kernels.fill(day, roster, routes, *trips, _NOBODY, _NO_NEIGHBOURS)
    if seat_all and (waiting := np.flatnonzero((roster.trip_of < 0) & free)).size:
        waiting = waiting[np.argsort(-problem.priorities[waiting], kind="stable")]
        kernels.fill(day, roster, routes[:0], routes[:0], _NOBODY, waiting, problem.nearest)
    return roster


def solution_of(problem: Problem, roster: Roster) -> Solution:
    left_out = int(problem.priorities[roster.trip_of < 0].sum())
    cost = float(roster.vehicles["cost"].sum())
    objective = cost + left_out * problem.passenger_penalty
    return Solution(kernels.routes_of(roster), cost, left_out, objective)


def fitting_crew(problem: Problem, type_number: int, trips: Sequence[Sequence[int]]) -> int | None:
    """The crew of a type whose shift is nearest to the trips."""
    crews, riders = problem.instance.crews, problem.instance.riders
    opens, closes = riders["opens"][trips[-1][0]], riders["closes"][trips[0][0]]
    outside = np.maximum(crews["starts"] - closes, 0) + np.maximum(opens - crews["ends"], 0)
    own = np.flatnonzero(crews["type"] == type_number)
    return int(own[outside[own].argmin()]) if own.size else None


def pinned_vehicles(problem: Problem) -> dict[str, Duty]:
    """The vehicles that locked trips tie down, with those trips alone."""
    pinned = problem.instance.riders["pinned"]
    trips: dict[str, list[list[int]]] = {}
    riders = problem.instance.riders
    # At one moment, a vehicle sets down before it collects.
    order = np.lexsort((-riders["inbound"], riders["opens"]))
    for rider in order[pinned[order] >= 0].tolist():
        entry = problem.entries[rider]
        assert isinstance(entry, PinnedTrip)
        trips.setdefault(entry.vehicle.id, []).append([rider])
    duties = {}
    for vehicle_id, own in trips.items():
        crew = fitting_crew(problem, pinned[own[0][0]], own)
        assert crew is not None
        duties[vehicle_id] = crew, own
    return duties


def keeps_locks(problem: Problem, solution: Solution) -> bool:
    """Whether locked trips are still together on vehicles of their own types."""
    pinned, crews = problem.instance.riders["pinned"], problem.instance.crews
    if pinned.max(initial=-1) < 0:
        return True
    found = {
        (crews["type"][crew], tuple(trip[0] for trip in trips if pinned[trip[0]] >= 0))
        for crew, trips in solution.duties()
    }
    return all(
        (crews["type"][crew], tuple(trip[0] for trip in trips)) in found
        for crew, trips in pinned_vehicles(problem).values()
    )


def carry_over(problem: Problem, routes: Ints) -> Solution:
    """Keeps what is still valid of routes made for another level of service, and seats the rest."""
    return solution_of(problem, roster_of(problem, routes))


def assign(problem: Problem, trips: Ints) -> Solution:
    """Hands finished trips to vehicles: by time when they are reused, else fullest first."""
    day = problem.instance
    first_rows = np.flatnonzero(trips[:, 1] != NEXT_STOP)
    if first_rows.size:
        if day.reuse:
            farthest = day.riders[trips[np.append(first_rows[1:], len(trips)) - 1, 0]]
            keys = np.minimum.reduceat(day.riders["closes"][trips[:, 0]], first_rows)
            keys -= 2 * farthest["direct_min"] * farthest["inbound"]
        else:
            keys = -np.add.reduceat(day.riders["party"][trips[:, 0]], first_rows)
        first_rows = first_rows[np.argsort(keys, kind="stable")]
    locked = as_routes(pinned_vehicles(problem).values())
    return solution_of(problem, roster_of(problem, locked, trips=(trips, first_rows)))
