"""Splits the plans by their numbers of vehicles, which the linear program likes to leave broken."""

import math

import numpy as np

from vspa_core.solvers.kernels.records import Floats
from vspa_core.solvers.proof.columns import CountLimits
from vspa_core.solvers.proof.tree import WHOLE


def halves(counts: CountLimits, used: Floats) -> list[CountLimits]:
    """Two sets of limits that cover `counts` and bar `used`; none if that is whole.

    The one nearer to `used` comes first.
    """
    broken = np.flatnonzero(
        (np.abs(used - used.round()) > WHOLE) & (used > counts.fewest) & (used < counts.most)
    )
    if not broken.size:
        return []
    row, fewest, most = broken[-1], counts.fewest.copy(), counts.most.copy()
    fewest[row], most[row] = math.ceil(used[row]), math.floor(used[row])
    both = [CountLimits(fewest, counts.most), CountLimits(counts.fewest, most)]
    return both if used[row] % 1 > 0.5 else both[::-1]
