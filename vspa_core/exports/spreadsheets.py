"""CSV and Excel files in which text stays text."""

import csv
import io
import re
from collections.abc import Mapping
from datetime import datetime

import xlsxwriter

from vspa_core.day.paperwork import Paperwork
from vspa_core.exports import tables
from vspa_core.exports.tables import Cell, Table
from vspa_core.files.bookings.loading import BOOKINGS_SHEET

# What Excel would run as a formula, or would turn into a number that looks different.
_AT_RISK = re.compile(r"[=+\-@'＝＋－＠]|0\d+$|\d{12,}$|\d+[eE]\d+$")
# Where an Excel that expects semicolons would start a formula, as it ignores the quotes.
_SPLIT_RISK = re.compile(r'(?<=[;\t\n\r])(?=[ "]*[=+\-@＝＋－＠])')
_PLAIN_NEGATIVE = re.compile(r"-\d+\.\d+")


def csv_bytes(table: Table) -> bytes:
    """A leading tab, or a zero-width space within, keeps text as typed. The importer drops both."""

    def written(cell: Cell) -> Cell:
        if isinstance(cell, datetime):
            return f"{cell:%Y-%m-%d %H:%M}"
        if not isinstance(cell, str) or _PLAIN_NEGATIVE.fullmatch(cell):
            return cell
        return ("\t" if _AT_RISK.match(cell) else "") + _SPLIT_RISK.sub("\u200b", cell)

    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([*map(written, row)] for row in (table.columns, *table.rows))
    return text.getvalue().encode("utf-8-sig")


def workbook_bytes(sheets: Mapping[str, Table]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "remove_timezone": True}) as book:
        heading = book.add_format({"bold": True, "bottom": 1})
        as_time = book.add_format({"num_format": "yyyy-mm-dd hh:mm", "align": "left"})
        as_text = book.add_format({"num_format": "@"})
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for column, header in enumerate(table.columns):
                sheet.write_string(0, column, header, heading)
                shown = (
                    len(str(row[column])[: 16 if isinstance(row[column], datetime) else 50])
                    for row in table.rows[:200]
                )
                sheet.set_column(column, column, max([len(header), *shown]) + 2)
            for line, row in enumerate(table.rows, start=1):
                for column, cell in enumerate(row):
                    if isinstance(cell, datetime):
                        sheet.write_datetime(line, column, cell, as_time)
                    elif not isinstance(cell, str):
                        sheet.write_number(line, column, cell)
                    elif cell.startswith("<r>"):
                        # XlsxWriter would take it for its own rich-text markup.
                        sheet.write_rich_string(line, column, cell[:1], as_text, cell[1:])
                    elif cell:
                        sheet.write_string(line, column, cell, as_text)
    return content.getvalue()


def plan_workbook(paper: Paperwork) -> bytes:
    return workbook_bytes(
        {
            "Summary": tables.summary_table(paper),
            "Trips": tables.trips_table(paper),
            "Stops": tables.stops_table(paper),
            "Unserved": tables.unserved_table(paper),
            BOOKINGS_SHEET: tables.bookings_table(paper.table),
        }
    )


def plan_csv(paper: Paperwork) -> bytes:
    return csv_bytes(tables.stops_table(paper, with_unserved=True))
