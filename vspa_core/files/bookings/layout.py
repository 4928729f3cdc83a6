"""Finds the header in a sheet, gives each column a role, and makes the booking table."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches

from vspa_core.errors import InputError
from vspa_core.files.bookings import cells, times
from vspa_core.files.bookings.headers import KEEP, ROLES, header_score, meaning, meanings, squeezed
from vspa_core.files.bookings.table import FIELDS, TIME_FIELDS, BookingTable
from vspa_core.files.sheets.sheet import Sheet
from vspa_core.model.reading import ImportOptions

# What a plan's export adds to each booking. It is not kept when such a file is read again.
PLAN_COLUMNS = (
    "vehicle", "trip", "stop", "planned_pickup", "planned_arrival", "satisfaction",
    "detour", "warning",
)  # fmt: skip
_HEADER_ROWS = 100
_TOTAL = re.compile(
    r"(grand ?|sub-?)?totals?\b|sum(me)?\b|gesamt|count\b|[合总小共總][计計]|汇总|共\d"
)
_UNIT = re.compile(r"[(\[]\D*[)\]]|deg(rees)?|°|km|pax|persons|hh:mm|[-:]+")
_PARTY_PARTS = ("adults", "children", "infants")
_PLACES = ({"lat", "lon"}, {"x", "y"}, {"lat_lon"}, {"lon_lat"}, {"address"})
_JOINED = {
    "name": (" ", "name", "first_name", "last_name"), "address": (", ", "address",
    "postcode", "city"),
}  # fmt: skip
# Reading the wrong one of two such columns would change the plan.
_DECISIVE = {"passengers", "lat", "lon", "x", "y", "lat_lon", "lon_lat", "date", *TIME_FIELDS}


@dataclass(frozen=True)
class Layout:
    """`rivals` lists pairs of headers that claim one role and hold different values."""

    headers: tuple[str, ...]
    roles: tuple[str, ...]
    body: tuple[tuple[int, tuple[str, ...]], ...]
    rivals: tuple[tuple[str, str, str], ...] = ()

    @property
    def signature(self) -> str:
        """The same for every export of one booking system."""
        return "|".join(sorted(map(squeezed, self.headers)))


def corrections_of(options: ImportOptions) -> dict[str, str]:
    for header, role in options.columns:
        if role not in (*ROLES, KEEP):
            near = get_close_matches(str(role), (*ROLES, KEEP), 1, 0)[0]
            raise InputError(
                f"import.columns gives {header!r} the role {role!r}; did you mean {near}?"
            )
    return {squeezed(header): role for header, role in options.columns}


def find_layout(sheet: Sheet, options: ImportOptions) -> Layout:
    corrections, head = corrections_of(options), [row for _, row in sheet.rows[:_HEADER_ROWS]]
    scores = [header_score(row, corrections) for row in head]
    if max(scores) < 2:
        scores = [min(sum(map(bool, row)), 3) for row in head]
    at = scores.index(max(scores))
    width = max(len(row) for _, row in sheet.rows[at:])
    header, *rows = [row + ("",) * (width - len(row)) for _, row in sheet.rows[at:]]
    used = [c for c in range(width) if header[c] or any(row[c] for row in rows)]
    if set(PLAN_COLUMNS) <= set(header):
        used = sorted(set(used) - {header.index(name) for name in PLAN_COLUMNS})
    headers = [" ".join(header[c].split()) or f"Column {c + 1}" for c in used]
    body = tuple(
        (line, tuple(row[c] for c in used))
        for (line, _), row in zip(sheet.rows[at + 1 :], rows, strict=True)
        if row != header
    )
    claims = meanings(headers, corrections)
    roles, rivals, holders = [KEEP] * len(headers), [], {KEEP: (-1, -1)}
    for rank, column, role in sorted((c[1], n, c[0]) for n, c in enumerate(claims) if c):
        best_rank, holder = holders.setdefault(role, (rank, column))
        if holder == column:
            roles[column] = role
            continue
        open_question = role in _DECISIVE and (best_rank > 0 or best_rank == rank)
        if open_question and any(row[holder] != row[column] for _, row in body):
            rivals.append((role, headers[holder], headers[column]))
    if {"earliest", "arrive_by"} <= set(roles) and "latest" not in roles:
        roles[roles.index("arrive_by")] = "latest"
    return Layout(tuple(headers), tuple(roles), body, tuple(rivals))


def check_layout(layout: Layout, options: ImportOptions) -> None:
    how = "correct it in the dashboard's preview, or under [import.columns] in the settings file"
    for role, first, second in layout.rivals:
        raise InputError(f'Both "{first}" and "{second}" could be the {role} column; {how}')
    roles, lacking = set(layout.roles), []
    if not any(needed <= roles for needed in _PLACES):
        lacking.append("the place (lat and lon, x and y, or address)")
    if not roles & {"passengers", "adults"} and options.default_passengers is None:
        lacking.append("passengers")
    timed = roles & {"flight_time", "arrive_by", "pickup_time", "latest", "window"}
    if not timed and not {"desired_from", "desired_until"} <= roles:
        lacking.append(
            "a time (flight_time, arrive_by, pickup_time, or desired_from and desired_until)"
        )
    if lacking:
        found = ", ".join(f'"{header[:30]}"' for header in layout.headers[:25])
        raise InputError(
            f"No column was found for {' or for '.join(lacking)}. The headers are {found}; {how}"
        )


def make_table(layout: Layout) -> tuple[BookingTable, list[str]]:
    """Also returns a notice for each row that is plainly no booking, and is left out."""
    names = _column_names(layout)
    by_column = [[row[c] for _, row in layout.body] for c in range(len(names))]
    for column, (header, role) in enumerate(zip(layout.headers, layout.roles, strict=True)):
        if role in TIME_FIELDS:
            by_column[column] = times.restore_zeros(by_column[column])
            if re.search(r"\b(utc|gmt)\b(?! ?[-+])", header.lower().replace("_", " ")):
                by_column[column] = [
                    f"{t} UTC" if t[-1:].isdigit() else t for t in by_column[column]
                ]
    records, notices = [], []
    for (line, row), texts in zip(layout.body, zip(*by_column, strict=True), strict=True):
        record = _combined(dict(zip(names, texts, strict=True)))
        if _is_remark(row, record, is_last=line == layout.body[-1][0]):
            notices.append(
                f'Row {line} ("{next(filter(None, row), "")[:40]}") is no booking and was skipped'
            )
        else:
            records.append((line, record))
    columns = _combined(dict.fromkeys(names, ""))
    return BookingTable.of(columns, records), notices


def _column_names(layout: Layout) -> list[str]:
    names: list[str] = []
    for header, role in zip(layout.headers, layout.roles, strict=True):
        name = role
        if role == KEEP:
            # Marked, or it would be taken for the field when an export is read again.
            name = f"{header} ({KEEP})" if meaning(header) or header in FIELDS else header
            while name in names:
                name = f"{name} ({KEEP})"
        names.append(name)
    return names


def _combined(record: dict[str, str]) -> dict[str, str]:
    """Turns roles that are parts of a field, or pairs of fields, into fields."""
    for field, (glue, *parts) in _JOINED.items():
        if any(part in record for part in parts):
            record[field] = glue.join(filter(None, [record.pop(part, "") for part in parts]))
    if counts := [record.pop(part) for part in _PARTY_PARTS if part in record]:
        total = "+".join(count for count in counts if not cells.is_blank(count))
        with suppress(ValueError):
            total = str(cells.head_count(total))
        record["passengers"] = record.get("passengers") or total
    for role, fields in (("lat_lon", ("lat", "lon")), ("lon_lat", ("lon", "lat"))):
        if (text := record.pop(role, None)) is not None:
            pair = text, text
            with suppress(ValueError):
                pair = cells.coordinate_pair(text)
            record |= {
                field: record.get(field) or half for field, half in zip(fields, pair, strict=True)
            }
    if (text := record.pop("window", None)) is not None:
        record |= {field: record.get(field) or end for field, end in _window_ends(text).items()}
    return record


def _window_ends(text: str) -> dict[str, str]:
    found = re.fullmatch(
        r"(.*\d[:.：]\d\d ?(?:[ap]m)?) ?(?:-|–|—|~|～|to|至|到) ?(.+)", text[:100], re.I
    )
    start, end = found.groups() if found else (text, text)
    return {"desired_from": start, "desired_until": end}


def _is_remark(row: Sequence[str], record: Mapping[str, str], *, is_last: bool) -> bool:
    """A total, a row of units, a comment or a footer."""
    filled = [cells.plain(text) for text in row if text]
    if not filled:
        return True
    if any(re.search(r"\d[:：]\d", record.get(field, "")) for field in TIME_FIELDS):
        return False
    if any(_TOTAL.match(text) for text in filled[:2]) or all(map(_UNIT.fullmatch, filled)):
        return True
    if len(filled) > 1:
        return False
    sentence = (
        filled[0].startswith("#")
        or " " in filled[0]
        or ":" in filled[0]
        or not filled[0].strip("-=_*`")
    )
    return (sentence and bool(row[0])) or (is_last and bool(record.get("passengers")))
