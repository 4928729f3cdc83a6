"""A manager's questions, answered from a cost curve in rising order of α."""

from collections.abc import Sequence

from vspa_core.model.tradeoff import CostPoint

_SAME_COST = 0.005


def point_at(curve: Sequence[CostPoint], alpha: float) -> CostPoint | None:
    return next((point for point in curve if point.alpha >= alpha - 1e-9), None)


def free_rise(curve: Sequence[CostPoint], start: CostPoint) -> CostPoint:
    """The highest level that costs no more than `start` and serves as many."""
    free = (p for p in curve if p.cost <= start.cost + _SAME_COST and p.unserved <= start.unserved)
    return max((start, *free), key=lambda point: point.alpha)


def next_step(curve: Sequence[CostPoint], start: CostPoint) -> CostPoint | None:
    """The next dearer plan, at the highest level that it reaches."""
    reached = free_rise(curve, start).alpha
    dearer = next((point for point in curve if point.alpha > reached), None)
    return dearer and free_rise(curve, dearer)


def best_within(
    curve: Sequence[CostPoint], *, budget: float = float("inf"), vehicles: float = float("inf")
) -> CostPoint | None:
    """A level that is cheaper only because it leaves people behind does not count."""
    within = (
        p
        for p in curve
        if not p.unserved and p.cost <= budget + _SAME_COST and p.vehicles <= vehicles
    )
    return max(within, key=lambda point: point.alpha, default=None)


def is_settled(curve: Sequence[CostPoint], first: CostPoint, last: CostPoint) -> bool:
    """Whether these levels have been searched, and the next, which shows that they end there."""
    following = next((point.alpha for point in curve if point.alpha > last.alpha), last.alpha)
    return all(point.searched for point in curve if first.alpha <= point.alpha <= following)
