"""What the day would cost with no sharing."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from vspa_core.day.paperwork import Paperwork
from vspa_core.model.booking import Booking
from vspa_core.model.settings import Service, Settings, Weights
from vspa_core.planning.planner import Planner
from vspa_core.planning.solve import quick_plan


class Unshared(NamedTuple):
    """`beyond_fleet` says that it takes more vehicles than the firm has."""

    cost: float
    vehicles: int
    beyond_fleet: bool


def unshared(paper: Paperwork) -> Unshared:
    """The same vehicles, shifts and reuse, carrying each served booking alone, by a quick plan."""
    served = tuple(booking for key, booking in paper.bookings.items() if key in paper.by_booking)
    # Nobody who rides alone makes a detour, so those sliders need no new plan.
    service = Service(alpha=paper.settings.service.alpha, eta=paper.settings.service.eta)
    return _alone(served, replace(paper.settings, service=service, weights=Weights()))


def cost_unshared(paper: Paperwork) -> float:
    return unshared(paper).cost


@lru_cache(maxsize=32)
def _alone(bookings: tuple[Booking, ...], settings: Settings) -> Unshared:
    private = [replace(booking, private=True) for booking in bookings]
    plan = quick_plan(Planner(private, settings), "best")
    more = tuple(replace(kind, count=None) if kind.count else kind for kind in settings.fleet)
    if short := bool(plan.unserved) and more != settings.fleet:
        plan = quick_plan(Planner(private, replace(settings, fleet=more)), "best")
    return Unshared(plan.cost, len(plan.vehicles), short)
