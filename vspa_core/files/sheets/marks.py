"""What the fast workbook reader leaves out: hidden rows, struck-out cells, errors and formats."""

import io
import re
import zipfile
from collections.abc import Callable
from datetime import datetime
from xml.etree import ElementTree

import openpyxl
import xlrd
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.styles.stylesheet import Stylesheet
from openpyxl.utils import get_column_letter

from vspa_core.files.sheets.sheet import MOST_COLUMNS, Marks, Position

_HIDDEN_ROW = re.compile(rb"""row [^<>]{0,300}hidden=["'](?:1|true)""")
_PLACED_CELL = re.compile(rb'<c r="[^<>]*+(?:(?<=/)>|>(?:[^<]++|<(?!/c>|c ))*+</c>)')
_LONGEST_CELL_HEAD = 400  # bytes up to its style, its type or its formula
_BARE_ROW = re.compile(rb"<row (?![^<>]*hidden=.[1t])[^<>]*+></row>")
_UNNUMBERED_ROW = re.compile(rb'<row\b(?! r=")')
_FORMULA = re.compile(rb"<f\b[^<>]*+(?:(?<=/)>|>[^<]*+</f>)")
_NO_STRINGS = b'<sst xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"/>'
_ODS_SIGNS = re.compile(rb'-spanned=|:visibility=|line-through-style="(?!none)|:formula=')
_TABLE, _STYLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "style", "office", "text")
)
_UNSAVED = "#FORMULA with no saved value"


def _fault(what: str, position: Position) -> str:
    return f"{what} in cell {get_column_letter(position[1] + 1)}{position[0]}"


def _is_padded(number_format: str) -> bool:
    return len(number_format) > 1 and set(number_format) == {"0"}


def _shows_hours(number_format: str) -> bool:
    return "h:m" in number_format.lower().replace("\\", "")


def _note_format(marks: Marks, position: Position, value: object, number_format: str) -> None:
    """An id stored as 71 and shown as 0071 is 0071, and a date shown with hours is midnight."""
    if isinstance(value, int | float) and _is_padded(number_format) and value % 1 == 0:
        marks.shown[position] = str(int(value)).zfill(len(number_format))
    elif isinstance(value, datetime) and value.year > 1904 and _shows_hours(number_format):
        marks.shown[position] = f"{value:%Y-%m-%d %H:%M:%S}".removesuffix(":00")


def xlsx_marks(archive: zipfile.ZipFile) -> dict[str, Marks]:
    if (thin := _thinned(archive)) is None:
        return {}
    found = {}
    for sheet in openpyxl.load_workbook(thin, keep_links=False).worksheets:
        marks = found[sheet.title] = Marks()
        marks.hidden_rows = {number for number, row in sheet.row_dimensions.items() if row.hidden}
        # iter_rows would make an object for every gap between the cells.
        for (row, column), cell in sheet._cells.items():
            position = row, column - 1
            if cell.font.strike:
                marks.struck.add(position)
            if cell.data_type in ("e", "f"):
                what = cell.value if cell.data_type == "e" else _UNSAVED
                marks.shown[position] = _fault(what, position)
            elif not isinstance(cell.value, datetime) or cell.value.time() == datetime.min.time():
                _note_format(marks, position, cell.value, cell.number_format)
    return found


def _thinned(archive: zipfile.ZipFile) -> io.BytesIO | None:
    """openpyxl needs seconds for a large sheet, so it gets only the cells with something to tell.

    Of formulas, only those with no saved value stay. None when nothing is left.
    """
    parts = {name: archive.read(name) for name in archive.namelist() if "sheets/_rels" not in name}
    sheets = [name for name in parts if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)]
    values = b"".join(parts[name] for name in sheets)
    # A program that cannot calculate may save 0 for every formula.
    only_zeros = b"fullCalcOnLoad" in parts.get("xl/workbook.xml", b"") and not re.search(
        rb"</f><v>(?!0?</v>)", values
    )
    no_value = rb"(?:<v ?/>|<v>%s</v>)?</c>" % (b"0?" if only_zeros else b"")
    unsaved = re.compile(_FORMULA.pattern + no_value)
    signs = [re.compile(rb' t="e"'), unsaved, *_telling_styles(parts.get("xl/styles.xml"))]
    signs = [sign for sign in signs if sign.search(values)]
    if not signs and not _HIDDEN_ROW.search(values):
        return None

    def kept(cell: bytes) -> bytes:
        if unsaved.search(cell) and b' t="str"' not in cell:
            return cell
        cell = _FORMULA.sub(b"", cell)
        return re.sub(rb"<v>\d+</v>", b"", cell) if b' t="s"' in cell else cell

    for name in sheets:
        rows = _only_cells(parts[name], signs, kept)
        if not _UNNUMBERED_ROW.search(rows):
            rows = _BARE_ROW.sub(b"", rows)
        # What follows the rows, such as merged ranges, is not needed and can be vast.
        parts[name] = re.sub(rb"(</(\w+:|)sheetData>).*", rb"\1</\2worksheet>", rows, flags=re.S)
    if "xl/sharedStrings.xml" in parts and not any(
        re.search(rb"""t=["']s["'][^<>]*><(\w+:)?v>""", parts[name]) for name in sheets
    ):
        parts["xl/sharedStrings.xml"] = _NO_STRINGS
    thin = io.BytesIO()
    with zipfile.ZipFile(thin, "w") as copy:
        for name, content in parts.items():
            copy.writestr(name, content)
    return thin


