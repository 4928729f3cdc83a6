"""The fleet as the kernels see it: each vehicle type on each shift that the day needs."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import numpy as np

from vspa_core.model.booking import Booking
from vspa_core.model.clock import Clock
from vspa_core.model.loads import LOADS
from vspa_core.model.settings import Settings, VehicleType
from vspa_core.situation import Situation
from vspa_core.solvers.kernels.records import (
    ANYWHERE,
    DEPOT,
    LOAD_BITS,
    LOAD_MASK,
    Crew,
    Floats,
    Ints,
    Records,
    Trip,
    layout,
)
from vspa_core.solvers.problem import Entry, PinnedTrip

_NO_BREAK = (0.0, -math.inf, math.inf)
# No vehicle is out this long before the first airport time or after the last.
_REACH_MIN = 720


def packed_load(booking: Booking, settings: Settings) -> int:
    """Leaves out the loads that the fleet does not limit."""
    return sum(
        getattr(booking, load.carried) << LOAD_BITS * number
        for number, load in enumerate(LOADS)
        if getattr(settings.fleet[0], load.room) is not None
    )


def _packed_room(kind: VehicleType) -> int:
    rooms = (getattr(kind, load.room) for load in LOADS)
    return sum(min(room or 0, LOAD_MASK) << LOAD_BITS * n for n, room in enumerate(rooms))


def crews_of(
    situation: Situation, entries: Sequence[Entry], windows: Floats, taken: Counter[str]
) -> tuple[Records, Ints]:
    """Also returns how many vehicles of each type there are to use."""
    clock, earliest, latest = situation.clock, windows[:, 0], windows[:, 3]
    hours = np.unique(windows[:, (0, 3)] // 60 * 60) + 30
    dates = {clock.moment(hour).date() for hour in hours.tolist()}
    days = sorted({day + timedelta(days=offset) for day in dates for offset in (-1, 0, 1)})
    crews, counts = [], []
    for number, kind in enumerate(situation.settings.fleet):
        count = len(entries)
        if kind.count is not None:
            count = situation.commitments.spare_count(kind.name, kind.count) - taken[kind.name]
        pinned = {
            entry.vehicle.id
            for entry in entries
            if isinstance(entry, PinnedTrip) and entry.vehicle.type_name == kind.name
        }
        counts.append(min(max(count, len(pinned)), len(entries)))
        if not counts[-1]:
            continue
        span = earliest.min() - _REACH_MIN, latest.max() + _REACH_MIN
        for starts, ends, *pause in _shifts(kind, days, span, clock):
            if ((earliest <= ends) & (latest >= starts)).any():
                costs, room = (kind.fixed_cost, kind.cost_per_km), _packed_room(kind)
                crews.append((*costs, starts, ends, *pause, kind.seats, room, number))
    return np.array(crews, layout(Crew)), np.array(counts, np.int64)


def _shifts(
    kind: VehicleType, days: Sequence[date], span: tuple[float, float], clock: Clock
) -> Iterator[tuple[float, ...]]:
    """Start, end and break. A vehicle takes one break, so it is never out through two windows."""
    for starts, ends in sorted({kind.shift_on(day, clock) for day in days}):
        low, high = max(starts, span[0]), min(ends, span[1])
        due = [(a, b) for a, b in kind.break_windows(low, high, clock) if low < a and b < high]
        if not due:
            yield starts, ends, *_NO_BREAK
        for index, window in enumerate(due):
            after = due[index - 1][0] if index else starts
            before = due[index + 1][1] if index + 1 < len(due) else ends
            # Only a window that the day's trips can straddle needs a crew of its own.
            straddled = (
                window[0] > span[0] + _REACH_MIN / 2 and window[1] < span[1] - _REACH_MIN / 2
            )
            if straddled or index == _nearest(due, span):
                yield after, before, kind.break_min or 0.0, *window


def _nearest(windows: Sequence[tuple[float, float]], span: tuple[float, float]) -> int:
    return min(range(len(windows)), key=lambda index: abs(sum(windows[index]) - sum(span)))


def day_ends_of(crews: Records, settings: Settings) -> Records:
    """A vehicle that leaves once the break's window is open, or is done by its end, needs none."""
    ends = np.zeros((crews.size, 2), layout(Trip))
    start, end = ends[:, 0], ends[:, 1]
    ends["first"], ends["last"], ends["end"] = -math.inf, math.inf, DEPOT
    ends["start"] = DEPOT if settings.operation.return_to_depot else ANYWHERE
    start["free"], start["free_rested"] = (
        crews["starts"],
        np.maximum(crews["starts"], crews["break_from"]),
    )
    end["latest"], end["latest_owing"] = (
        crews["ends"],
        np.minimum(crews["ends"], crews["break_until"]),
    )
    return ends
