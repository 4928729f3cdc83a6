"""Choosing a trip's airport time from the range that its rules allow."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from vspa_core.model.booking import Direction
from vspa_core.model.satisfaction import TOUCH_MIN, Windows

_TIE = 1e-7


def best_airport_time(
    parties: Sequence[tuple[int, Windows]],
    span: tuple[float, float],
    eta: float,
    direction: Direction,
) -> float:
    """The time of highest passenger-weighted satisfaction.

    Of ties, a trip to the airport takes the middle, and one from it the earliest.
    """
    first, last = _best_span(parties, *span, eta)
    return (first + last) / 2 if direction == "to" else first


def _best_span(
    parties: Sequence[tuple[int, Windows]], first: float, last: float, eta: float
) -> tuple[float, float]:
    if last - first <= TOUCH_MIN:
        return first, last
    all_pleased_from = max(first, *(windows.desired_from for _, windows in parties))
    all_pleased_until = min(last, *(windows.desired_until for _, windows in parties))
    if all_pleased_from <= all_pleased_until:
        return all_pleased_from, all_pleased_until

    def score(arrival: float) -> float:
        return sum(size * windows.satisfaction(arrival, eta) for size, windows in parties)

    inside = {edge for _, windows in parties for edge in windows if first < edge < last}
    corners = sorted({first, last, *inside})
    # Between corners the sum is convex or straight when η ≥ 1, so only η < 1 can peak there.
    between = [
        _peak(score, left, right) if eta < 1 else (left + right) / 2
        for left, right in pairwise(corners)
    ]
    times = sorted(corners + between)
    scores = [score(arrival) for arrival in times]
    floor = max(scores) - _TIE
    start = end = next(index for index, value in enumerate(scores) if value >= floor)
    while end + 1 < len(times) and scores[end + 1] >= floor:
        end += 1
    return times[start], times[end]


def _peak(concave: Callable[[float], float], left: float, right: float) -> float:
    while right - left > 1e-3:
        third = (right - left) / 3
        if concave(left + third) < concave(right - third):
            left += third
        else:
            right -= third
    return (left + right) / 2
