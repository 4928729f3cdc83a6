"""xlsx, xls and ods workbooks."""

import io
import re
import zipfile
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from openpyxl.utils import column_index_from_string
from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from vspa_core.errors import InputError
from vspa_core.files.sheets.marks import ods_marks, xls_marks, xlsx_marks
from vspa_core.files.sheets.sheet import (
    MOST_COLUMNS,
    MOST_UNPACKED_BYTES,
    Marks,
    Position,
    Rows,
    Sheet,
    filled_rows,
    marked_sheet,
    trimmed,
)

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# The reader holds a full rectangle up to the farthest cell that has a value.
_MOST_CELLS = 10_000_000
_XLSX_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,7})"[^<>]{0,200}(?<!/)>')
# A sheet that ends by column BZ and row 99,999 is within that.
_FAR_CELL = re.compile(rb' r="(?:[C-Z][A-Z]|[A-Z]{3}|[A-Z]++\d{6})')
_ODS_REPEAT = re.compile(rb'number-rows-repeated="\d{5,}"')


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(data: bytes, most_rows: int) -> list[Sheet]:
    """Every visible sheet that is not empty."""
    try:
        if data.startswith(_ZIP):
            _inspect_archive(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        # The reader leaves Python free while it parses a sheet.
        with ThreadPoolExecutor(1) as pool:
            marking = pool.submit(_marks, data)
            read = {n: _rows_and_ranges(book.get_sheet_by_name(n), most_rows) for n in names}
            marks = marking.result()
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the reader is no Exception.
        raise InputError(
            "The workbook cannot be opened: it is damaged, has a password, or is no spreadsheet"
        ) from error
    sheets = []
    for name, (rows, merged) in read.items():
        own = marks[name]
        own.merged += merged
        sheets.append(marked_sheet(_as_shown(rows, own, most_rows), own, name))
    return [sheet for sheet in sheets if sheet.rows]


def _rows_and_ranges(
    sheet: CalamineSheet, most_rows: int
) -> tuple[Rows, list[tuple[Position, Position]]]:
    grid = enumerate(sheet.to_python(skip_empty_area=False), start=1)
    return filled_rows(((n, [*map(_text, row)]) for n, row in grid), most_rows), [
        ((top + 1, left), (bottom + 1, right))
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()
    ]


def _marks(data: bytes) -> dict[str, Marks]:
    try:
        if not data.startswith(_ZIP):
            return defaultdict(Marks, xls_marks(data))
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            read = ods_marks if "content.xml" in archive.namelist() else xlsx_marks
            return defaultdict(Marks, read(archive))
    except Exception:  # The values were read, so the file is only odd, and the user is told.
        return defaultdict(lambda: Marks(unread=True))


def _as_shown(rows: Rows, marks: Marks, most_rows: int) -> Rows:
    if not marks.shown:
        return rows
    grid = {number: list(row) for number, row in rows}
    # A formula or two, copied down beyond the last booking, make no row.
    faults = Counter(number for number, _ in marks.shown)
    for (number, column), text in marks.shown.items():
        if column < MOST_COLUMNS and (number in grid or faults[number] > 2):
            row = grid.setdefault(number, [])
            row += [""] * (column + 1 - len(row))
            row[column] = text
    return filled_rows(sorted(grid.items()), most_rows)


def _inspect_archive(data: bytes) -> None:
    """Refuses what would not fit in memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = 0
        for entry in archive.infolist():
            unpacked += entry.file_size
            if unpacked > MOST_UNPACKED_BYTES:
                limit_mb = MOST_UNPACKED_BYTES // 1024**2
                raise InputError(f"The workbook unpacks to more than {limit_mb} MB; save it as CSV")
        for name in archive.namelist():
            # Reading an entry also proves that its stated size is true.
            content = archive.read(name)
            if _is_too_sparse(content, is_ods=name == "content.xml"):
                raise InputError(
                    "A sheet has a value very far down or to the right; delete it or save as CSV"
                )


def _is_too_sparse(content: bytes, *, is_ods: bool) -> bool:
    if is_ods:
        return any(
            b"value-type" in content[found.end() : content.find(b"</table:table-row>", found.end())]
            for found in _ODS_REPEAT.finditer(content)
        )
    if not _FAR_CELL.search(content):
        return False
    columns, last_row = set(), 0
    for found in _XLSX_CELL.finditer(content):
        columns.add(found[1])
        last_row = max(last_row, int(found[2]))
    width = max((column_index_from_string(letters.decode()) for letters in columns), default=0)
    return width * last_row > _MOST_CELLS


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return trimmed(cell)
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return _moment_text(cell)


@lru_cache(maxsize=4096, typed=True)
def _moment_text(cell: object) -> str:
    if type(cell) is date and cell.year <= 1904:
        cell = datetime.combine(cell, time())
    if isinstance(cell, datetime):
        moment = (cell + timedelta(seconds=0.5)).replace(microsecond=0)
        if moment.year > 1904:
            return moment.isoformat(" ", "seconds" if moment.second else "minutes")
        # Excel gives a time with no date the first days of its calendar.
        cell = moment - datetime(1899, 12, 31) if moment.year == 1900 else moment.time()
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        days, seconds = divmod(round(cell.total_seconds()), 86_400)
        clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(
            ":00"
        )
        return f"{clock} ({days:+})" if days else clock
    return "" if cell is None else str(cell)
