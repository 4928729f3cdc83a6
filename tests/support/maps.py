"""A made-up island as an .osm.pbf, with the kinds of name that trip a search."""

from itertools import count

import osmium
from osmium.osm import mutable

from vspa_core import GeoPoint

NORTHPORT, SOUTHBY = (36.09, 14.05), (36.01, 14.05)
SHORE = [(36.0, 14.0), (36.0, 14.1), (36.1, 14.1), (36.1, 14.0), (36.0, 14.0)]
HOTELS = {
    "Hôtel Ġardinja": (36.091, 14.041),
    "The Seabreeze Resort & Spa": (36.092, 14.061),
    "St. Brendan's Guest House": (36.012, 14.041),
    "Meridian Blue Resort": (36.088, 14.071),
    "Meridian Blue Sands": (36.012, 14.071),
    "Kingfisher Testland": (36.05, 14.02),
    "Marina Hotel": (36.085, 14.045),
    "Southby Hotel": (36.015, 14.03),
    "home": (36.05, 14.08),
    "<b>{{7*7}}</b> Lodge": (36.06, 14.08),
}
GRANDS = (36.095, 14.052), (36.005, 14.052)
STREETS = [
    ({"name": "Church Street"}, [(36.089, 14.046), (36.089, 14.054)]),
    ({"name": "Church Street"}, [(36.011, 14.046), (36.011, 14.054)]),
    ({"name": "Church Square"}, [(36.08, 14.05), (36.08, 14.051)]),
    ({"name": "Triq it-Torri", "name:en": "Tower Road"}, [(36.092, 14.058), (36.092, 14.064)]),
    ({"name": "Müllerstraße"}, [(36.02, 14.06), (36.02, 14.064)]),
    ({"name": "West 42nd Street"}, [(36.03, 14.06), (36.03, 14.064)]),
    ({"name": "Long Lane"}, [(36.045, 14.09), (36.055, 14.09)]),
    ({"name": "桃仙大街"}, [(36.04, 14.06), (36.04, 14.064)]),
]
HOUSES = {
    ("12", "Church Street", "Northport"): (36.0891, 14.047),
    ("12", "Church Street", "Southby"): (36.0111, 14.053),
    ("30", "Church Street", "Southby"): (36.0111, 14.047),
    ("7", "Triq it-Torri", ""): (36.0921, 14.0585),
    ("7A", "Triq it-Torri", ""): (36.0921, 14.0635),
    ("9", "Long Lane", ""): (36.045, 14.0901),
    ("9;11", "Long Lane", ""): (36.055, 14.0901),
    ("5", "Müllerstraße", ""): (36.0201, 14.0605),
    ("350", "West 42nd Street", ""): (36.0301, 14.0605),
}


def write_map(path, nodes=(), ways=()):
    """`nodes` are (tags, spot), and `ways` are (tags, spots)."""
    ids = count(1)
    spots = {spot: next(ids) for _, line in ways for spot in line}
    with osmium.SimpleWriter(path, overwrite=True) as writer:
        for spot, key in sorted(spots.items(), key=lambda item: item[1]):
            writer.add_node(mutable.Node(id=key, location=spot[::-1]))
        for tags, spot in nodes:
            writer.add_node(mutable.Node(id=next(ids), location=spot[::-1], tags=tags))
        for tags, line in ways:
            writer.add_way(mutable.Way(id=next(ids), nodes=[spots[s] for s in line], tags=tags))
    return path


def island(path):
    def house(number, street, town):
        tags = {"addr:housenumber": number, "addr:street": street}
        return tags | ({"addr:city": town} if town else {})

    nodes = [
        ({"place": "country", "name": "Testland"}, (36.05, 14.05)),
        ({"place": "town", "name": "Northport"}, NORTHPORT),
        ({"place": "town", "name": "Southby"}, SOUTHBY),
        ({"amenity": "restaurant", "name": "Marisa"}, (36.02, 14.02)),
        ({"amenity": "hospital", "name": "Mercy Hospital"}, (36.07, 14.03)),
        *(({"tourism": "hotel", "name": name}, spot) for name, spot in HOTELS.items()),
        *(({"tourism": "hotel", "name": "Grand Hotel"}, spot) for spot in GRANDS),
        *((house(*address), spot) for address, spot in HOUSES.items()),
    ]
    ways = [
        ({"natural": "coastline"}, SHORE),
        ({"highway": "primary"}, [NORTHPORT, SOUTHBY]),
        *(({"highway": "residential", **tags}, line) for tags, line in STREETS),
    ]
    return write_map(path, nodes, ways)


def settings_text(map_file=""):
    return (
        'date = 2026-06-15\ntimezone = "Europe/Malta"\n'
        "[depot]\nlat = 36.05\nlon = 14.05\n"
        '[airport]\ncode = "TST"\nlat = 36.03\nlon = 14.03\n'
        f"[map]\nfile = '{map_file}'\n"
    )


def spot(place: GeoPoint):
    return round(place.lat, 4), round(place.lon, 4)
