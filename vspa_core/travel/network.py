"""What the planner needs to know about getting from one place to another."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from vspa_core.model.place import Place


class Legs(NamedTuple):
    """Arrays of one shape, with inf where there is no road.

    `free_min` is the driving time before the hour of day and the buffer are applied (see Pace).
    """

    km: NDArray[np.float64]
    free_min: NDArray[np.float64]


class Network(Protocol):
    def table(self, origins: Sequence[Place], destinations: Sequence[Place]) -> Legs:
        """From every origin (rows) to every destination (columns)."""

    def legs(self, pairs: Sequence[tuple[Place, Place]]) -> Legs:
        """One entry for each (start, end), equal to the table's."""

    def faults(self, pickups: Sequence[Place]) -> list[str | None]:
        """For each pickup, why no vehicle can serve it, or None."""

    def paths(self, routes: Sequence[Sequence[Place]]) -> list[list[list[Place]]]:
        """For each route, the line to draw for each of its legs."""
