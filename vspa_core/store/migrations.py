"""Brings older day files up to date. Each step names what it needs, as the model moves on."""

import re
from collections.abc import Callable
from typing import Any

Document = dict[str, Any]
# In version 1 a column with one of these names was the user's own, and meant nothing.
_MEANINGFUL_SINCE_2 = (
    "direction", "airport", "terminal", "bags", "wheelchairs", "child_seats", "share_group",
    "status", "row_doubt",
)  # fmt: skip
_TIMES_OF_1 = (
    "flight_time", "arrive_by", "pickup_time", "desired_from", "desired_until", "earliest",
    "latest",
)  # fmt: skip
_TIME_AND_OFFSET = re.compile(r"(.+ \d\d?:\d\d) ?(-[01]\d:(?:00|30|45))")


def _to_version_2(document: Document) -> Document:
    plans = document["plan"], document["announced"], *(s["plan"] for s in document["scenarios"])
    for plan in filter(None, plans):
        _end_trips_at_the_airport(plan)
    _keep_columns_meaningless(document["table"]["columns"])
    _keep_offsets(document["table"])
    told = _seats(document["announced"]) if document["announced"] else {}
    for key, moment in document["commitments"]["confirmed"]:
        if seat := told.get(key):
            seat["pickup_time"] = moment
    return document | {"told": sorted(told.items()), "stranded": [], "follows_clock": False}


def _end_trips_at_the_airport(plan: Document) -> None:
    for trip in (trip for vehicle in plan["vehicles"] for trip in vehicle["trips"]):
        trip["empty_until"] = trip["stops"][0]["pickup_time"]
        for stop in trip["stops"]:
            stop["dropoff_time"] = trip["airport_time"]


def _keep_columns_meaningless(columns: list[str]) -> None:
    for position, name in enumerate(columns):
        if name in _MEANINGFUL_SINCE_2:
            while name in columns:
                name = f"{name} (keep)"
            columns[position] = name


def _keep_offsets(table: Document) -> None:
    """After a date, 09:00-12:00 was a time and its offset. Without seconds it is now a range."""
    positions = [n for n, name in enumerate(table["columns"]) if name in _TIMES_OF_1]
    for cells in (row["cells"] for row in table["rows"]):
        for position in positions:
            if found := _TIME_AND_OFFSET.fullmatch(cells[position]):
                cells[position] = f"{found[1]}:00{found[2]}"


def _seats(plan: Document) -> dict[str, Document]:
    return {
        stop["booking_id"]: {"vehicle_id": vehicle["id"], "pickup_time": stop["pickup_time"]}
        for vehicle in plan["vehicles"]
        for trip in vehicle["trips"]
        for stop in trip["stops"]
    }


# Entry n turns a document of version n into one of version n + 1.
MIGRATIONS: dict[int, Callable[[Document], Document]] = {1: _to_version_2}
