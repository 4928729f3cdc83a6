"""Many drives at once, each with its own luck. With the same luck, it agrees with Pace."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vspa_core.model.clock import Clock
from vspa_core.model.place import Place
from vspa_core.model.settings import Settings
from vspa_core.travel import bare_network
from vspa_core.travel.pace import SLOT_MIN, lane_count, usual_lane, usual_rates
from vspa_core.travel.slowness import Slowness, lengths

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


class Hours:
    """The local hour of each slot, which is looked up once."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self._first, self._known = clock, 0, np.empty(0, np.int8)

    def of(self, slots: Ints) -> NDArray[np.int8]:
        if not self._known.size:
            self._first = int(slots[0])
        before = max(0, self._first - int(slots.min()))
        after = max(0, int(slots.max()) + 1 - self._first - self._known.size)
        if before or after:
            self._known = np.pad(self._known, (before, after), constant_values=-1)
            self._first -= before
        places = slots - self._first
        for place in set(places[self._known[places] < 0].tolist()):
            self._known[place] = self._clock.moment((self._first + place) * SLOT_MIN).hour
        return self._known[places]


class UsualLegs(NamedTuple):
    """Legs without padding. `spread` is what a leg's length and ends add to its lane's."""

    lane: Ints
    free_min: Floats
    spread: Floats

    @classmethod
    def of(cls, pairs: Sequence[tuple[Place, Place]], lanes: ArrayLike, settings: Settings) -> Self:
        traffic, legs = settings.traffic, bare_network(settings).legs(pairs)
        if not traffic.is_learned:
            return cls(np.asarray(lanes), legs.free_min, np.zeros(len(pairs)))
        length, ends = lengths(legs, settings), [place for pair in pairs for place in pair]
        usual, spread = Slowness.of(settings).effects(ends).reshape(2, -1, 2).sum(axis=2)
        return cls(
            np.asarray(lanes),
            traffic.ride_min * length**traffic.length_exponent * np.exp(usual),
            spread + traffic.spread_slope * np.log(np.where(length > 0, length, 1)),
        )

    def at(self, index: Any) -> Self:
        return type(self)(*(array[index] for array in self))


@dataclass(frozen=True)
class Drives:
    """`rates` and `spreads` have a row for each lane and a column for each hour.

    A drive's `luck` is by how many spreads it is slower than usual.
    """

    rates: Floats
    spreads: Floats
    hours: Hours

    @classmethod
    def of(cls, settings: Settings) -> Self:
        lanes = range(lane_count(settings))
        return cls(
            np.array([usual_rates(settings, lane) for lane in lanes]),
            np.array([usual_lane(settings, lane).spread for lane in lanes]),
            Hours(settings.clock),
        )

    def minutes(self, legs: UsualLegs, leaving: Floats, luck: Floats | float = 0.0) -> Floats:
        """The arguments are broadcast together. Every leg must have a road."""
        free_min = legs.free_min * np.exp(legs.spread * luck)
        arrays = np.broadcast_arrays(legs.lane, leaving, free_min, luck)
        total = np.zeros(arrays[0].size)
        for drives, _, minutes in self.stretches(*(array.ravel() for array in arrays)):
            total[drives] += minutes
        return total.reshape(arrays[0].shape)

    def stretches(
        self, lane: Ints, leaving: Floats, free_min: Floats, luck: Floats
    ) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Slot by slot: the drives still under way, their cell of `rates`, and their minutes."""
        drives, moment, left = np.arange(lane.size), leaving, free_min
        slot = np.floor(leaving / SLOT_MIN).astype(np.int64)
        while drives.size:
            cell = 24 * lane[drives] + self.hours.of(slot)
            rate = self.rates.ravel()[cell] * np.exp(-self.spreads.ravel()[cell] * luck[drives])
            room = (slot + 1) * SLOT_MIN - moment
            yield drives, cell, np.minimum(room, left / rate)
            left = left - room * rate
            going = left > 0
            drives, left, slot = drives[going], left[going], slot[going] + 1
            moment = slot * float(SLOT_MIN)
