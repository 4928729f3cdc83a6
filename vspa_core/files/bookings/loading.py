"""From a file, or pasted text, to the booking table."""

from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path

from vspa_core.errors import InputError, Question
from vspa_core.files.bookings.headers import header_score
from vspa_core.files.bookings.layout import check_layout, corrections_of, find_layout, make_table
from vspa_core.files.bookings.reading import Reading, read_table
from vspa_core.files.bookings.table import BookingTable
from vspa_core.files.sheets.decoding import Decoded, decode
from vspa_core.files.sheets.delimited import read_text
from vspa_core.files.sheets.sheet import MOST_BOOKINGS, MOST_BYTES, MOST_ROWS, Sheet
from vspa_core.files.sheets.workbook import is_workbook, read_workbook
from vspa_core.model.reading import ImportOptions
from vspa_core.model.settings import Settings

BOOKINGS_SHEET = "Bookings"


@dataclass(frozen=True)
class Loaded:
    table: BookingTable
    notices: tuple[str, ...] = ()


def read_bookings(path: str | PathLike[str], settings: Settings) -> Reading:
    """Reads CSV, TSV, xlsx, xls or ods. Pass the result's `bookings` and `unusable` to `solve`.

    Raises InputError when the file as a whole cannot be used, or can be read in two ways.
    """
    return read_without_doubt(load_table(read_file(path), settings.importing).table, settings)


def read_without_doubt(table: BookingTable, settings: Settings) -> Reading:
    if {"lat", "x"} & set(table.columns) == {"x" if settings.on_globe else "lat"}:
        theirs, ours = ("x, y", "lat, lon") if settings.on_globe else ("lat, lon", "x, y")
        raise InputError(f"The bookings are in {theirs} but the settings' airport is in {ours}")
    reading = read_table(table, settings)
    if reading.questions:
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


def choose_sheet(sheets: list[Sheet], options: ImportOptions) -> Sheet:
    names = {sheet.name: sheet for sheet in sheets}
    if options.sheet is not None and sheets[0].name:
        if options.sheet not in names:
            raise InputError(
                f"The workbook has no sheet {options.sheet!r}, only {', '.join(names)}"
            )
        return names[options.sheet]
    usable = [sheet for sheet in sheets if len(sheets) > 1 and _has_bookings(sheet, options)]
    if {"Summary", "Trips", "Stops", BOOKINGS_SHEET} <= names.keys():
        return names[BOOKINGS_SHEET]
    if len(usable) > 1:
        answers = {sheet.name: sheet.name for sheet in usable}
        raise Question("Several sheets hold bookings. Which one is meant?", "sheet", answers)
    return usable[0] if usable else max(sheets, key=lambda sheet: len(sheet.rows))


def _has_bookings(sheet: Sheet, options: ImportOptions) -> bool:
    layout = find_layout(sheet, options)
    try:
        check_layout(layout, options)
    except InputError:
        return False
    return bool(layout.body)


def plain_tables(
    content: bytes | str, options: ImportOptions, most_rows: int
) -> list[BookingTable]:
    """For a log rather than bookings: its rows under their roles, in parts that fit a table."""
    layout = find_layout(choose_sheet(open_sheets(content, options, most_rows), options), options)
    starts = range(0, max(len(layout.body), 1), MOST_BOOKINGS)
    return [make_table(replace(layout, body=layout.body[n : n + MOST_BOOKINGS]))[0] for n in starts]


def load_table(
    content: bytes | str, options: ImportOptions, settings: Settings | None = None
) -> Loaded:
    return load_sheet(choose_sheet(open_sheets(content, options), options), options)


def load_sheet(sheet: Sheet, options: ImportOptions) -> Loaded:
    layout = find_layout(sheet, options)
    check_layout(layout, options)
    table, notices = make_table(layout)
    if "id" not in layout.roles and table.rows:
        notices.append("No column holds ids, so bookings are named after their rows")
    if sheet.encoding_is_guess:
        notices.append(
            f"The file does not say its encoding, and was read as {sheet.encoding}. "
            "If names look wrong, choose another (encoding under [import] in the settings)"
        )
    return Loaded(table, tuple(notices))
