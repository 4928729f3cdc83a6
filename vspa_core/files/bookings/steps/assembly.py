"""Runs the steps that turn the tables of a file into one booking table."""

from vspa_core.files.bookings.intake import Intake
from vspa_core.files.bookings.layout import Layout
from vspa_core.files.bookings.steps.clocks import complete_times
from vspa_core.files.bookings.steps.dating import fill_dates, settle_nights, split_times
from vspa_core.files.bookings.steps.drafts import Draft, kept_columns, make_drafts
from vspa_core.files.bookings.steps.legs import number_legs, split_legs
from vspa_core.files.bookings.steps.parties import count_parties, fold_merged_parties
from vspa_core.files.bookings.steps.pins import join_near_pins
from vspa_core.files.bookings.steps.places import read_coordinates, read_ends
from vspa_core.files.bookings.steps.rides import name_airports, read_rides
from vspa_core.files.bookings.steps.statuses import read_statuses
from vspa_core.files.bookings.table import DATE_FIELDS, FIELDS, BookingTable, Record
from vspa_core.files.bookings.vocabulary import mentions

_JOINED = {"name": (" ", "first_name", "last_name"), "address": (", ", "postcode", "city")}
_SHEET_COLUMN = "sheet"


def make_table(layouts: list[Layout], intake: Intake) -> BookingTable:
    drafts, columns = [], []
    is_workbook = len({layout.block.sheet.name for layout in layouts}) > 1
    for layout in layouts:
        own = _read(layout, intake)
        for draft in own if is_workbook else ():
            draft.kept.setdefault(_SHEET_COLUMN, name := layout.block.sheet.name)
            draft.cells["id"] = draft.cells.get("id") or f"{name} row {draft.line}"
        drafts += own
        columns += [column.field for column in layout.columns if column.field in FIELDS]
        columns += kept_columns(layout)
    number_legs(drafts)
    fill_dates(drafts, intake)
    dates = [column for layout in layouts for column in layout.having(*DATE_FIELDS)]
    of_flights = any(mentions(column.header, "parts", "flight") for column in dates)
    settle_nights(drafts, intake, dates_are_flights=of_flights)
    join_near_pins(drafts, intake)
    if drafts and not any(layout.having("id") for layout in layouts):
        intake.notices.append("No column holds ids, so bookings are named after their rows")
    return table_of_drafts(drafts, columns)


def _read(layout: Layout, intake: Intake) -> list[Draft]:
    complete_times(layout, intake)
    drafts = fold_merged_parties(make_drafts(layout, intake), layout, intake)
    read_statuses(drafts, layout, intake)
    read_rides(drafts, layout, intake)
    for draft in drafts:
        read_coordinates(draft, intake)
    read_ends(drafts, layout, intake)
    drafts = split_legs(drafts, layout, intake)
    has_own_places = any(column.leg for column in layout.having("address", "lat_lon", "lon_lat"))
    for draft in drafts:
        if has_own_places:
            read_coordinates(draft, intake)
        split_times(draft)
        for field, (glue, *parts) in _JOINED.items():
            if any(part in draft.cells for part in parts):
                texts = [draft.cells.pop(part, "") for part in (field, *parts)]
                draft.cells[field] = glue.join(dict.fromkeys(filter(None, texts)))
    count_parties(drafts, layout, intake)
    naming = layout.having("airport") or layout.having("destination", "origin", "service")
    name_airports(drafts, naming[0].header if naming else "airport", intake)
    return drafts


def table_of_drafts(drafts: list[Draft], columns: list[str]) -> BookingTable:
    records: list[tuple[int, Record]] = []
    for draft in drafts:
        if draft.doubts:
            stated = [draft.get("row_doubt"), *draft.doubts]
            draft.cells["row_doubt"] = ". ".join(dict.fromkeys(filter(None, stated)))
        records.append((draft.line, draft.kept | draft.cells))
    fields = {role for draft in drafts for role in draft.cells}.intersection(FIELDS)
    kept = dict.fromkeys(name for draft in drafts for name in draft.kept)
    return BookingTable.of([*columns, *fields, *kept], records)
