"""Everything that a solve or an edit works from, built once and passed down."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self

from vspa_core.model.booking import DIRECTIONS, Booking
from vspa_core.model.clock import Clock
from vspa_core.model.commitments import NO_COMMITMENTS, Commitments
from vspa_core.model.settings import Service, Settings
from vspa_core.travel import network_for
from vspa_core.travel.network import Network
from vspa_core.travel.pace import SLOT_MIN, Pace, lane_of


@dataclass(frozen=True, kw_only=True, eq=False)
class Situation:
    """Times are the clock's minutes. `paces` is by lane, and `told` by booking id."""

    bookings: Mapping[str, Booking]
    settings: Settings
    commitments: Commitments
    network: Network
    clock: Clock
    paces: tuple[Pace, ...]
    now: float
    told: Mapping[str, datetime]
    locked_at: Mapping[tuple[str, ...], float]
    under_way: frozenset[tuple[str, ...]]

    @classmethod
    def of(
        cls,
        bookings: Iterable[Booking],
        settings: Settings,
        *,
        commitments: Commitments = NO_COMMITMENTS,
        network: Network | None = None,
    ) -> Self:
        clock, locks = settings.clock, commitments.locked
        lanes = lane_of(len(settings.airports) - 1, DIRECTIONS[-1]) + 1
        return cls(
            bookings={booking.id: booking for booking in bookings},
            settings=settings,
            commitments=commitments,
            network=network or network_for(settings),
            clock=clock,
            paces=tuple(Pace(settings, lane) for lane in range(lanes)),
            now=clock.minutes(commitments.now) if commitments.now else -math.inf,
            told=dict(commitments.confirmed),
            locked_at={lock.booking_ids: clock.minutes(lock.airport_time) for lock in locks},
            under_way=frozenset(lock.booking_ids for lock in locks if lock.has_left),
        )

    def at(self, service: Service) -> Self:
        return replace(self, settings=replace(self.settings, service=service))

    def airport_of(self, booking: Booking) -> int:
        """Its place in `settings.airports`, or -1 for one that is unknown."""
        number = self.settings.airport_number(booking.airport)
        return -1 if number is None else number

    def lane(self, booking: Booking) -> int:
        """Equal for bookings that go the same way, to or from the same airport."""
        return lane_of(self.airport_of(booking), booking.direction)

    def window(self, booking: Booking) -> tuple[float, float]:
        """The airport times that satisfy it at the level of service."""
        service = self.settings.service
        return booking.windows(self.clock).at_level(service.alpha, service.eta)

    def slowest_rate(self, booking: Booking, direct_min: float) -> float:
        """Of the hours in which its ride could fall. Extra minutes aboard are counted at it."""
        pace = self.paces[self.lane(booking)]
        if pace.steady_rate is not None or not math.isfinite(direct_min):
            return pace.steady_rate or 1.0
        start, _, _, end = booking.windows(self.clock)
        extra_min = min(self.settings.service.max_extra_min or 0, 1440)
        if booking.direction == "to":
            start = pace.departure(start, direct_min) - extra_min
        else:
            end = pace.arrival(end, direct_min) + extra_min
        slots = range(math.floor(start / SLOT_MIN), math.floor(end / SLOT_MIN) + 1)
        return min(map(pace.rate_in, slots))
