"""The rehearsal of a day's plan, which several parts of a page ask for."""

import threading
from collections import deque

from vspa_core.day.day import Day
from vspa_core.planning.rehearsal import Rehearsal, rehearse

# Days are told apart by identity, as comparing two plans takes about as long as rehearsing one.
_RECENT: deque[tuple[Day, Rehearsal]] = deque(maxlen=4)
_LOCK = threading.Lock()


def rehearsal_of(day: Day) -> Rehearsal:
    """Of the trips that are still to come. The day must have a current plan."""
    with _LOCK:
        for known, rehearsal in _RECENT:
            if known is day:
                return rehearsal
    rehearsal = rehearse(
        day.paperwork.plan, day.reading.bookings, day.settings, now=day.commitments.now
    )
    with _LOCK:
        _RECENT.append((day, rehearsal))
    return rehearsal
