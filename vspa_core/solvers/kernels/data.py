"""The arrays that kernels work on. Distances are km, and times are the Clock's minutes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Records = NDArray[Any]
Record = Any  # One entry of Records; numba reads its fields as attributes.


def record(*, floats: str, ints: str) -> np.dtype[Any]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in ints.split()]
    return np.dtype(fields, align=True)


# A rider is a booking, or a whole locked trip, which then has `pinned` set to its vehicle type.
#   opens, closes          the window at α
#   direct, depot, back    to the airport, from the depot, from the airport
#   least_ride_km          no ride from here is shorter, even if detours can be short cuts
#   told_from, told_until  the pickup times that keep a promise
#   release                no trip that starts with this rider may leave before it
#   rank                   position when sorted by id
#   band_from, band_until  the riders that could ever share with this one lie in this range
#   row                    the leg to rider j is at `row + j` in the tables
RIDER = record(
    floats="x y z opens closes max_ride_km direct_km direct_min least_ride_km "
    "depot_km depot_min back_km back_min told_from told_until release",
    ints="party private pinned place rank band_from band_until row",
)

# A crew is a vehicle type on one day's shift. Its cost and end allow for the drive home.
CREW = record(floats="fixed_cost cost_per_km starts ends", ints="seats type")


class Instance(NamedTuple):
    """With empty tables, legs are straight lines worked out as needed, which takes no memory."""

    riders: Records
    crews: Records
    type_counts: Ints
    table_km: Floats
    table_min: Floats
    slot_rates: Floats  # one entry when the pace is steady
    first_slot: int
    road_factor: float
    curvature: float  # 1 / the globe's diameter, or 0 on a plane
    min_per_km: float
    boarding_min: float
    turnaround_min: float
    reuse: bool
    timed: bool  # whether driving times can make a trip impossible
    promised: bool
    most_stops: int


# Routes are an array with a row for each stop, in driving order: (rider, mark, crew).
NEXT_STOP, NEW_TRIP, NEW_VEHICLE = 0, 1, 2
