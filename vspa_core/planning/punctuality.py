"""What a higher on-time share costs, and what it delivers."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from vspa_core.model.booking import Booking
from vspa_core.model.plan import Plan
from vspa_core.model.settings import Settings
from vspa_core.planning.rehearsal import Rehearsal, rehearse
from vspa_core.planning.solve import solve

ON_TIME_SHARES = (0.5, 0.8, 0.9, 0.95, 0.99)


class Punctuality(NamedTuple):
    on_time: float
    plan: Plan
    rehearsal: Rehearsal


def with_on_time(settings: Settings, share: float | None) -> Settings:
    """The first share that is chosen takes the place of the buffer."""
    if settings.traffic.on_time is None and share is not None:
        settings = replace(settings, travel=replace(settings.travel, buffer_percent=0.0))
    return replace(settings, traffic=replace(settings.traffic, on_time=share))


def price_punctuality(
    bookings: Sequence[Booking],
    settings: Settings,
    *,
    shares: Sequence[float] = ON_TIME_SHARES,
    time_limit_s: float | None = None,
    cancel: threading.Event | None = None,
) -> Iterator[Punctuality]:
    """Plans and rehearses the day at each share, within the limit for each.

    The highest comes first: its trips still fit with less padding, so they start the next search.
    """
    plan = None
    for share in sorted(shares, reverse=True):
        padded = with_on_time(settings, share)
        plan = solve(bookings, padded, time_limit_s=time_limit_s, warm_start=plan, cancel=cancel)
        if cancel and cancel.is_set():
            return
        yield Punctuality(share, plan, rehearse(plan, bookings, padded))
