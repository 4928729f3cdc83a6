"""From a file, or pasted text, to the booking table."""

from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from vspa_core.errors import InputError, Question
from vspa_core.files.bookings.airports import Airports
from vspa_core.files.bookings.blocks import find_blocks
from vspa_core.files.bookings.headers import header_score
from vspa_core.files.bookings.headings import Heading, heading_of
from vspa_core.files.bookings.intake import Doubt, Intake, corrections_of, listed, rows_named
from vspa_core.files.bookings.layout import Layout, find_layout
from vspa_core.files.bookings.reading import Reading, read_table
from vspa_core.files.bookings.sense import oddities
from vspa_core.files.bookings.steps.assembly import make_table, table_of_drafts
from vspa_core.files.bookings.steps.clocks import complete_times
from vspa_core.files.bookings.steps.drafts import make_drafts
from vspa_core.files.bookings.steps.places import read_coordinates
from vspa_core.files.bookings.table import FIELDS, BookingTable
from vspa_core.files.bookings.vocabulary import squeezed
from vspa_core.files.bulk import in_bulk
from vspa_core.files.sheets.decoding import Decoded, decode
from vspa_core.files.sheets.delimited import read_text
from vspa_core.files.sheets.sheet import MOST_BOOKINGS, MOST_BYTES, MOST_ROWS, Sheet
from vspa_core.files.sheets.workbook import is_workbook, read_workbook
from vspa_core.model.reading import ImportOptions
from vspa_core.model.settings import Settings

BOOKINGS_SHEET = "Bookings"
EVERY_SHEET = "*"
_HOW = "Correct it in the dashboard's preview, or under [import.columns] in the settings file"
_ROWS_TO_JUDGE = 200


class ColumnUse(NamedTuple):
    header: str
    role: str
    examples: tuple[str, ...]


@dataclass(frozen=True)
class Loaded:
    """With a `fault`, the table is empty."""

    table: BookingTable
    notices: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    columns: tuple[ColumnUse, ...] = ()
    fault: str = ""
    has_unusual_times: bool = False

    @property
    def signature(self) -> str:
        """The same for every export of one booking system."""
        return "|".join(sorted(squeezed(column.header) for column in self.columns))


def read_bookings(path: str | PathLike[str], settings: Settings) -> Reading:
    """Reads CSV, TSV, xlsx, xls or ods. Pass the result's `bookings` and `unusable` to `solve`.

    Its `notices` say what was doubtful or odd. Raises InputError when the file as a whole cannot
    be used, or can be read in two ways.
    """
    return read_loaded(load_table(read_file(path), settings.importing, settings), settings)


@in_bulk()
def read_loaded(loaded: Loaded, settings: Settings) -> Reading:
    """For use with nobody to ask: each question becomes a notice or an error."""
    # A script may rely on such a column being passed over, so doubt about it stops nothing.
    read = _read_in_place if loaded.has_unusual_times else read_without_doubt
    reading = read(loaded.table, settings)
    notices = (
        *loaded.notices,
        *(doubt.describe() for doubt in loaded.doubts),
        *(str(question).rstrip(".") for question in reading.questions),
        *oddities(loaded.table, reading, settings),
    )
    return replace(reading, notices=notices)


def _read_in_place(table: BookingTable, settings: Settings) -> Reading:
    if {"lat", "x"} & set(table.columns) == {"x" if settings.on_globe else "lat"}:
        theirs, ours = ("x, y", "lat, lon") if settings.on_globe else ("lat, lon", "x, y")
        raise InputError(f"The bookings are in {theirs} but the settings' airport is in {ours}")
    return read_table(table, settings)


def read_without_doubt(table: BookingTable, settings: Settings) -> Reading:
    if (reading := _read_in_place(table, settings)).questions:
        raise reading.questions[0]
    return reading


def read_file(path: str | PathLike[str]) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from error


def open_sheets(
    content: bytes | str, options: ImportOptions, most_rows: int = MOST_ROWS
) -> list[Sheet]:
    """The content decides the format, as file names often mislead."""
    if len(content) > MOST_BYTES:
        raise InputError(f"The file is larger than {MOST_BYTES // 1024**2} MB; split it by day")
    if isinstance(content, bytes) and is_workbook(content):
        sheets = read_workbook(content, most_rows)
    else:
        text = (
            decode(content, options.encoding)
            if isinstance(content, bytes)
            else Decoded(content, "")
        )
        sheets = [
            read_text(text, partial(header_score, corrections=corrections_of(options)), most_rows)
        ]
    if not any(sheet.rows for sheet in sheets):
        raise InputError("The file is empty")
    return sheets


