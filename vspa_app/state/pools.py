"""A tab's pools of plans: the open day's, and those that a few steps of undo lead back to."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import replace

from vspa_core.day.day import Day
from vspa_core.model.reading import Geocoding
from vspa_core.model.settings import Display, MapFile, Weights
from vspa_core.planning.pool import PlanPool, anonymous

_MOST_POOLS = 3


def _task(day: Day) -> Hashable:
    """Equal for days that allow the same plans at each α and β, whatever their names and notes."""
    reading = day.reading
    settings = replace(
        day.settings.with_service(alpha=1, beta=1),
        weights=Weights(),
        display=Display(),
        geocoding=Geocoding(),
        map=MapFile(),
    )
    return frozenset(map(anonymous, reading.bookings)), reading.unusable, settings, day.binding


class Pools:
    def __init__(self) -> None:
        self._pools: OrderedDict[Hashable, PlanPool] = OrderedDict()
        self._last: tuple[Hashable, frozenset[str], PlanPool] | None = None
        self._lock = threading.Lock()

    def of(self, day: Day) -> PlanPool:
        """A new pool takes its leads from the last one, if the day is largely the same."""
        key = day.inputs_key, replace(day.settings.service, alpha=1, beta=1)
        with self._lock:
            last_key, last_ids, last = self._last or (None, frozenset(), None)
            if last and key == last_key:
                return last
            task, ids = _task(day), frozenset(day.reading.by_id)
            if (pool := self._pools.pop(task, None)) is None:
                pool = PlanPool(day.binding, last if 2 * len(ids & last_ids) > len(ids) else None)
            self._pools[task], self._last = pool, (key, ids, pool)
            while len(self._pools) > _MOST_POOLS:
                self._pools.popitem(last=False)
            return pool
