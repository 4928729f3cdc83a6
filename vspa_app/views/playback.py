"""When each leg is driven, for the map's clock. Times are the timeline's minutes."""

from collections.abc import Sequence
from datetime import timedelta
from itertools import groupby, pairwise

from vspa_core.day.paperwork import Run
from vspa_core.model.clock import Clock
from vspa_core.model.settings import Settings

# A leg's start and end, and the passengers aboard.
Drive = tuple[float, float, int]


def goes_home(run: Run) -> bool:
    return run.vehicle.home_time is not None and run.number == len(run.vehicle.trips)


class Timing:
    def __init__(self, settings: Settings) -> None:
        self._minutes, self._boarding_min = settings.clock.minutes, settings.travel.boarding_min

    def drives(self, run: Run) -> list[Drive]:
        """One for each leg of the run's route, then one for the drive home if it ends the day."""
        trip, minutes = run.trip, self._minutes
        doors = []
        for _, pickups in groupby(run.pickups, lambda pickup: pickup.number):
            here = list(pickups)
            doors.append((minutes(here[0].time), sum(pickup.stop.passengers for pickup in here)))
        airport = minutes(trip.airport_time)
        if run.from_airport:
            calls = [(airport, trip.passengers), *((time, -party) for time, party in doors)]
        else:
            calls = [*doors, (airport, -trip.passengers)]
        if goes_home(run) and run.vehicle.home_time:
            calls.append((minutes(run.vehicle.home_time), 0))
        drives, aboard = [(minutes(trip.departure_time), minutes(trip.empty_until), 0)], 0
        for (start, change), (end, _) in pairwise(calls):
            aboard += change
            drives.append((start + min(self._boarding_min, (end - start) / 2), end, aboard))
        return [(round(start, 2), round(end, 2), aboard) for start, end, aboard in drives]


def clock_offsets(runs: Sequence[Run], clock: Clock) -> list[tuple[float, float]]:
    """From which minute each offset from UTC holds. Clocks change on a half hour."""
    spans = ((run.trip.departure_time, run.trip.loaded_until) for run in runs)
    halves = {
        half
        for start, end in spans
        for half in range(int(clock.minutes(start) // 30), int(clock.minutes(end) // 30) + 1)
    }
    offsets: list[tuple[float, float]] = []
    for half in sorted(halves):
        offset = (clock.moment(30 * half).utcoffset() or timedelta()) / timedelta(minutes=1)
        if not offsets or offsets[-1][1] != offset:
            offsets.append((30 * half, offset))
    return offsets
