"""Odd-set cuts: an odd number of riders cannot all ride in pairs.

For a set S, the sum over trips of ⌊riders of S aboard ÷ 2⌋ is at most ⌊|S| ÷ 2⌋. Parties of two
in four seats make such sets common. Pricing cannot allow for them, so only a fixed core gets them.
"""

import numpy as np
from numpy.typing import NDArray

from vspa_core.solvers.kernels.records import Floats, Ints

_LEAST_EXCESS = 0.05


def violated_odd_sets(stops: Ints, used: Floats, riders: int, most: int) -> list[NDArray[np.bool_]]:
    """Elimination modulo 2 finds sets that the most used trips meet an even number of times.

    Each set has a mark for every rider, and one more, unset, for the padding of `stops`.
    """
    partial = np.flatnonzero((used > 1e-4) & (used < 1 - 1e-4))
    partial = partial[np.argsort(-used[partial], kind="stable")]
    shares = used[partial]
    aboard = np.zeros((riders + 1, partial.size), bool)
    aboard[stops[partial].T, np.arange(partial.size)] = True
    involved = np.flatnonzero(aboard[:-1].any(axis=1))
    # A row is a set: the trips that it meets an odd number of times, its own parity, its members.
    rows = np.hstack(
        [aboard[involved], np.ones((involved.size, 1), bool), np.eye(involved.size, dtype=bool)]
    )
    found: dict[bytes, tuple[float, NDArray[np.bool_]]] = {}
    for trip in range(partial.size):
        meeting = np.flatnonzero(rows[:, trip])
        if not meeting.size:
            continue
        pivot = meeting[rows[meeting].sum(axis=1).argmin()]
        rows[meeting] ^= rows[pivot].copy()
        odd = rows[meeting[rows[meeting, partial.size]]]
        excesses = (1 - odd[:, : partial.size] @ shares) / 2
        for row, excess in zip(
            odd[excesses > _LEAST_EXCESS], excesses[excesses > _LEAST_EXCESS], strict=True
        ):
            members = row[partial.size + 1 :]
            found[members.tobytes()] = excess / members.sum() ** 0.5, members
    sets = []
    for _, members in sorted(found.values(), key=lambda scored: -scored[0])[:most]:
        sets.append(np.zeros(riders + 1, bool))
        sets[-1][involved[members]] = True
    return sets
