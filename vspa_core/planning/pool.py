"""Every plan and bound found for one day, so that a level of service has one cost everywhere.

A plan holds wherever α is lower or β higher, and a bound wherever α is higher or β lower.
"""

import itertools
import threading
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from vspa_core.model.booking import Booking
from vspa_core.model.commitments import NO_COMMITMENTS, Commitments
from vspa_core.model.plan import Plan
from vspa_core.model.settings import Service
from vspa_core.model.tradeoff import CostPoint, Points

# About 25 MB of plans; a large day still keeps enough of them to draw a curve.
_MOST_STOPS, _LEAST_PLANS, _MOST_PLANS = 60_000, 30, 300
_MOST_BOUNDS = 500
_IDS = itertools.count()
_SAME_COST = 1e-7
_ROUNDING = 1e-5  # of a plan's satisfactions and detours, as its times are rounded
# A level needs no search of its own when it costs this close to a bound, or to a looser level.
_CLOSE = 0.01
# A rise beyond this, and this much for each point of α, is believed only after a second search.
_CLIFF, _CLIFF_PER_POINT = 0.02, 0.006

# The promises kept, and then the passengers served, negated so that less is better.
Shortfall = tuple[int, int]


def anonymous(booking: Booking) -> Booking:
    """Without what cannot change a plan."""
    return replace(booking, name="", phone="", address="", flight="", notes="", extra=())


@dataclass(frozen=True, eq=False)
class _Kept:
    """A plan, or a bound on plans with its shortfall. `point` has the α and β where it starts."""

    point: CostPoint
    shortfall: Shortfall

    @property
    def rank(self) -> tuple[Shortfall, float]:
        return self.shortfall, self.point.cost

    def within(self, alpha: float, beta: float) -> bool:
        return self.point.alpha >= alpha and self.point.beta <= beta

    def beyond(self, alpha: float, beta: float) -> bool:
        return self.point.alpha <= alpha and self.point.beta >= beta

    def replaces(self, other: "_Kept") -> bool:
        as_good = self.rank <= (other.shortfall, other.point.cost + _SAME_COST)
        return as_good and self.within(other.point.alpha, other.point.beta)

    def implies(self, other: "_Kept") -> bool:
        as_high = self.shortfall == other.shortfall and self.point.cost >= other.point.cost
        return as_high and self.beyond(other.point.alpha, other.point.beta)


def _best(plans: Iterable[_Kept], alpha: float, beta: float) -> _Kept | None:
    return min((k for k in plans if k.within(alpha, beta)), key=lambda k: k.rank, default=None)


