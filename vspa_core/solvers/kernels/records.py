"""The arrays that kernels work on. Distances are km, and times are the Clock's minutes.

A place is a rider's number for its door, DEPOT, or `FIRST_AIRPORT - k` for the k-th airport.
A trip's stops are counted outward from its airport, whichever way it drives.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Records = NDArray[np.void]

DEPOT, FIRST_AIRPORT = -1, -2
ANYWHERE = 1 << 40  # where a day ends when vehicles need not return

# Routes are an array with a row for each stop: (rider, mark, crew).
NEXT_STOP, NEW_TRIP, NEW_VEHICLE = 0, 1, 2

# All kinds of load are packed in one integer, seats lowest, so one subtraction compares them.
LOAD_BITS = 15
LOAD_MASK = (1 << LOAD_BITS - 1) - 1
LOAD_GUARDS = sum(1 << LOAD_BITS * kind + LOAD_BITS - 1 for kind in range(4))


def layout(record: type) -> np.dtype[Any]:
    """The numpy type whose entries kernels read as if they were of this class."""
    codes = {float: "f8", int: "i8"}
    return np.dtype(
        [(name, codes[kind]) for name, kind in record.__annotations__.items()], align=True
    )


class Spot:
    """A place. In the table, its legs to doors `low` to `high` start at `row`, after the hubs'."""

    x: float
    y: float
    z: float
    slowness: float
    row: int
    low: int
    high: int


class Rider:
    """A booking, or a whole locked trip."""

    opens: float  # the airport times at α
    closes: float
    max_ride_km: float
    direct_km: float
    direct_min: float
    extra_rate: float  # the pace at which its extra minutes aboard are counted
    least_ride_km: float  # no ride is shorter, even if detours can be short cuts
    depot_km: float  # outward from its door to the depot, as the paper's methods count it
    empty_km: float  # of a vehicle whose only trip reaches out to this door
    told_from: float  # the pickup times that keep a promise
    told_until: float
    release: float  # no vehicle sets out for it sooner
    party: int
    load: int
    circle: int  # equal for riders that may share: one lane, one group, and not private
    lane: int
    inbound: int  # 1 if it goes to the airport
    airport: int  # as a place
    pinned: int  # the vehicle type of a locked trip, or -1
    door: int  # equal for riders at one place
    rank: int  # position when sorted by id
    band_from: int  # the riders that could ever share with it lie in this range
    band_until: int


class Crew:
    """A vehicle type on one day's shift."""

    fixed_cost: float
    cost_per_km: float
    starts: float
    ends: float
    break_min: float
    break_from: float
    break_until: float
    seats: int
    room: int
    type: int


class Trip:
    """A job for a vehicle, or with no stops the start or the end of its day."""

    opens: float  # the airport times that its riders allow
    closes: float
    first: float  # the times at which it may begin
    last: float
    busy_min: float  # from beginning until the vehicle is free
    spared_min: float  # the part of that which a day's last trip need not stand
    release: float
    km: float
    # The rest depends on the trips before and after it.
    free: float  # the soonest that it frees the vehicle
    free_rested: float  # the same, with the break taken or excused
    latest: float  # the latest that it can begin
    latest_owing: float  # the same, with the break still to take
    approach_km: float
    approach_min: float
    size: int
    load: int
    start: int  # places
    end: int
    vehicle: int  # -1 while the record is unused
    before: int
    after: int
    saved: int  # the change in which it was last copied
    seen: int  # the placing in which it was last tried


class Instance(NamedTuple):
    """With an empty table, legs are straight lines worked out as needed, which takes no memory."""

    spots: Records
    riders: Records
    crews: Records
    day_ends: Records  # for each crew, the Trips that start and end its day
    type_counts: Ints
    table: Floats  # km and free minutes in turn; entry 0 is for legs that nobody can drive
    rates: Floats  # free minutes driven in a minute, by lane and slot; unused when `steady`
    first_slot: int
    fastest_rate: float
    road_factor: float
    curvature: float  # 1 / the globe's diameter, or 0 on a plane
    min_per_km: float
    length_exponent: float
    boarding_min: float
    turnaround_min: float
    max_extra_min: float
    most_stops: int
    steady: bool  # free minutes are real minutes
    reuse: bool
    timed: bool  # driving times can make a trip impossible
    strict: bool  # trips have rules beyond room, windows and detours
    promised: bool
    breaks: bool
    one_lane: bool
