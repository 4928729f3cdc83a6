"""Plans in the solvers' terms, and the roster in which they are built and changed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from vspa_core.solvers.kernels import routes as kernels
from vspa_core.solvers.kernels.data import NEW_TRIP, NEW_VEHICLE, NEXT_STOP, Ints
from vspa_core.solvers.kernels.roster import SEAT, TOTALS, VEHICLE, Roster
from vspa_core.solvers.problem import PinnedTrip, Problem

# A crew, and the riders of each of its trips.
Duty = tuple[int, list[list[int]]]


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


def empty_roster(problem: Problem, seed: int = 0) -> Roster:
    size = problem.size
    seats, vehicles, totals = np.zeros(size, SEAT), np.zeros(size + 1, VEHICLE), np.zeros(1, TOTALS)
    seats["vehicle"] = vehicles["crew"] = vehicles["first"] = -1
    vehicles["position"] = np.arange(size + 1)
    totals["most_working"] = size
    totals["random"] = np.random.default_rng(seed).integers(1 << 62)
    return Roster(
        seats=seats,
        vehicles=vehicles,
        totals=totals,
        order=np.arange(size + 1, dtype=np.int64),
        type_used=np.zeros(problem.day.type_counts.size, np.int64),
        stops=np.empty(size + 1, np.int64),
        seat_copies=seats.copy(),
        vehicle_copies=vehicles.copy(),
        saved_seats=np.empty(size, np.int64),
        saved_vehicles=np.empty(size + 1, np.int64),
    )


def roster_of(problem: Problem, routes: Ints, seed: int = 0) -> Roster:
    """Keeps every trip of `routes` that is valid where it stands, and rehomes the others."""
    roster = empty_roster(problem, seed)
    refused = kernels.load_vehicles(problem.day, roster, routes)
    kernels.assign_trips(problem.day, roster, routes, refused)
    return roster


def solution_of(problem: Problem, roster: Roster) -> Solution:
    left_out = int(problem.priorities[roster.seats["vehicle"] < 0].sum())
    cost = float(roster.vehicles["cost"].sum())
    objective = cost + left_out * problem.passenger_penalty
    return Solution(kernels.routes_of(roster), cost, left_out, objective)


def complete(problem: Problem, roster: Roster) -> Solution:
    """Seats whoever is still out, by priority."""
    waiting = np.flatnonzero(roster.seats["vehicle"] < 0)
    if waiting.size:
        waiting = waiting[np.argsort(-problem.priorities[waiting], kind="stable")]
        kernels.seat_riders(problem.day, roster, waiting, problem.nearest)
    return solution_of(problem, roster)


def fitting_crew(problem: Problem, type_number: int, trips: Sequence[Sequence[int]]) -> int | None:
    """The crew of a type whose shift is nearest to the trips."""
    crews, riders = problem.day.crews, problem.day.riders
    opens, closes = riders["opens"][trips[-1][0]], riders["closes"][trips[0][0]]
    outside = np.maximum(crews["starts"] - closes, 0) + np.maximum(opens - crews["ends"], 0)
    own = np.flatnonzero(crews["type"] == type_number)
    return int(own[outside[own].argmin()]) if own.size else None


def pinned_vehicles(problem: Problem) -> dict[str, Duty]:
    """The vehicles that locked trips tie down, with those trips alone."""
    trips: dict[str, list[list[int]]] = {}
    for rider in np.flatnonzero(problem.day.riders["pinned"] >= 0).tolist():
        entry = problem.entries[rider]
        assert isinstance(entry, PinnedTrip)
        trips.setdefault(entry.vehicle.id, []).append([rider])
    duties = {}
    for vehicle_id, own in trips.items():
        crew = fitting_crew(problem, problem.day.riders["pinned"][own[0][0]], own)
        assert crew is not None
        duties[vehicle_id] = crew, own
    return duties


def keeps_locks(problem: Problem, solution: Solution) -> bool:
    """Whether locked trips are still together on vehicles of their own types."""
    pinned, crews = problem.day.riders["pinned"], problem.day.crews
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
    return complete(problem, roster_of(problem, routes))


def assign(problem: Problem, trips: Ints) -> Solution:
    """Hands finished trips to vehicles: by time when they are reused, else fullest first."""
    day = problem.day
    roster = roster_of(problem, as_routes(pinned_vehicles(problem).values()))
    first_rows = np.flatnonzero(trips[:, 1] != NEXT_STOP)
    if first_rows.size:
        if day.reuse:
            keys = np.minimum.reduceat(day.riders["closes"][trips[:, 0]], first_rows)
            keys -= (day.riders["direct_min"] + day.riders["back_min"])[trips[first_rows, 0]]
        else:
            keys = -np.add.reduceat(day.riders["party"][trips[:, 0]], first_rows)
        kernels.assign_trips(day, roster, trips, first_rows[np.argsort(keys, kind="stable")])
    return complete(problem, roster)