def choose_sheets(sheets: list[Sheet], options: ImportOptions) -> list[Sheet]:
    """Sheets whose names tell them apart, by direction or by date, are all read."""
    names = {sheet.name: sheet for sheet in sheets}
    if options.sheet not in (None, EVERY_SHEET) and sheets[0].name:
        if options.sheet not in names:
            raise InputError(
                f"The workbook has no sheet {options.sheet!r}, only {', '.join(names)}"
            )
        return [names[options.sheet]]
    if {"Summary", "Trips", "Stops", BOOKINGS_SHEET} <= names.keys():
        return [names[BOOKINGS_SHEET]]
    usable = [sheet for sheet in sheets if len(sheets) > 1 and _has_bookings(sheet, options)]
    headings = {heading_of(sheet.name, Airports(None)) for sheet in usable} - {Heading()}
    if len(usable) > max(len(headings), 1) and options.sheet != EVERY_SHEET:
        answers = {sheet.name: sheet.name for sheet in usable} | {EVERY_SHEET: "All of them"}
        raise Question("Several sheets hold bookings. Which one is meant?", "sheet", answers)
    return usable or [max(sheets, key=lambda sheet: len(sheet.rows))]


def unread_sheets(sheets: list[Sheet], chosen: list[Sheet]) -> str:
    """A warning about those whose names promise rides."""
    others = {sheet.name for sheet in sheets} - {sheet.name for sheet in chosen}
    names = [f'"{name}"' for name in sorted(others) if any(heading_of(name, Airports(None)))]
    return f"The sheet {listed(names)} is not read" if names else ""


def _has_bookings(sheet: Sheet, options: ImportOptions) -> bool:
    """A sheet that lacks nothing but the answer to a question counts."""
    intake = Intake(options, None)
    layouts = _layouts([replace(sheet, rows=sheet.rows[:_ROWS_TO_JUDGE])], intake)
    return any(
        layout.block.body
        and (not layout.fault or (intake.doubts and len(layout.having(*FIELDS)) > 3))
        for layout in layouts
    )


def _layouts(sheets: list[Sheet], intake: Intake) -> list[Layout]:
    return [find_layout(block, intake) for sheet in sheets for block in find_blocks(sheet, intake)]


def plain_tables(
    content: bytes | str, options: ImportOptions, most_rows: int, notices: list[str] | None = None
) -> list[BookingTable]:
    """For a log rather than bookings: its rows under their roles, in parts that fit a table."""
    intake, tables = Intake(options, None), []
    for layout in _layouts(
        choose_sheets(open_sheets(content, options, most_rows), options), intake
    ):
        complete_times(layout, intake)
        drafts = make_drafts(layout, intake)
        marks = layout.block.sheet.marks
        if marked := marks.hidden_rows | {line for line, _ in marks.struck}:
            intake.notices.append(
                f"Hidden or struck out, but read all the same: {rows_named(marked)}"
            )
        for draft in drafts:
            draft.doubts.clear()
            read_coordinates(draft, intake)
            for column in layout.having("direction")[:1]:
                draft.cells["direction"] = column.cells[draft.position]
        fields = [column.role for column in layout.columns if column.role in FIELDS]
        for start in range(0, max(len(drafts), 1), MOST_BOOKINGS):
            tables.append(table_of_drafts(drafts[start : start + MOST_BOOKINGS], fields))
    if notices is not None:
        rivals = (doubt for doubt in intake.doubts.values() if doubt.text.startswith("Both"))
        notices += [*intake.notices, *(doubt.describe() for doubt in rivals)]
    return tables


@in_bulk()
def load_table(
    content: bytes | str, options: ImportOptions, settings: Settings | None = None
) -> Loaded:
    """With `settings`, their airports and date help to make sense of the rows."""
    sheets = open_sheets(content, options)
    chosen = choose_sheets(sheets, options)
    loaded = load_sheets(chosen, options, settings)
    if loaded.fault:
        asked = " ".join(f"{doubt.with_remedy()}." for doubt in loaded.doubts)
        is_asked = loaded.fault in asked
        raise InputError(asked if is_asked else f"{loaded.fault}. {asked or _HOW}")
    notices = list(loaded.notices)
    if options.sheet is None and (unread := unread_sheets(sheets, chosen)):
        notices.append(unread)
    if chosen[0].encoding_is_guess:
        notices.append(
            f"The file does not say its encoding, and was read as {chosen[0].encoding}. "
            "If names look wrong, choose another (encoding under [import] in the settings)"
        )
    return replace(loaded, notices=tuple(notices))


@in_bulk()
def load_sheets(sheets: list[Sheet], options: ImportOptions, settings: Settings | None) -> Loaded:
    intake = Intake(options, settings)
    layouts = _layouts(sheets, intake)
    columns = {
        column.header: ColumnUse(column.header, column.role, tuple(column.values[:3]))
        for layout in layouts
        for column in layout.columns
    }
    usable = [layout for layout in layouts if not layout.fault]
    for layout in layouts if usable else ():
        if layout.fault and layout.block.body:
            lines = rows_named(line for line, _, _ in layout.block.body)
            intake.notices.append(f"The table of {lines} is not understood. {layout.fault}")
    table = make_table(layouts, intake) if usable else BookingTable()
    return Loaded(
        table,
        tuple(dict.fromkeys(intake.notices)),
        tuple(intake.doubts.values()),
        tuple(columns.values()),
        "" if usable else layouts[0].fault,
        intake.has_unusual_times,
    )
