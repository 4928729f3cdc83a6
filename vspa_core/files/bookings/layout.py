"""Gives each column of a table its role, by its header and its cells."""

from collections import Counter
from dataclasses import dataclass
from itertools import count

from vspa_core.files.bookings import cells
from vspa_core.files.bookings.blocks import Block
from vspa_core.files.bookings.columns import (
    Column,
    has_date,
    has_time,
    is_count,
    is_number,
    is_place,
    is_time,
)
from vspa_core.files.bookings.headers import KEEP, UNUSUAL, claim_of, meaning
from vspa_core.files.bookings.intake import Intake
from vspa_core.files.bookings.ride_words import ride_of, route_ends, status_of
from vspa_core.files.bookings.table import DATE_FIELDS, TIME_FIELDS
from vspa_core.files.bookings.two_meanings import settle_meanings
from vspa_core.files.bookings.unknown_columns import ask_about_unknown
from vspa_core.files.bookings.vocabulary import is_one_of, mentions

# What a plan's export adds to each booking. It is not kept when such a file is read again.
PLAN_COLUMNS = (
    "vehicle", "trip", "stop", "planned_pickup", "planned_arrival", "satisfaction",
    "detour", "warning",
)  # fmt: skip
PARTY_PARTS = ("adults", "children", "infants", "other_passengers")
# Several columns with one of these roles add up.
SUMMED = (*PARTY_PARTS, "extra_passengers", "bags", "wheelchairs", "child_seats")
# Each column with one of these roles is looked at by itself.
SEPARATE = (
    "status",
    "cancelled",
    "no_show",
    "direction",
    "service",
    "shared",
    "half_day",
    "extra_names",
)
_PLACES = (
    {"lat", "lon"}, {"x", "y"}, {"lat_lon"}, {"lon_lat"}, {"address"}, {"origin"}, {"destination"},
)  # fmt: skip
# Reading the wrong one of two such columns would change the plan.
_DECISIVE = {"passengers", "lat", "lon", "x", "y", "lat_lon", "lon_lat", "date", *TIME_FIELDS}
_WORTH_ASKING = {"pickup_date", "airport", "private", "window"}
_FEW_VALUES = 4


@dataclass
class Layout:
    """`fault` says why the table cannot be read at all, if it cannot."""

    block: Block
    columns: list[Column]
    fault: str = ""

    def having(self, *fields: str) -> list[Column]:
        return [column for column in self.columns if column.field in fields and not column.twin]


def find_layout(block: Block, intake: Intake) -> Layout:
    columns = _columns(block, intake)
    _share_out_equal_headers(columns, block)
    for column in columns:
        _fit_to_cells(column, columns)
    settle_meanings(columns, block, intake)
    layout = Layout(block, columns, _settle_rivals(columns, intake))
    if layout.having("earliest") and not layout.having("latest"):
        for column in layout.having("arrive_by"):
            column.role = column.role.replace("arrive_by", "latest")
    ask_about_unknown(columns, block, intake)
    timed = layout.having(*TIME_FIELDS, *DATE_FIELDS, "window")
    intake.has_unusual_times |= any(column.rank >= UNUSUAL for column in timed)
    layout.fault = layout.fault or _lack(columns, intake)
    return layout


def _columns(block: Block, intake: Intake) -> list[Column]:
    by_column = list(zip(*(row for _, row, _ in block.body), strict=True))
    is_plan = set(PLAN_COLUMNS) <= set(block.headers)
    added = {block.headers.index(name) for name in PLAN_COLUMNS} if is_plan else set()
    columns: dict[str, Column] = {}
    for index, written in enumerate(block.headers):
        texts = list(by_column[index]) if by_column else []
        if index in added or not (written or any(texts)):
            continue
        given = " ".join(written.split()) or f"Column {index + 1}"
        names = (f"{given} ({n})" if n > 1 else given for n in count(1))
        header = next(name for name in names if name not in columns)
        column = columns[header] = Column(index, header, texts)
        claim = claim_of(header, intake.corrections)
        if claim := claim if header == given or (claim and claim.rank < 0) else meaning(given):
            column.role, column.rank = claim
        elif block.counts_people(index) and column.mostly(is_count):
            column.role = "other_passengers"
        column.is_explained = column.is_stated or given.endswith(f"({KEEP})")
    return list(columns.values())


def _share_out_equal_headers(columns: list[Column], block: Block) -> None:
    """With an arrival flight and then a departure flight, the first "Date" is the arrival's."""
    legs = list(dict.fromkeys(column.leg for column in columns if column.leg))
    repeats = Counter(block.headers[column.index] for column in columns if not column.leg)
    for header in (header for header, times in repeats.items() if times == len(legs) > 1):
        equal = [column for column in columns if block.headers[column.index] == header]
        for leg, column in zip(legs, equal, strict=False):
            role = "flight_time" if is_one_of(header, "parts", "time") else column.role
            if role != KEEP and not column.is_stated:
                column.role, column.rank = f"{leg}_{role}", UNUSUAL