class PlanPool:
    """For one set of bookings, commitments and settings but α and β. Any thread may use it.

    The plans of the pool from before an edit, `earlier`, are *leads*: starts to mend, not answers.
    """

    def __init__(
        self, commitments: Commitments = NO_COMMITMENTS, earlier: "PlanPool | None" = None
    ) -> None:
        self.id, self.sketched = next(_IDS), False
        self._promised = {booking_id for booking_id, _ in commitments.confirmed}
        self._plans: tuple[_Kept, ...] = ()
        self._bounds: tuple[_Kept, ...] = ()
        self._leads: tuple[_Kept, ...] = ()
        self._searches: Counter[tuple[float, float]] = Counter()
        self._lock = threading.Lock()
        if earlier:
            # Edits in quick succession pass the leads on, as nothing has mended them yet.
            self._leads = earlier._plans if earlier.sketched else earlier._leads or earlier._plans

    @property
    def size(self) -> int:
        return len(self._plans)

    def _shortfall(self, plan: Plan) -> Shortfall:
        return -sum(stop.booking_id in self._promised for stop in plan.stops()), -plan.passengers

    def is_better(self, plan: Plan, other: Plan) -> bool:
        mine, theirs = self._shortfall(plan), self._shortfall(other)
        return (mine, plan.cost + 10 * _SAME_COST) < (theirs, other.cost)

    def add(self, plan: Plan, service: Service) -> None:
        """`plan` has passed the rule checker at `service`. Its bound is kept too."""
        self.add_bound(plan, service, plan.lower_bound)
        point, detours = CostPoint.of(plan, service), [stop.detour for stop in plan.stops()]
        alpha = max(service.alpha, point.lowest_satisfaction - _ROUNDING)
        beta = min(service.beta, max(detours, default=1) + _ROUNDING)
        new = _Kept(replace(point, alpha=alpha, beta=beta), self._shortfall(plan))
        most = min(_MOST_PLANS, max(_LEAST_PLANS, _MOST_STOPS // (len(detours) + 1)))
        with self._lock:
            if any(old.replaces(new) for old in self._plans):
                return
            plans = [old for old in self._plans if not new.replaces(old)]
            if len(plans) >= most:
                plans.remove(min(plans, key=lambda old: _loss_without(old, [*plans, new])))
            self._plans = (*plans, new)

    def add_bound(self, plan: Plan, service: Service, bound: float | None) -> None:
        """`bound` is on the cost of any plan at `service` that serves as many as `plan`."""
        if bound is None:
            return
        point = replace(CostPoint.of(plan, service), cost=bound, plan=None)
        new = _Kept(point, self._shortfall(plan))
        with self._lock:
            if not any(old.implies(new) for old in self._bounds):
                kept = [old for old in self._bounds if not new.implies(old)]
                self._bounds = (*kept[-_MOST_BOUNDS:], new)

    def count_search(self, service: Service, times: int = 1) -> None:
        with self._lock:
            self._searches[service.alpha, service.beta] += times

    def searches(self, service: Service) -> int:
        return self._searches[service.alpha, service.beta]

    def best(self, service: Service) -> Plan | None:
        """Its times and its bound may be those of a stricter level."""
        kept = _best(self._plans, service.alpha, service.beta)
        return kept.point.plan if kept else None

    def lead(self, service: Service) -> Plan | None:
        kept = _best(self._leads, service.alpha, service.beta)
        return kept.point.plan if kept else None

    def bound(self, plan: Plan, service: Service) -> float | None:
        return self._bound(self._shortfall(plan), plan.cost, service.alpha, service.beta)

    def _bound(self, shortfall: Shortfall, cost: float, alpha: float, beta: float) -> float | None:
        known = (k for k in self._bounds if k.shortfall == shortfall and k.beyond(alpha, beta))
        return max((min(kept.point.cost, cost) for kept in known), default=None)

    def points(self, alphas: Sequence[float], betas: Sequence[float]) -> Points:
        """For the levels that have a plan, in rising order of β and then α."""
        return tuple(point for beta in sorted(betas) for point in self._row(alphas, beta))

    def outline(self, alphas: Sequence[float], beta: float) -> Points:
        """The curve from before the last edit, until this one has been sketched."""
        known = (
            replace(kept.point, alpha=alpha, beta=beta, lower_bound=None, searched=False)
            for alpha in alphas
            if (kept := _best(self._leads, alpha, beta))
        )
        return () if self.sketched else tuple(known)

    def _row(self, alphas: Sequence[float], beta: float) -> list[CostPoint]:
        with self._lock:
            plans = self._plans
            searches = {a: count for (a, b), count in self._searches.items() if b == beta}
        row: dict[float, CostPoint] = {}
        looser: CostPoint | None = None
        for alpha in sorted({*alphas, *searches}):
            if (kept := _best(plans, alpha, beta)) is None:
                break
            bound = self._bound(kept.shortfall, kept.point.cost, alpha, beta)
            point = replace(kept.point, alpha=alpha, beta=beta, lower_bound=bound)
            count = searches.get(alpha, 0)
            row[alpha] = replace(point, searched=_is_searched(point, count, looser))
            if count:
                looser = row[alpha]
        return [row[alpha] for alpha in sorted(alphas) if alpha in row]


def _is_searched(point: CostPoint, searches: int, looser: CostPoint | None) -> bool:
    """`looser` is the nearest lower level that has had a search."""
    if searches > 1 or (point.gap is not None and point.gap <= _CLOSE):
        return True
    if looser is None or point.unserved != looser.unserved:
        return searches > 0
    if searches:
        believable = _CLIFF + _CLIFF_PER_POINT * 100 * (point.alpha - looser.alpha)
        return point.cost <= looser.cost * (1 + believable)
    return looser.searched and point.cost <= looser.cost * (1 + _CLOSE)


def _loss_without(kept: _Kept, plans: Sequence[_Kept]) -> tuple[int, float]:
    """How much worse its level would be: with no plan, with fewer served, or only dearer."""
    others = (other for other in plans if other is not kept)
    if (stand_in := _best(others, kept.point.alpha, kept.point.beta)) is None:
        return 2, 0.0
    return int(stand_in.shortfall != kept.shortfall), stand_in.point.cost - kept.point.cost
