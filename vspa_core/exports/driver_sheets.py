"""Printable HTML, one page for each vehicle. The browser's own fonts print any script."""

from collections.abc import Collection
from functools import cache
from itertools import groupby
from pathlib import Path
from urllib.parse import urlencode

from jinja2 import Template

from vspa_core.day.paperwork import Paperwork, Run
from vspa_core.files.gcj02 import to_gcj02
from vspa_core.model.place import GeoPoint, Place

_MOST_WAYPOINTS = 9  # in one Google Maps link


@cache
def _template() -> Template:
    source = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
    return Template(source, autoescape=True, trim_blocks=True, lstrip_blocks=True)


def navigation_links(run: Run) -> list[str]:
    """From wherever the driver is, through the stops, to the airport; in parts if long."""
    points = [f"{p.lat:.6f},{p.lon:.6f}" for p in run.route[1:] if isinstance(p, GeoPoint)]
    links = []
    for first in range(0, len(points), _MOST_WAYPOINTS + 1):
        *through, end = points[first : first + _MOST_WAYPOINTS + 1]
        query = {
            "api": 1,
            "travelmode": "driving",
            "destination": end,
            "waypoints": "|".join(through),
        }
        links.append(f"https://www.google.com/maps/dir/?{urlencode(query)}")
    return links


def _amap_link(place: Place) -> str:
    assert isinstance(place, GeoPoint)
    shifted = to_gcj02(place)
    return f"https://uri.amap.com/navigation?to={shifted.lon:.6f},{shifted.lat:.6f}&mode=car"


def _coordinates(place: Place) -> str:
    if isinstance(place, GeoPoint):
        return f"{place.lat:.5f}, {place.lon:.5f}"
    return f"x {place.x:g}, y {place.y:g}"


def driver_sheets(paper: Paperwork, only: Collection[str] | None = None) -> str:
    runs = [run for run in paper.runs if only is None or run.vehicle.id in only]
    settings = paper.settings
    in_china = settings.timezone == "Asia/Shanghai" or settings.importing.coordinates == "gcj02"
    return _template().render(
        title=paper.title,
        settings=settings,
        vehicles=[list(own) for _, own in groupby(runs, lambda run: run.vehicle.id)],
        navigation_links=navigation_links,
        amap_link=_amap_link if in_china and settings.on_globe else None,
        coordinates=_coordinates,
    )