def _fit_to_cells(column: Column, columns: list[Column]) -> None:
    """A header that can mean several things is settled by the cells, or is not believed."""
    field, fields = column.field, {other.field for other in columns}
    if column.is_stated or not column.values:
        return
    if is_one_of(column.header, "legs", "arrival", "departure") and column.is_flags:
        _flags_to_directions(column, columns)
    elif is_one_of(column.header, "parts", "pickup"):
        column.role = "pickup_time" if column.mostly(has_time) else "origin"
        column.role = "pickup_date" if _is_only_dates(column) else column.role
    elif field == KEEP and is_one_of(column.header, "parts", "time") and column.ever(has_time):
        before = columns[columns.index(column) - 1]
        if before.role == "flight" and "pickup_time" in fields and "flight_time" not in fields:
            column.role = "flight_time"
    elif field in ("flight_time", "pickup_time") and column.rank and _is_only_dates(column):
        column.role = column.role.replace("flight_time", "date").replace("_time", "_date")
        column.rank += UNUSUAL
    elif field == "name":
        if "passengers" not in fields and column.mostly(lambda t: is_number(t) and is_count(t)):
            column.role = KEEP
    elif (column.rank >= UNUSUAL or field in ("guests", "companions", "service")) and not _fits(
        column
    ):
        is_letters = "/" in column.header and column.mostly(_is_direction)
        column.role = "direction" if is_letters else KEEP


def _flags_to_directions(column: Column, columns: list[Column]) -> None:
    """Columns called Arrival and Departure, with a tick in one of them."""
    way, other_way = (
        ("from", "to") if mentions(column.header, "legs", "arrival") else ("to", "from")
    )
    is_alone = sum(is_one_of(c.header, "legs", "arrival", "departure") for c in columns) == 1
    column.role = "direction"
    column.rewrite([way if cells.flag(text) else other_way * is_alone for text in column.cells])


def _is_only_dates(column: Column) -> bool:
    return column.mostly(has_date) and not column.ever(has_time)


def _is_direction(text: str) -> bool:
    return ride_of(text, letters=True).direction in ("to", "from")


def _fits(column: Column) -> bool:
    if column.field in (*TIME_FIELDS, "window"):
        return column.ever(has_time)
    if column.field in DATE_FIELDS:
        return column.ever(has_date)
    if column.field in (*PARTY_PARTS, "passengers", "extra_passengers", "guests", "companions"):
        return column.ever(is_count)
    # Many values, of which none is known, are about something else.
    if column.field == "status":
        return len(column.values) <= _FEW_VALUES or column.ever(status_of)
    if column.field == "service":
        rides = {ride_of(text) for text in column.values[: _FEW_VALUES * 50]}
        is_open = (
            any(not ride.is_understood for ride in rides) and len(column.values) <= _FEW_VALUES
        )
        return is_open or column.ever(route_ends) or any(r.direction or r.private for r in rides)
    if column.field == "lat_lon":
        return column.ever(is_place)
    return column.field not in ("origin", "destination") or not column.mostly(is_time)


def _settle_rivals(columns: list[Column], intake: Intake) -> str:
    def is_total(column: Column) -> bool:
        return column.field in SUMMED and mentions(column.header, "parts", "total")

    holders: dict[str, Column] = {}
    fault = ""
    for column in sorted(columns, key=lambda c: (not c.values, not is_total(c), c.rank)):
        if column.role == KEEP or (holder := holders.setdefault(column.role, column)) is column:
            continue
        field = column.field
        if field in SEPARATE or (field in SUMMED and not is_total(holder)):
            continue
        pairs = [
            pair
            for pair in zip(holder.cells, column.cells, strict=True)
            if not any(map(cells.is_blank, pair))
        ]
        if column.values and not pairs and field not in SUMMED:
            column.twin = holder
            continue
        if any(ours != theirs for ours, theirs in pairs) and not holder.is_stated:
            fault = _ask_which(holder, column, intake) or fault
        column.set_aside()
    return fault


def _ask_which(holder: Column, rival: Column, intake: Intake) -> str:
    """Returns a fault if both are the role's usual headers."""
    is_outranked = holder.rank == 0 < rival.rank < UNUSUAL
    if rival.field not in _DECISIVE | _WORTH_ASKING or is_outranked:
        return ""
    text = f'Both "{holder.header}" and "{rival.header}" could be the {rival.role} column'
    answers = {KEEP: f'It is "{holder.header}"', rival.role: f'It is "{rival.header}"'}
    if rival.role == "passengers":
        answers["extra_passengers"] = "They add up"
    elif rival.role in ("date", "flight_time"):
        answers[f"return_{rival.role}"] = f'"{rival.header}" is for the ride back'
    intake.ask(
        f"{text}. Which is it?", "columns", rival.header, answers, f'"{holder.header}" is used'
    )
    return text if rival.field in _DECISIVE and rival.rank < UNUSUAL else ""


def _lack(columns: list[Column], intake: Intake) -> str:
    fields, lacking = {column.field for column in columns}, []
    if not any(needed <= fields for needed in _PLACES):
        lacking.append("the place (lat and lon, x and y, or address)")
    counted = fields & {"passengers", "adults", "other_passengers", "companions"}
    if not counted and intake.options.default_passengers is None:
        lacking.append("passengers")
    timed = bool(fields & {"flight_time", "arrive_by", "pickup_time", "latest", "window"})
    timed = timed or any(column.field == "flight" and column.ever(is_time) for column in columns)
    if not timed and not {"desired_from", "desired_until"} <= fields:
        lacking.append(
            "a time (flight_time, arrive_by, pickup_time, or desired_from and desired_until)"
        )
    if not lacking:
        return ""
    found = ", ".join(f'"{column.header[:30]}"' for column in columns[:25])
    return f"No column was found for {' or for '.join(lacking)}. The headers are {found}"
