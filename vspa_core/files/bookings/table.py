"""The day's rows as text. A row that cannot be used stays here, so that it can be mended."""

import hashlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Self

from vspa_core.files.sheets.sheet import MOST_BOOKINGS, all_trimmed, too_many_bookings

TIME_FIELDS = (
    "flight_time", "arrive_by", "pickup_time", "desired_from", "desired_until",
    "earliest", "latest",
)  # fmt: skip
DATE_FIELDS = ("date", "pickup_date")
FIELDS = (
    "id", "name", "phone", "address", "lat", "lon", "x", "y", "passengers", "flight",
    *DATE_FIELDS, *TIME_FIELDS, "direction", "airport", "terminal", "bags", "wheelchairs",
    "child_seats", "share_group", "private", "status", "notes", "place_doubt", "row_doubt",
)  # fmt: skip
CANCELLED, NO_SHOW = "cancelled", "no-show"
# Stands in a date cell that must not fall back on the settings' date.
NO_DATE = "(no date)"
Record = Mapping[str, str]


@dataclass(frozen=True, slots=True)
class Row:
    """`line` is the row's number in its file. `note` says why its id is not the one given."""

    line: int
    cells: tuple[str, ...]
    note: str = ""


@dataclass(frozen=True)
class BookingTable:
    """The first column is `id`, whose values all differ. Columns beyond FIELDS are the user's."""

    columns: tuple[str, ...] = ("id",)
    rows: tuple[Row, ...] = ()

    @classmethod
    def of(cls, columns: Iterable[str], records: Iterable[tuple[int, Record]]) -> Self:
        """From (line, cells by column). Missing and repeated ids are made to differ."""
        given = dict.fromkeys(["id", *columns])
        ordered = (*(f for f in FIELDS if f in given), *(c for c in given if c not in FIELDS))
        blanks = [""] * len(ordered)
        rows = [
            Row(line, all_trimmed(map(record.get, ordered, blanks))) for line, record in records
        ]
        if len(rows) > MOST_BOOKINGS:
            raise too_many_bookings()
        return cls(ordered, _with_distinct_ids(rows))

    @cached_property
    def records(self) -> dict[str, Record]:
        """Each row's cells by column, under its id."""
        return {row.cells[0]: dict(zip(self.columns, row.cells, strict=True)) for row in self.rows}

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(repr((self.columns, self.rows)).encode()).hexdigest()

    def __hash__(self) -> int:
        return hash(self.digest)

    @property
    def extra_columns(self) -> tuple[str, ...]:
        return tuple(column for column in self.columns if column not in FIELDS)

    def changed(self, changes: Mapping[str, Record], added: Iterable[Record] = ()) -> Self:
        """With new values in some cells of the rows named by id, and with rows added at the end."""
        first_line = max((row.line for row in self.rows), default=1) + 1
        appended = list(enumerate(added, start=first_line))
        written = [*changes.values(), *(record for _, record in appended)]
        columns = [*self.columns, *(c for record in written for c, text in record.items() if text)]
        kept = [
            (row.line, {**record, **changes.get(key, {})})
            for row, (key, record) in zip(self.rows, self.records.items(), strict=True)
        ]
        table = self.of(columns, [*kept, *appended])
        notes = {row.cells[0]: row.note for row in self.rows if row.note}
        rows = (Row(r.line, r.cells, r.note or notes.get(r.cells[0], "")) for r in table.rows)
        return type(self)(table.columns, tuple(rows))

    def only(self, ids: Collection[str]) -> Self:
        return type(self)(self.columns, tuple(row for row in self.rows if row.cells[0] in ids))

    def without(self, ids: Collection[str]) -> Self:
        return self.only(self.records.keys() - set(ids))

    def free_id(self, prefix: str) -> str:
        return next(key for n in count(1) if (key := f"{prefix}{n}") not in self.records)


def _with_distinct_ids(rows: list[Row]) -> tuple[Row, ...]:
    positions: dict[str, list[int]] = {}
    for position, row in enumerate(rows):
        positions.setdefault(row.cells[0], []).append(position)
    taken = set(positions)
    for given, sharing in positions.items():
        # By content, so that the order of a file's rows does not decide who keeps the id.
        renamed = sorted(sharing, key=lambda p: rows[p].cells)[1:] if given else sharing
        numbers = count(2)
        for position in renamed:
            row = rows[position]
            key = given or f"row {row.line}"
            while key in taken:
                key = f"{given or f'row {row.line}'} ({next(numbers)})"
            taken.add(key)
            note = (
                f'"{given}" is the id of another row too, so this one is "{key}"' if given else ""
            )
            rows[position] = Row(row.line, (key, *row.cells[1:]), note)
    return tuple(rows)
