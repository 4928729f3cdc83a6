"""Gives vehicles ids that change as little as possible from one plan to the next."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import count

from vspa_core.model.commitments import Commitments, vehicle_name, vehicle_number
from vspa_core.model.plan import Plan
from vspa_core.model.settings import Settings
from vspa_core.timetable import VehicleDraft


def free_names(type_name: str, taken: Collection[str]) -> Iterator[str]:
    names = (vehicle_name(type_name, number) for number in count(1))
    return (name for name in names if name not in taken)


def name_vehicles(
    drafts: Sequence[VehicleDraft], settings: Settings, commitments: Commitments, old: Plan | None
) -> list[VehicleDraft]:
    """Names the drafts that have no id, after the old vehicle that carried most of their stops."""
    names = [draft.id for draft in drafts]
    taken = {*names, *commitments.out_of_service}
    told = {booking_id for booking_id, _ in commitments.confirmed}
    if not (settings.operation.reuse_vehicles or told or commitments.locked):
        # Nobody relies on the old numbers, and single trips read best numbered by time.
        old = None
    carrier = {key: v for v, trip in old.trips() for key in trip.booking_ids} if old else {}
    in_use = Counter(draft.type_name for draft in drafts)
    shared: Counter[tuple[int, str]] = Counter()
    for index, draft in enumerate(drafts):
        owned = settings.vehicle_type(draft.type_name).count
        for key in (key for trip in draft.trips for key in trip.booking_ids):
            if (before := carrier.get(key)) is None or before.type_name != draft.type_name:
                continue
            # Numbers stay without gaps, unless a passenger was told to expect this one.
            highest = (owned or len(carrier)) if key in told else in_use[draft.type_name]
            if vehicle_number(before.id) <= highest:
                shared[index, before.id] += 10 if key in told else 1
    for (index, name), _ in shared.most_common():
        if not names[index] and name not in taken:
            names[index] = name
            taken.add(name)
    spare = {type_name: free_names(type_name, taken) for type_name in in_use}
    return [
        replace(draft, id=name or next(spare[draft.type_name]))
        for draft, name in zip(drafts, names, strict=True)
    ]


def in_fleet_order(drafts: Sequence[VehicleDraft], settings: Settings) -> list[VehicleDraft]:
    order = {kind.name: number for number, kind in enumerate(settings.fleet)}
    return sorted(drafts, key=lambda draft: (order[draft.type_name], vehicle_number(draft.id)))
