"""Reads 20,000 made-up rows as a booking system exports them, with every check that runs."""

import io
import random
import time
from datetime import date, datetime
from statistics import median

import xlsxwriter

from benchmarks.common import header, in_fresh_process, row
from vspa_core import GeoPoint, Settings
from vspa_core.files.bookings.loading import load_table, read_loaded
from vspa_core.files.sheets.sheet import MOST_BOOKINGS
from vspa_core.model.settings import Site

_SETTINGS = Settings(
    depot=Site(GeoPoint(40.745, -73.94)),
    airport=Site(GeoPoint(40.77319, -73.87065), "LaGuardia"),
    timezone="America/New_York",
)
_HEADERS = "Ref,Name,From,To,Lat,Lon,Adults,Children,Date,Flight,Flight time,Status,Luggage"


def _rows() -> list[list]:
    chance = random.Random(0)
    return [
        [
            f"R{n}",
            f"Guest {n}",
            *chance.sample([f"{n} Example Street", "LGA"], 2),
            round(chance.uniform(40.6, 40.74), 5),
            round(chance.uniform(-74, -73.8), 5),
            2,
            n % 2,
            date(2027, 1, 15),
            f"XX{n % 300}",
            datetime(2027, 1, 15, chance.randrange(24), chance.randrange(60)),
            "Confirmed" if n % 10 else "Cancelled",
            n % 3,
        ]
        for n in range(MOST_BOOKINGS)
    ]


def _workbook(rows: list[list], *, marked: bool) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet, struck = book.add_worksheet(), book.add_format({"font_strikeout": True})
        as_time = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        sheet.write_row(0, 0, _HEADERS.split(","))
        for number, cells in enumerate(rows, start=1):
            sheet.write_row(number, 0, cells)
            sheet.write_datetime(number, 10, cells[10], as_time)
            if marked and number % 3 == 0:
                sheet.set_row(number, options={"hidden": True})
            if marked and number % 100 == 1:
                sheet.write(number, 1, cells[1], struck)
    return content.getvalue()


def _read(content: bytes) -> float:
    started = time.perf_counter()
    read_loaded(load_table(content, _SETTINGS.importing, _SETTINGS), _SETTINGS)
    return time.perf_counter() - started


def main() -> None:
    rows = _rows()
    header("File", "Seconds, median of 5", "Slowest", "Peak MB")
    for name, content in (
        ("CSV", "\n".join([_HEADERS, *(",".join(map(str, cells)) for cells in rows)]).encode()),
        ("xlsx", _workbook(rows, marked=False)),
        ("xlsx with hidden and struck-out rows", _workbook(rows, marked=True)),
    ):
        seconds, peaks_mb = zip(*(in_fresh_process(_read, content) for _ in range(5)), strict=True)
        row(name, f"{median(seconds):.2f}", f"{max(seconds):.2f}", f"{max(peaks_mb):.0f}")


if __name__ == "__main__":
    main()
