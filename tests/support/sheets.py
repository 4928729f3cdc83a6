"""Reading a few typed rows under New York's settings."""

from dataclasses import replace
from datetime import date

from vspa_core import GeoPoint, Settings
from vspa_core.files.bookings.loading import load_table, read_without_doubt
from vspa_core.model.reading import ImportOptions
from vspa_core.model.settings import Site

NEW_YORK = Settings(
    depot=Site(GeoPoint(40.745, -73.94)),
    airport=Site(GeoPoint(40.77319, -73.87065)),
    timezone="America/New_York",
    date=date(2015, 12, 15),
)


def read(content, settings=NEW_YORK, **options):
    settings = replace(settings, importing=ImportOptions(**options))
    return read_without_doubt(load_table(content, settings.importing).table, settings)


def read_row(options=None, **cells):
    row = {"id": "a", "lat": "40.75", "lon": "-73.98", "passengers": "1"} | cells
    return read("\t".join(row) + "\n" + "\t".join(row.values()), **options or {})


def windows(booking, shape="%H:%M"):
    times = (booking.earliest, booking.desired_from, booking.desired_until, booking.latest)
    return " ".join(moment.strftime(shape) for moment in times)
