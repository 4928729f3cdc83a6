"""Branch and bound for reused vehicles, whose numbers and times can be broken too."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from vspa_core.solvers.proof.highs import Relaxation
from vspa_core.solvers.proof.timed_program import TimedProgram
from vspa_core.solvers.proof.tree import WHOLE, Node, Tree


class TimedTree(Tree):
    _program: TimedProgram

    def _solve(self, node: Node) -> Relaxation:
        self._program.confine(node.spans)
        return super()._solve(node)

    def _branchings(self, node: Node, answer: Relaxation) -> Iterator[tuple[Node, Node]]:
        """Vehicles first, then trips, and times once the trips are whole."""
        rows, used = self._program.vehicle_rows, answer.used[self._fillers :]
        vehicles = answer.filled[rows]
        if (broken := np.flatnonzero(np.abs(vehicles - vehicles.round()) > WHOLE)).size:
            yield node.split_count(int(rows[broken[-1]]), vehicles[broken[-1]])
        elif np.abs(used - used.round()).max(initial=0) > WHOLE:
            yield from super()._branchings(node, answer)
        elif split := self._program.most_scattered():
            rider, moment = split
            yield (
                replace(node, spans=(*node.spans, (rider, -math.inf, moment))),
                replace(node, spans=(*node.spans, (rider, moment, math.inf))),
            )
