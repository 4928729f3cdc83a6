"""OR-Tools routing on the exact model. Reads a day as JSON and prints the best trips found.

It runs in a Python of its own, as OR-Tools brings another copy of HiGHS.
"""

import json
import sys
from typing import Any

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

_PER_KM, _PER_MIN = 100_000, 1_000


def best_trips(day: dict[str, Any]) -> list[list[int]]:
    """Trips run backwards, from the airport (node n) to the depot (node n + 1)."""
    size = len(day["party"])
    manager = pywrapcp.RoutingIndexManager(size + 2, size, [size] * size, [size + 1] * size)
    model = pywrapcp.RoutingModel(manager)
    backwards = [[round(km * _PER_KM) for km in column] for column in zip(*day["km"], strict=True)]
    backwards[size][size + 1] = 0
    distance = model.RegisterTransitMatrix(backwards)
    model.SetArcCostEvaluatorOfAllVehicles(distance)
    model.SetFixedCostOfAllVehicles(round(day["fixed_cost"] / day["cost_per_km"] * _PER_KM))
    model.AddDimension(
        model.RegisterUnaryTransitVector([*day["party"], 0, 0]), 0, day["seats"], True, "seats"
    )
    model.AddDimension(distance, 0, 10**10, True, "ride")
    model.AddDimension(
        model.RegisterUnaryTransitVector([0] * (size + 2)), 0, 10**8, False, "arrival"
    )
    origin = min(opens for opens, _ in day["windows"])
    for node, (opens, closes) in enumerate(day["windows"]):
        index = manager.NodeToIndex(node)
        model.GetDimensionOrDie("ride").CumulVar(index).SetMax(
            int(day["beta"] * backwards[size][node])
        )
        span = round((opens - origin) * _PER_MIN), round((closes - origin) * _PER_MIN)
        model.GetDimensionOrDie("arrival").CumulVar(index).SetRange(*span)
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = (
        routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    )
    search.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    search.time_limit.FromSeconds(day["seconds"])
    solution, trips = model.SolveWithParameters(search), []
    for vehicle in range(size):
        index, stops = solution.Value(model.NextVar(model.Start(vehicle))), []
        while not model.IsEnd(index):
            stops.append(manager.IndexToNode(index))
            index = solution.Value(model.NextVar(index))
        trips.append(stops[::-1])
    return [stops for stops in trips if stops]


if __name__ == "__main__":
    print(json.dumps(best_trips(json.load(sys.stdin))))
