"""Branch and bound over a fixed list of trips, on HiGHS's warm-started linear programs.

It branches on what a plan's cost hangs on, which a general solver cannot see: how many trips
serve the day up to some time, and whether two riders share.
"""

import heapq
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import combinations, islice

import numpy as np
from numpy.typing import NDArray

from vspa_core.solvers.budget import Budget
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.proof.columns import Columns, Spans, solution_from
from vspa_core.solvers.proof.highs import Program, Relaxation
from vspa_core.solvers.proof.odd_sets import violated_odd_sets

Marks = NDArray[np.bool_]
WHOLE = 1e-4
_BRANCHINGS_TRIED = 3  # of each kind
_CUTS_A_ROUND, _CUT_PATIENCE, _LEAST_CUT_GAIN = 30, 4, 0.02
_MOST_OPEN_BYTES = 50_000_000


@dataclass(frozen=True, order=True)
class Node:
    """`limits` gives (row, fewest, most) for rows that count trips or vehicles."""

    bound: float
    allowed: Marks = field(compare=False)
    limits: tuple[tuple[int, float, float], ...] = field(compare=False, default=())
    spans: Spans = field(compare=False, default=())

    def split_count(self, row: int, broken: float) -> tuple["Node", "Node"]:
        below, above = (row, 0.0, math.floor(broken)), (row, math.floor(broken) + 1, math.inf)
        return (
            replace(self, limits=(*self.limits, below)),
            replace(self, limits=(*self.limits, above)),
        )


