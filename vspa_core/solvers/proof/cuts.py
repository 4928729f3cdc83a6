"""Subset-row cuts: of any three riders, at most one trip can carry two or more.

The linear program likes to cover three riders with three half-used pairs. These cuts forbid that.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vspa_core.solvers.kernels.records import Floats, Ints
from vspa_core.solvers.proof.columns import Columns

NO_TRIPLES = np.empty((0, 3), np.int64)
_COMPANIONS = 6
_LEAST_EXCESS = 0.05
_MOST_PER_RIDER = 2


class Cuts(NamedTuple):
    """`tolls` are the cuts' dual values with the sign turned, so they are above 0."""

    triples: Ints = NO_TRIPLES
    tolls: Floats = np.empty(0)

    def by_rider(self, riders: int) -> tuple[Ints, Ints, Floats]:
        """Where each rider's entries start; then each entry's two other riders and its toll."""
        turned = np.concatenate([np.roll(self.triples, shift, axis=1) for shift in range(3)])
        order = np.argsort(turned[:, 0], kind="stable")
        starts = np.searchsorted(turned[order, 0], np.arange(riders + 1)).astype(np.int64)
        return starts, np.ascontiguousarray(turned[order, 1:]), np.tile(self.tolls, 3)[order]


def crossings(columns: Columns, triples: Ints, riders: int) -> NDArray[np.bool_]:
    """For each column and triple, whether the trip carries two of the three."""
    member = np.zeros((riders + 1, len(triples)), np.int8)
    member[triples.T, np.arange(len(triples))] = 1
    aboard = np.zeros((len(columns), len(triples)), np.int8)
    for stops in columns.stops.T:
        aboard += member[stops]
    return aboard >= 2


def violated_triples(columns: Columns, used: Floats, riders: int, most: int) -> Ints:
    partial = np.flatnonzero((used > 1e-4) & (used < 1 - 1e-4))
    columns, used = columns[partial], used[partial]
    together = np.zeros((riders + 1, riders + 1), np.float32)
    for first, second in combinations(columns.stops.T, 2):
        np.add.at(together, (first, second), used)
    together = (together + together.T)[:-1, :-1]
    closest = np.argsort(-together, axis=1)[:, :_COMPANIONS]
    centre, found = np.arange(riders), [NO_TRIPLES]
    for left, right in combinations(closest.T, 2):
        sides = together[centre, left], together[centre, right], together[left, right]
        promising = (sides[1] > 0) & (sum(sides) > 1 + _LEAST_EXCESS)
        found.append(np.column_stack([centre, left, right])[promising])
    triples = np.unique(np.sort(np.concatenate(found), axis=1), axis=0)
    excess = np.einsum("c,ct->t", used, crossings(columns, triples, riders)) - 1
    chosen: list[list[int]] = []
    uses = [0] * riders
    for index in np.argsort(-excess, kind="stable").tolist():
        if excess[index] < _LEAST_EXCESS or len(chosen) == most:
            break
        triple = triples[index].tolist()
        if all(uses[rider] < _MOST_PER_RIDER for rider in triple):
            chosen.append(triple)
            for rider in triple:
                uses[rider] += 1
    return np.array(chosen, np.int64).reshape(-1, 3)
