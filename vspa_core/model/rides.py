"""Rides that have been driven, with their real times."""

from dataclasses import dataclass
from typing import NamedTuple

from vspa_core.model.booking import Direction
from vspa_core.model.place import Place


class Ride(NamedTuple):
    """Straight between a door and an airport. `start` is in the Clock's minutes."""

    line: int
    door: Place
    airport_number: int
    direction: Direction
    start: float
    minutes: float
    metered_km: float | None = None


class LeftOut(NamedTuple):
    """`cause` is shared by all rows with that kind of fault, so that they can be counted."""

    line: int
    cause: str
    detail: str


@dataclass(frozen=True)
class RideLog:
    rides: tuple[Ride, ...]
    left_out: tuple[LeftOut, ...] = ()
    notices: tuple[str, ...] = ()

    def left_out_lines(self) -> list[str]:
        """For each cause, how many rows, and the first of them."""
        by_cause: dict[str, list[LeftOut]] = {}
        for row in self.left_out:
            by_cause.setdefault(row.cause, []).append(row)
        return [
            f"{cause}: {len(rows):,} left out, {'such as ' * (len(rows) > 1)}row {rows[0].line} "
            f"({rows[0].detail})"
            for cause, rows in by_cause.items()
        ]