class Tree:
    """`program` has `fillers` columns and then the core's. The search can be resumed."""

    def __init__(
        self, incumbent: Incumbent, core: Columns, program: Program, fillers: int, budget: Budget
    ) -> None:
        self._incumbent, self._core, self._budget = incumbent, core, budget
        self._program, self._fillers = program, fillers
        self._first_rider = np.where(core.stops < 0, incumbent.problem.size, core.stops).min(axis=1)
        self._count_rows: dict[int, int] = {}
        self._loaded = Node(-math.inf, np.ones(len(core), bool))
        self._open = [self._loaded]
        self._closed_bound = math.inf
        self._first_plunge = True
        with suppress(TimeoutError):
            self._cut_root()

    def _cut_root(self) -> None:
        """Adds odd-set cuts while they raise the bound, and keeps those that bind."""
        stops, size, rows = self._core.stops, self._incumbent.problem.size, np.zeros(0, np.int64)
        values: list[float] = []
        while (answer := self._solve(self._loaded)).value < (enough := self._incumbent.enough):
            if rows.size:
                idle = np.abs(answer.duals[rows]) < 1e-9
                self._program.drop_rows(rows[idle])
                rows = rows[: rows.size - idle.sum()]
            values.append(answer.value)
            gain = values[-1] - values[-1 - _CUT_PATIENCE] if values[_CUT_PATIENCE:] else math.inf
            if gain < _LEAST_CUT_GAIN * (enough - values[-1]):
                break
            for members in violated_odd_sets(
                stops, answer.used[self._fillers :], size, _CUTS_A_ROUND
            ):
                pairs = members[stops].sum(axis=1) // 2
                rows = np.append(
                    rows, self._program.add_row(pairs, self._fillers, members.sum() // 2)
                )

    @property
    def bound(self) -> float:
        """No plan made of the core's trips is cheaper."""
        return min(self._closed_bound, self._open[0].bound if self._open else math.inf)

    @property
    def finished(self) -> bool:
        return not self._open or len(self._open) * len(self._core) > _MOST_OPEN_BYTES

    def search(self, budget: Budget) -> None:
        """Takes the lowest node and plunges from it, until `budget` ends between two plunges."""
        while not (budget.spent or self.finished):
            node: Node | None = heapq.heappop(self._open)
            while node is not None:
                try:
                    children = self._split(node)
                except TimeoutError:
                    heapq.heappush(self._open, node)
                    return
                node = children.pop(0) if children else None
                for other in children:
                    heapq.heappush(self._open, other)
            self._first_plunge = False

    def _close(self, bound: float) -> list[Node]:
        self._closed_bound = min(self._closed_bound, bound)
        return []

    def _solve(self, node: Node) -> Relaxation:
        changed = np.flatnonzero(node.allowed != self._loaded.allowed)
        self._program.allow(self._fillers + changed, node.allowed[changed])
        if node.limits != self._loaded.limits:
            rows = {row: (0.0, math.inf) for row, _, _ in self._loaded.limits + node.limits}
            for row, fewest, most in node.limits:
                rows[row] = max(fewest, rows[row][0]), min(most, rows[row][1])
            for row, (fewest, most) in rows.items():
                self._program.limit_row(row, fewest, most)
        self._loaded = node
        if (answer := self._program.relax(self._budget, self._incumbent.enough)) is None:
            raise TimeoutError
        return answer

    def _split(self, node: Node) -> list[Node]:
        """The node's children that are worth searching, the more promising first."""
        enough = self._incumbent.enough
        if node.bound >= enough or (answer := self._solve(node)).value >= enough:
            return self._close(max(node.bound, enough))
        used = answer.used[self._fillers :]
        hopeless = (answer.value + answer.reduced[self._fillers :] > enough) & (used < WHOLE)
        if (hopeless & node.allowed).any():
            self._close(enough)
        node = replace(node, bound=max(node.bound, answer.value), allowed=node.allowed & ~hopeless)
        best: tuple[float, list[Node]] = -1.0, []
        # The first plunge is after a good plan, so it takes the first branching that offers.
        for pair in islice(self._branchings(node, answer), 1 if self._first_plunge else None):
            children = sorted(replace(c, bound=max(c.bound, self._solve(c).value)) for c in pair)
            gains = [
                max(min(c.bound, enough) - node.bound, 1e-3 * (enough - node.bound))
                for c in children
            ]
            if children[1].bound >= enough:
                self._close(children[1].bound)
                return children[:1]
            best = max(best, (gains[0] * gains[1], children), key=lambda scored: scored[0])
        if best[1]:
            return best[1]
        whole = self._core[np.flatnonzero(used > 0.5)]
        self._incumbent.offer(solution_from(self._incumbent.problem, whole))
        return self._close(node.bound)

    def _branchings(self, node: Node, answer: Relaxation) -> Iterator[tuple[Node, Node]]:
        used = answer.used[self._fillers :]
        partial = np.flatnonzero((used > WHOLE) & (used < 1 - WHOLE))
        if not partial.size:
            return
        size, stops = self._incumbent.problem.size, self._core.stops
        counts = np.bincount(self._first_rider, used, size).cumsum()
        doubt = np.abs(counts - counts.round())
        for stretch in np.array_split(np.flatnonzero(doubt > 0.1), _BRANCHINGS_TRIED):
            if stretch.size:
                rider = int(
                    stretch[(doubt[stretch] - 1e-4 * abs(stretch - stretch.mean())).argmax()]
                )
                yield node.split_count(self._count_row(rider), counts[rider])
        together: dict[tuple[int, int], float] = {}
        for aboard, share in zip(
            np.sort(stops[partial]).tolist(), used[partial].tolist(), strict=True
        ):
            for pair in combinations((rider for rider in aboard if rider >= 0), 2):
                together[pair] = together.get(pair, 0) + share
        pairs = sorted(
            (abs(share - 0.5), pair) for pair, share in together.items() if share < 1 - WHOLE
        )
        for _, riders in pairs[:_BRANCHINGS_TRIED]:
            first, second = ((stops == rider).any(axis=1) for rider in riders)
            yield self._without(node, first & second), self._without(node, first ^ second)
        if not pairs:
            # The same riders, on different vehicles or at different times.
            chosen = np.arange(len(stops)) == partial[used[partial].argmax()]
            rivals = (stops == stops[chosen][0, 0]).any(axis=1) & ~chosen
            if (used[rivals] > WHOLE).any():
                yield self._without(node, chosen), self._without(node, rivals)

    @staticmethod
    def _without(node: Node, barred: Marks) -> Node:
        return replace(node, allowed=node.allowed & ~barred)

    def _count_row(self, rider: int) -> int:
        """Of the trips that carry this rider or an earlier one."""
        if rider not in self._count_rows:
            counted = (self._first_rider <= rider).astype(float)
            self._count_rows[rider] = self._program.add_row(counted, self._fillers)
        return self._count_rows[rider]
