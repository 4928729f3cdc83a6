"""Cuts the day into spans of airport times in which nearly the same riders could share."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vspa_core.model.satisfaction import TOUCH_MIN
from vspa_core.solvers.kernels.records import Floats, Ints, Records, layout
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.proof.kernels.labelling import Slot


class Slots(NamedTuple):
    spans: Records
    members: Ints  # the riders of each slot in turn

    @property
    def sizes(self) -> Ints:
        return self.spans["end"] - self.spans["start"]

    @property
    def pairs(self) -> int:
        return int((self.sizes**2).sum())

    def crowding(self, problem: Problem) -> float:
        """The riders that a typical one could share with at once, times a full trip's stops."""
        stops = problem.most_seats / problem.instance.riders["party"].mean()
        return float(stops * self.pairs / max(1, self.members.size))


def slots_of(problem: Problem, surplus: float) -> Slots:
    """A slot may list a share of `surplus` more riders than can ride at any one of its times."""
    riders = problem.instance.riders
    # A trip from the airport collects everyone at its airport time.
    told = np.where(riders["inbound"] == 0, [riders["told_from"], -riders["told_until"]], -np.inf)
    opens = np.maximum(riders["opens"], told[0]) - TOUCH_MIN
    closes = np.minimum(riders["closes"], -told[1]) + TOUCH_MIN
    by_circle = np.argsort(riders["circle"], kind="stable")
    slots, members, listed = [], [np.zeros(0, np.int64)], 0
    for own in np.split(by_circle, np.flatnonzero(np.diff(riders["circle"][by_circle])) + 1):
        own = own[opens[own] < closes[own]]
        for first, last in _spans(np.sort(opens[own]), np.sort(closes[own]), surplus):
            members.append(own[(opens[own] < last) & (closes[own] > first)])
            start, listed = listed, listed + members[-1].size
            slots.append((first, last, start, listed))
    return Slots(np.array(slots, layout(Slot)), np.concatenate(members))


def _spans(opens: Floats, closes: Floats, surplus: float) -> list[tuple[float, float]]:
    edges = np.unique(np.concatenate([opens, closes]))
    opened = np.searchsorted(opens, edges, side="right").tolist()
    closed = np.searchsorted(closes, edges, side="right").tolist()
    spans: list[tuple[float, float]] = []
    gone = fewest = 0
    for index, (first, last) in enumerate(pairwise(edges.tolist())):
        present = opened[index] - closed[index]
        fewest = min(fewest, present)
        if fewest and opened[index] - gone <= (1 + surplus) * fewest:
            spans[-1] = spans[-1][0], last
        elif present:
            spans.append((first, last))
            gone, fewest = closed[index], present
    return spans
