"""Decides which bookings can be planned, and explains those that cannot."""

from collections import Counter
from collections.abc import Container, Sequence

from vspa_core.errors import InputError
from vspa_core.model.booking import Booking, Unserved
from vspa_core.model.screening import airport_fault, load_fault, place_fault
from vspa_core.model.settings import Settings
from vspa_core.rules import judge_vehicles
from vspa_core.situation import Situation
from vspa_core.timetable import TripDraft, VehicleDraft, timetable
from vspa_core.travel.network import Network

OFF_SHIFT = "No vehicle that seats the party is on shift at that time"


def admit(
    bookings: Sequence[Booking], settings: Settings, network: Network, locked: Container[str] = ()
) -> tuple[list[Booking], list[Unserved]]:
    """A party on a locked trip stays, even if it is too large."""
    for booking_id, times in Counter(booking.id for booking in bookings).items():
        if times > 1:
            raise InputError(f"{times} bookings have the id {booking_id!r}")
    reasons: dict[str, str | None] = {}
    for booking in bookings:
        size = None if booking.id in locked else load_fault(booking, settings)
        place = place_fault(booking.place, settings)
        found = size, place and place.reason, airport_fault(booking, settings)
        reasons[booking.id] = ". ".join(filter(None, found))
    placed = [booking for booking in bookings if not reasons[booking.id]]
    faults = network.faults([booking.place for booking in placed])
    reasons.update(zip((booking.id for booking in placed), faults, strict=True))
    refused = [Unserved(key, reason) for key, reason in reasons.items() if reason]
    return [booking for booking in placed if not reasons[booking.id]], refused


def explain_left_out(situation: Situation, left_out: Sequence[Booking]) -> list[Unserved]:
    """Tries each booking in a vehicle of its own, to tell a busy fleet from an impossible time."""
    trials = [
        (booking.id, kind.name)
        for booking in left_out
        for kind in situation.settings.fleet
        if kind.takes(booking)
    ]
    drafts = [
        VehicleDraft(str(number), type_name, (TripDraft((key,)),))
        for number, (key, type_name) in enumerate(trials)
    ]
    rules: list[set[str]] = [set() for _ in trials]
    for violation in judge_vehicles(situation, timetable(situation, drafts)):
        rules[int(violation.vehicle_id or 0)].add(violation.rule)
    broken: dict[str, list[set[str]]] = {booking.id: [] for booking in left_out}
    for (key, _), own in zip(trials, rules, strict=True):
        broken[key].append(own)
    return [_unserved(key, by_type) for key, by_type in broken.items()]


def _unserved(booking_id: str, broken_by_type: list[set[str]]) -> Unserved:
    if not all(broken_by_type):
        return Unserved(booking_id, "No vehicle is free at that time", for_want_of_vehicle=True)
    rules = min(broken_by_type, key=len, default=set())
    if "now" in rules:
        return Unserved(booking_id, "Too late: a vehicle would have had to leave already")
    if "promise" in rules:
        return Unserved(booking_id, "The confirmed pickup time cannot be kept at this service")
    if rules == {"break"}:
        return Unserved(booking_id, "The ride is so long that its driver could take no break")
    return Unserved(booking_id, OFF_SHIFT, for_want_of_vehicle=True)
