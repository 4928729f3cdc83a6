"""A look inside the insertion algorithm: its weight grid, and its choices one by one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vspa_core.model.booking import Booking
from vspa_core.model.settings import Service, Settings, Weights
from vspa_core.planning.planner import Planner
from vspa_core.solvers.budget import Budget
from vspa_core.solvers.kernels.records import NEXT_STOP, Floats, Ints
from vspa_core.solvers.paper.heuristics import WEIGHT_GRID, insertion, seed_orders, trip_rooms
from vspa_core.solvers.paper.kernels.insertion import insert_all
from vspa_core.solvers.problem import ids_of
from vspa_core.solvers.solution import assign
from vspa_core.solvers.warm_up import warm_up


def in_papers_model(bookings: Sequence[Booking], settings: Settings) -> list[Booking]:
    """The paper knows only trips to one airport."""
    return [b for b in bookings if b.direction == "to" and settings.airport_number(b.airport) == 0]


@dataclass(frozen=True)
class WeightTrial:
    weights: Weights
    cost: float
    left_out: int


def try_weights(
    planner: Planner, service: Service, weightings: Sequence[Weights] = WEIGHT_GRID
) -> list[WeightTrial]:
    """The best weighting comes first."""
    warm_up(optimiser=False)
    runs = insertion(planner.problem(service), weightings, Budget())
    trials = [
        WeightTrial(weights, planner.full_cost(run.cost), run.left_out)
        for weights, run in zip(weightings, runs, strict=True)
    ]
    return sorted(trials, key=lambda trial: (trial.left_out, round(trial.cost, 7)))


@dataclass(frozen=True)
class Candidate:
    """The terms of equation (14): D is `added_km`, and L is `lost`."""

    booking_id: str
    position: int
    added_km: float
    lost: int
    direct_km: float
    factor: float


@dataclass(frozen=True)
class Step:
    """`trip` is the open trip once `chosen` is aboard. A seed has a rule and no candidates."""

    closed: tuple[tuple[str, ...], ...]
    trip: tuple[str, ...]
    chosen: str
    seed_rule: str | None
    candidates: tuple[Candidate, ...]


class Replay:
    """Insertion with the settings' weights, in the paper's model: trips to the main airport.

    There is one step for each of those bookings.
    """

    def __init__(self, bookings: Sequence[Booking], settings: Settings) -> None:
        warm_up(optimiser=False)
        own = in_papers_model(bookings, settings)
        self._problem = problem = Planner(own, settings).problem(settings.service)
        self._weights = float(settings.weights.alpha1), float(settings.weights.alpha3)
        (self._orders,) = seed_orders(problem)
        self._ids = [ids_of(entry)[0] for entry in problem.entries]
        self._room = min(
            trip_rooms(problem), key=lambda room: assign(problem, self._run(room, -1)[0]).objective
        )

    def _run(self, room: int, traced_step: int) -> tuple[Ints, float, Ints, Floats]:
        return insert_all(self._problem.instance, self._orders, room, *self._weights, traced_step)

    def __len__(self) -> int:
        return self._problem.size

    def step(self, number: int) -> Step:
        day, ids = self._problem.instance, self._ids
        routes, _, chosen, trace = self._run(self._room, number)
        starts = np.flatnonzero(routes[:, 1] != NEXT_STOP)
        trips = [outward[::-1] for outward in np.split(routes[:, 0], starts[1:])]
        current = int(np.searchsorted(starts, number, side="right")) - 1
        aboard = set(chosen[starts[current] : number + 1].tolist())
        rule = ("farthest from the airport", "earliest window")[current % 2]
        direct_km = day.riders["direct_km"]
        candidates = [
            Candidate(
                ids[int(rider)], int(position), added, int(lost), direct_km[int(rider)], factor
            )
            for rider, position, added, lost, factor in trace.tolist()
        ]
        is_seed = len(aboard) == 1
        return Step(
            closed=tuple(tuple(ids[rider] for rider in trip) for trip in trips[:current]),
            trip=tuple(ids[rider] for rider in trips[current] if rider in aboard),
            chosen=ids[chosen[number]],
            seed_rule=rule if is_seed else None,
            candidates=() if is_seed else tuple(sorted(candidates, key=lambda c: c.factor)),
        )
