"""xlsx, xls and ods workbooks."""

import io
import re
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
from openpyxl.utils import column_index_from_string
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from vspa_core.errors import InputError
from vspa_core.files.sheets.sheet import MOST_UNPACKED_BYTES, Sheet, filled_rows, trimmed

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# The reader holds a full rectangle up to the farthest cell that has a value.
_MOST_CELLS = 10_000_000
_XLSX_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,7})"[^<>]{0,200}(?<!/)>')
_ODS_REPEAT = re.compile(rb'number-rows-repeated="\d{5,}"')
_ZERO_PADDED = re.compile(rb'formatCode="0{2,}"')


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(data: bytes) -> list[Sheet]:
    """Every visible sheet that is not empty."""
    try:
        padded = data.startswith(_ZIP) and _inspect_archive(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        grids = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names
        }
        if padded:
            _pad_numbers(data, grids)
    except InputError:
        raise
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the reader is no Exception.
        raise InputError(
            "The workbook cannot be opened: it is damaged, has a password, or is no spreadsheet"
        ) from error
    sheets = (
        Sheet(filled_rows((n, [*map(_text, row)]) for n, row in enumerate(grid, start=1)), name)
        for name, grid in grids.items()
    )
    return [sheet for sheet in sheets if sheet.rows]


def _inspect_archive(data: bytes) -> bool:
    """Refuses what would not fit in memory. Says whether some numbers show leading zeros."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = 0
        for entry in archive.infolist():
            unpacked += entry.file_size
            if unpacked > MOST_UNPACKED_BYTES:
                limit_mb = MOST_UNPACKED_BYTES // 1024**2
                raise InputError(f"The workbook unpacks to more than {limit_mb} MB; save it as CSV")
        names = archive.namelist()
        for name in names:
            # Reading an entry also proves that its stated size is true.
            content = archive.read(name)
            if _is_too_sparse(content, is_ods=name == "content.xml"):
                raise InputError(
                    "A sheet has a value very far down or to the right; delete it or save as CSV"
                )
        return "xl/styles.xml" in names and bool(_ZERO_PADDED.search(archive.read("xl/styles.xml")))


def _is_too_sparse(content: bytes, *, is_ods: bool) -> bool:
    if is_ods:
        return any(
            b"value-type" in content[found.end() : content.find(b"</table:table-row>", found.end())]
            for found in _ODS_REPEAT.finditer(content)
        )
    columns, last_row = set(), 0
    for found in _XLSX_CELL.finditer(content):
        columns.add(found[1])
        last_row = max(last_row, int(found[2]))
    width = max((column_index_from_string(letters.decode()) for letters in columns), default=0)
    return width * last_row > _MOST_CELLS


def _pad_numbers(data: bytes, grids: dict[str, list[list]]) -> None:
    """An id stored as 71 and shown as 0071 is 0071. Only openpyxl tells how a cell is shown."""
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for name, grid in grids.items():
        for row, cells in zip(grid, book[name].iter_rows(min_row=1, min_col=1), strict=False):
            for column, cell in enumerate(cells[: len(row)]):
                shown = cell.number_format or ""
                if isinstance(cell.value, int) and len(shown) > 1 and set(shown) == {"0"}:
                    row[column] = str(cell.value).zfill(len(shown))


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return trimmed(cell)
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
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
