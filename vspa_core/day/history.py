"""Undo and redo. They take back one edit, and keep what other tabs have done since."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from vspa_core.day.day import Day
from vspa_core.day.rebasing import rebased

_DEPTH = 100


class Step(NamedTuple):
    label: str
    before: Day
    after: Day


@dataclass(frozen=True)
class History:
    """`undone` and `redone` raise ConflictError if another tab has changed the same thing."""

    present: Day
    past: tuple[Step, ...] = ()
    future: tuple[Step, ...] = ()

    def edited(self, label: str, day: Day) -> Self:
        if day is self.present:
            return self
        return type(self)(day, (*self.past, Step(label, self.present, day))[-_DEPTH:])

    def amended(self, day: Day) -> Self:
        """For what is no edit of this tab's, such as a better plan."""
        return replace(self, present=day)

    def undone(self) -> Self:
        if not self.past:
            return self
        label, before, after = self.past[-1]
        day = rebased(after, before, self.present)
        return type(self)(day, self.past[:-1], (*self.future, Step(label, day, self.present)))

    def redone(self) -> Self:
        if not self.future:
            return self
        label, before, after = self.future[-1]
        day = rebased(before, after, self.present)
        return type(self)(day, (*self.past, Step(label, self.present, day)), self.future[:-1])
