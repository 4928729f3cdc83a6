"""A day as JSON: the exported file, and each row of the store.

The names of the dataclasses' fields are part of the format. Renaming one takes a new version.
"""

from typing import Any

import msgspec

from vspa_core.day.day import Day, Scenario
from vspa_core.errors import InputError
from vspa_core.files.bookings.table import BookingTable
from vspa_core.files.settings_file import document_of, settings_from
from vspa_core.model.commitments import Commitments, Seat
from vspa_core.model.plan import Method, Plan
from vspa_core.store.migrations import MIGRATIONS

KIND = "vspa-day"
VERSION = 2


_PARTS: dict[str, Any] = {
    "name": str,
    "table": BookingTable,
    "method": Method,
    "commitments": Commitments,
    "plan": Plan | None,
    "stale": bool,
    "by_hand": bool,
    "announced": Plan | None,
    "told": tuple[tuple[str, Seat | None], ...],
    "stranded": tuple[str, ...],
    "follows_clock": bool,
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
    except (msgspec.MsgspecError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"This saved day is damaged: {error}") from error
    return day
