"""Undo and redo."""

from dataclasses import dataclass, replace
from typing import Self

from vspa_core.day.day import Day

_DEPTH = 100


@dataclass(frozen=True)
class History:
    """`past` and `future` pair a day with the name of the edit that lies between it and now."""

    present: Day
    past: tuple[tuple[str, Day], ...] = ()
    future: tuple[tuple[str, Day], ...] = ()

    def edited(self, label: str, day: Day) -> Self:
        if day is self.present:
            return self
        return type(self)(day, (*self.past, (label, self.present))[-_DEPTH:])

    def amended(self, day: Day) -> Self:
        """For what is no edit, such as a better plan."""
        return replace(self, present=day)

    def undone(self) -> Self:
        if not self.past:
            return self
        label, day = self.past[-1]
        return type(self)(day, self.past[:-1], (*self.future, (label, self.present)))

    def redone(self) -> Self:
        if not self.future:
            return self
        label, day = self.future[-1]
        return type(self)(day, (*self.past, (label, self.present)), self.future[:-1])
