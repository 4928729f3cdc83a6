"""A day as JSON: the exported file, and each row of the store.

The names of the dataclasses' fields are part of the format. Renaming one takes a new version.
"""

from collections.abc import Callable
from typing import Any

import msgspec

from vspa_core.day.day import Day, Scenario
from vspa_core.errors import InputError
from vspa_core.files.bookings.table import BookingTable
from vspa_core.files.settings_file import document_of, settings_from
from vspa_core.model.commitments import Commitments
from vspa_core.model.plan import Method, Plan

KIND = "vspa-day"
VERSION = 2
Document = dict[str, Any]


def _with_both_directions(document: Document) -> Document:
    """In version 1, every trip goes to the one airport."""
    plans = document["plan"], document["announced"], *(s["plan"] for s in document["scenarios"])
    for plan in filter(None, plans):
        for trip in (trip for vehicle in plan["vehicles"] for trip in vehicle["trips"]):
            trip["empty_until"] = trip["stops"][0]["pickup_time"]
            for stop in trip["stops"]:
                stop["dropoff_time"] = trip["airport_time"]
    return document


# Entry n turns a document of version n into one of version n + 1.
MIGRATIONS: dict[int, Callable[[Document], Document]] = {1: _with_both_directions}
_PARTS: dict[str, Any] = {
    "name": str,
    "table": BookingTable,
    "method": Method,
    "commitments": Commitments,
    "plan": Plan | None,
    "stale": bool,
    "by_hand": bool,
    "announced": Plan | None,
}


def day_bytes(day: Day) -> bytes:
    return msgspec.json.encode(
        {
            "kind": KIND,
            "version": VERSION,
            "settings": document_of(day.settings),
            **{name: getattr(day, name) for name in _PARTS},
            "scenarios": [
                {"name": s.name, "settings": document_of(s.settings), "plan": s.plan}
                for s in day.scenarios
            ],
        },
        enc_hook=float,  # numpy's numbers
    )


def parse_day(content: bytes) -> Day:
    try:
        document = msgspec.json.decode(content, type=dict)
    except (msgspec.MsgspecError, ValueError, RecursionError) as error:
        raise InputError("This is not a saved VSPA day, or it is damaged") from error
    version = document.get("version")
    if document.get("kind") != KIND or not isinstance(version, int):
        raise InputError("This is not a saved VSPA day")
    if version > VERSION:
        raise InputError(
            f"This day was saved by a newer VSPA (format {version}; this one reads up to {VERSION})"
        )
    try:
        for older in range(version, VERSION):
            document = MIGRATIONS[older](document)
        day = Day(
            settings=settings_from(document["settings"]),
            scenarios=tuple(
                Scenario(
                    str(s["name"]), settings_from(s["settings"]), msgspec.convert(s["plan"], Plan)
                )
                for s in document["scenarios"]
            ),
            **{name: msgspec.convert(document[name], kind) for name, kind in _PARTS.items()},
        )
        if day.table.columns[:1] != ("id",) or len(day.table.records) != len(day.table.rows):
            raise ValueError("its bookings have no distinct ids")
    except (msgspec.MsgspecError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"This saved day is damaged: {error}") from error
    return day
