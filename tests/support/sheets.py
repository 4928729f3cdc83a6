"""Reading a few typed rows under New York's settings."""

import io
from dataclasses import replace
from datetime import date

import openpyxl

from vspa_core import GeoPoint, Settings
from vspa_core.files.bookings.loading import load_table, read_loaded, read_without_doubt
from vspa_core.model.reading import ImportOptions
from vspa_core.model.settings import Site

NEW_YORK = Settings(
    depot=Site(GeoPoint(40.745, -73.94)),
    airport=Site(GeoPoint(40.77319, -73.87065)),
    timezone="America/New_York",
    date=date(2015, 12, 15),
)
UNDATED = replace(NEW_YORK, date=None, airport=replace(NEW_YORK.airport, name="LaGuardia"))
# Far enough ahead never to be in the past.
DAY = "2099-01-15"


def read(content, settings=NEW_YORK, **options):
    settings = replace(settings, importing=ImportOptions(**options))
    return read_without_doubt(load_table(content, settings.importing).table, settings)


def read_row(options=None, **cells):
    row = {"id": "a", "lat": "40.75", "lon": "-73.98", "passengers": "1"} | cells
    return read("\t".join(row) + "\n" + "\t".join(row.values()), **options or {})


def windows(booking, shape="%H:%M"):
    times = (booking.earliest, booking.desired_from, booking.desired_until, booking.latest)
    return " ".join(moment.strftime(shape) for moment in times)


def filled_in(text):
    """@P is a door, and @T a flight's time."""
    return text.replace("@P", "40.758,-73.9855").replace("@T", f"{DAY} 12:00")


def notices(content, settings=UNDATED, **options):
    return " ".join(read_untidy(content, settings, **options).notices)


def read_untidy(content, settings=UNDATED, **options):
    """As the command line reads it."""
    content = filled_in(content) if isinstance(content, str) else content
    settings = replace(settings, importing=ImportOptions(**options))
    return read_loaded(load_table(content, settings.importing, settings), settings)


def with_column(header, *cells):
    """Rows a, b, c … that are in order but for one more column."""
    rows = (f'{key},@P,1,@T,"{cell}"' for key, cell in zip("abcdefghijkl", cells, strict=False))
    return "\n".join([f'id,lat,lon,pax,flight_time,"{header}"', *rows])


def outcomes(reading):
    """Each row's direction, or else "left out" or "unserved", in the order of the ids."""
    found = {booking.id: booking.direction for booking in reading.bookings}
    found |= {u.id: "left out" if u.cancelled else "unserved" for u in reading.unusable}
    return [found[key] for key in sorted(found)]


def flights(reading):
    return {b.id: f"{b.direction} {b.flight_time:%d %H:%M}" for b in reading.bookings}


def workbook(**sheets):
    """The workbook, and a function that gives its bytes."""
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book, lambda: (book.save(content), content.getvalue())[1]
