from vspa_core.solvers.paper.heuristics import WEIGHT_GRID, insertion, savings

__all__ = ["WEIGHT_GRID", "insertion", "savings"]