def _only_cells(
    sheet: bytes, signs: list[re.Pattern[bytes]], kept: Callable[[bytes], bytes]
) -> bytes:
    """Drops each placed cell that has none of the signs, and passes the others through `kept`."""
    pieces, done = list[bytes](), 0
    for at in sorted(found.start() for sign in signs for found in sign.finditer(sheet)):
        start = sheet.rfind(b'<c r="', max(done, at - _LONGEST_CELL_HEAD), at)
        if start >= 0 and (cell := _PLACED_CELL.match(sheet, start)) and cell.end() > at:
            pieces += _PLACED_CELL.sub(b"", sheet[done:start]), kept(cell[0])
            done = cell.end()
    return b"".join([*pieces, _PLACED_CELL.sub(b"", sheet[done:])])


def _telling_styles(content: bytes | None) -> list[re.Pattern[bytes]]:
    """Patterns for a cell that is struck out or padded, and for a whole day shown with hours."""
    if content is None:
        return []
    styles = Stylesheet.from_tree(ElementTree.fromstring(content))
    formats = BUILTIN_FORMATS | dict(enumerate(styles.number_formats, start=164))
    always, timed = [], []
    for number, style in enumerate(styles.cell_styles):
        shown = formats.get(style.numFmtId, "")
        if _is_padded(shown) or any(font.strike for font in styles.fonts[style.fontId :][:1]):
            always.append(b"%d" % number)
        elif _shows_hours(shown):
            timed.append(b"%d" % number)
    whole_day = rb"[^<>]*>(?:%s)?<v>\d{5}(?:\.0)?</v>" % _FORMULA.pattern
    return [
        re.compile(rb' s="(?:%s)"%s' % (b"|".join(numbers), rest))
        for numbers, rest in ((always, b""), (timed, whole_day))
        if numbers
    ]


def xls_marks(data: bytes) -> dict[str, Marks]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    styles = [
        (book.font_list[style.font_index].struck_out, book.format_map[style.format_key].format_str)
        for style in book.xf_list
    ]
    found = {}
    for sheet in book.sheets():
        marks = found[sheet.name] = Marks()
        marks.hidden_rows = {index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden}
        for index, row in enumerate(sheet.get_rows()):
            for column, cell in enumerate(row):
                position, (is_struck, shown) = (index + 1, column), styles[cell.xf_index]
                if is_struck:
                    marks.struck.add(position)
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    marks.shown[position] = _fault(xlrd.error_text_from_code[cell.value], position)
                elif cell.ctype == xlrd.XL_CELL_NUMBER:
                    _note_format(marks, position, cell.value, shown or "")
                elif cell.ctype == xlrd.XL_CELL_DATE and cell.value % 1 == 0 and cell.value < 1e5:
                    day = xlrd.xldate_as_datetime(cell.value, book.datemode)
                    _note_format(marks, position, day, shown or "")
    return found


def ods_marks(archive: zipfile.ZipFile) -> dict[str, Marks]:
    """Read here, as the one library for the format takes minutes over a large sheet."""
    if not _ODS_SIGNS.search(content := archive.read("content.xml")):
        return {}
    found, struck_styles, marks, number = {}, set[str | None](), Marks(), 1
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if element.tag == f"{_STYLE}style":
            if any(p.get(f"{_STYLE}text-line-through-style", "none") != "none" for p in element):
                struck_styles.add(element.get(f"{_STYLE}name"))
        elif element.tag == f"{_TABLE}table-row":
            repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            if any(len(cell) or cell.get(f"{_TABLE}formula") for cell in element):
                for copy in range(number, number + min(repeats, 100)):
                    _note_ods_row(marks, copy, element, struck_styles)
            number += repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            found[element.get(f"{_TABLE}name", "")], marks, number = marks, Marks(), 1
    return found


def _note_ods_row(
    marks: Marks, number: int, row: ElementTree.Element, struck_styles: set[str | None]
) -> None:
    if row.get(f"{_TABLE}visibility", "visible") != "visible":
        marks.hidden_rows.add(number)
    column = 0
    for cell in row:
        repeats, height, width = (
            int(cell.get(f"{_TABLE}number-{what}", 1))
            for what in ("columns-repeated", "rows-spanned", "columns-spanned")
        )
        position, text = (number, column), "".join(cell.itertext())
        if height > 1 or width > 1:
            marks.merged.append((position, (number + height - 1, column + width - 1)))
        styled = [
            cell.get(f"{_TABLE}style-name"),
            *(p.get(f"{_TEXT}style-name") for p in cell.iter()),
        ]
        if not struck_styles.isdisjoint(styled):
            marks.struck |= {
                (number, c) for c in range(column, min(column + repeats, MOST_COLUMNS))
            }
        if cell.get(f"{_TABLE}formula"):
            if text.startswith(("#", "Err:")):
                marks.shown[position] = _fault(f"#{text.lstrip('#')}", position)
            elif not len(cell) and not cell.get(f"{_OFFICE}value-type"):
                marks.shown[position] = _fault(_UNSAVED, position)
        column += repeats
