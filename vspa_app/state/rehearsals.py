"""The rehearsal of a day's plan, which several parts of a page ask for."""

import weakref

from vspa_core.day.day import Day
from vspa_core.planning.rehearsal import Rehearsal, rehearse

# By identity, as comparing two plans takes about as long as rehearsing one. Each goes with its day.
_KNOWN: dict[int, Rehearsal] = {}


def rehearsal_of(day: Day) -> Rehearsal:
    """The day must have a current plan."""
    if (key := id(day)) not in _KNOWN:
        plan, bookings = day.paperwork.plan, day.reading.bookings
        _KNOWN[key] = rehearse(plan, bookings, day.settings, now=day.commitments.now)
        weakref.finalize(day, _KNOWN.pop, key, None)
    return _KNOWN[key]
