"""The paper's Figure 1 and Table 1, rerun on generated days, as its own are unpublished."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass

from vspa_core.generator import generate_instance
from vspa_core.model.plan import Plan
from vspa_core.model.tradeoff import CostPoint
from vspa_core.planning.frontier import frontier
from vspa_core.planning.solve import solve

# Kong, Tang, Dong and Zhang (2009). Optimum ÷ insertion in Figure 1: least, mean and most.
PRINTED_RATIOS = (0.9003, 0.9689, 0.9898)
# Table 1, by α and size: savings; insertion's best, mean and worst; insertion's seconds.
PRINTED_TABLE = {
    (0.8, 40): (420, 375, 386, 419, 4.2),
    (0.8, 60): (530, 444, 467, 499, 8.5),
    (0.8, 80): (881, 658, 719, 792, 11.0),
    (0.8, 100): (890, 821, 848, 917, 16.1),
    (0.8, 120): (1127, 934, 969, 1061, 18.1),
    (0.8, 140): (1288, 1136, 1168, 1240, 24.3),
    (0.8, 160): (1511, 1358, 1401, 1477, 28.0),
    (0.8, 180): (1798, 1526, 1595, 1726, 34.5),
    (0.8, 200): (1994, 1672, 1753, 1838, 39.1),
    (0.8, 220): (2122, 1892, 1974, 2057, 43.0),
    (0.6, 40): (377, 356, 372, 402, 4.2),
    (0.6, 60): (523, 425, 449, 491, 10.0),
    (0.6, 80): (826, 629, 676, 728, 12.8),
    (0.6, 100): (865, 800, 822, 906, 19.1),
    (0.6, 120): (1076, 901, 941, 1020, 21.5),
    (0.6, 140): (1257, 1093, 1147, 1222, 27.2),
    (0.6, 160): (1386, 1307, 1361, 1444, 30.9),
    (0.6, 180): (1699, 1456, 1530, 1635, 35.2),
    (0.6, 200): (1894, 1597, 1678, 1842, 40.8),
    (0.6, 220): (2029, 1832, 1927, 2011, 43.8),
}


@dataclass(frozen=True)
class FigurePoint:
    optimised: CostPoint
    insertion_cost: float


@dataclass(frozen=True)
class TableRow:
    alpha: float
    size: int
    savings: Plan
    insertion: Plan
    optimised: Plan


def rerun_figure(seed: int, cancel: threading.Event) -> list[FigurePoint]:
    bookings, settings = generate_instance(20, seed=seed)
    optimised = frontier(bookings, settings, time_limit_s=10, cancel=cancel)
    inserted = frontier(bookings, settings, method="insertion", cancel=cancel)
    return [FigurePoint(best, grid.cost) for best, grid in zip(optimised, inserted, strict=False)]


def rerun_table(seed: int, cancel: threading.Event) -> Iterator[TableRow]:
    for alpha, size in PRINTED_TABLE:
        if cancel.is_set():
            return
        bookings, settings = generate_instance(size, seed=1000 * seed + size)
        settings = settings.with_service(alpha=alpha)
        yield TableRow(
            alpha,
            size,
            savings=solve(bookings, settings, method="savings"),
            insertion=solve(bookings, settings, method="insertion"),
            optimised=solve(bookings, settings, time_limit_s=1, cancel=cancel),
        )
