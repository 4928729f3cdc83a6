"""A party to carry, and the record of one that could not be planned."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from typing import Any, Literal

from vspa_core.errors import InputError
from vspa_core.model.checks import require_choice, require_text, require_whole
from vspa_core.model.clock import Clock
from vspa_core.model.loads import CARGO, MOST_CARGO
from vspa_core.model.place import Place
from vspa_core.model.satisfaction import Windows

Direction = Literal["to", "from"]
DIRECTIONS: tuple[Direction, ...] = ("to", "from")
WINDOW_FIELDS = ("earliest", "desired_from", "desired_until", "latest")


@dataclass(frozen=True, slots=True)
class Booking:
    """`place` is the door. The four times are for arriving at the airport, or for leaving it.

    Naive times are local. `airport` is a code; blank is the main one.
    """

    id: str
    place: Place
    passengers: int
    _: KW_ONLY
    desired_from: datetime
    desired_until: datetime
    earliest: datetime
    latest: datetime
    private: bool = False
    name: str = ""
    phone: str = ""
    address: str = ""
    flight: str = ""
    flight_time: datetime | None = None
    notes: str = ""
    extra: tuple[tuple[str, str], ...] = ()
    direction: Direction = "to"
    airport: str = ""
    terminal: str = ""
    bags: int = 0
    wheelchairs: int = 0
    child_seats: int = 0
    share_group: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.id, str) or not self.id:
            raise InputError(f"id must be text that is not empty, not {self.id!r}")
        require_whole("passengers", self.passengers, 1)
        require_choice("direction", self.direction, DIRECTIONS)
        require_text("airport", self.airport)
        for load in CARGO:
            require_whole(load.carried, getattr(self, load.carried), 0, MOST_CARGO)
        times = self.earliest, self.desired_from, self.desired_until, self.latest
        if len({moment.tzinfo is None for moment in times}) > 1:
            raise InputError("The window mixes times with and without a time zone")
        # Within one zone, datetimes compare by the wall clock, which goes back in autumn.
        order: Sequence[Any] = [*map(datetime.timestamp, times)] if times[0].tzinfo else times
        for at in range(3):
            if order[at] > order[at + 1]:
                raise InputError(
                    f"{WINDOW_FIELDS[at]} ({times[at]:%Y-%m-%d %H:%M}) is after "
                    f"{WINDOW_FIELDS[at + 1]} ({times[at + 1]:%Y-%m-%d %H:%M})"
                )

    def windows(self, clock: Clock) -> Windows:
        return Windows(
            clock.minutes(self.earliest),
            clock.minutes(self.desired_from),
            clock.minutes(self.desired_until),
            clock.minutes(self.latest),
        )


@dataclass(frozen=True, slots=True)
class Unserved:
    """`for_want_of_vehicle` tells a fleet that is too small from a booking that is unusable.

    A `cancelled` booking, which includes a no-show, wants no ride and so is no shortfall.
    """

    id: str
    reason: str
    for_want_of_vehicle: bool = False
    cancelled: bool = False
