import time
from dataclasses import replace
from itertools import pairwise
from urllib.parse import parse_qs, urlsplit

import pytest
from support.servers import stand_in
from support.sheets import NEW_YORK

from vspa_core import GeoPoint
from vspa_core.addresses import geocoder
from vspa_core.addresses.book import KnownPlace, from_book
from vspa_core.errors import InputError
from vspa_core.files.bookings.table import BookingTable
from vspa_core.model.reading import Geocoding
from vspa_core.store.store import Store


def match(lat, rank=30):
    return {"lat": str(lat), "lon": "-73.98", "display_name": "Somewhere", "place_rank": rank}


def nominatim(path):
    address = parse_qs(urlsplit(path).query)["q"][0]
    if address == "slow":
        time.sleep(0.6)
    if address.startswith(("busy", "broken")):
        return (429 if address == "busy" else 500), {}
    return 200, {
        "house": [match(40.75)],
        "town": [match(40.7, 16)],
        "twins": [match(40.7), match(40.8)],
    }.get(address, [])


@pytest.fixture
def look_up(monkeypatch):
    monkeypatch.setattr(geocoder, "SPACING_S", 0.05)
    monkeypatch.setattr(geocoder, "TIMEOUT_S", 0.3)
    store = Store(None)
    with stand_in(nominatim) as (url, asked):
        settings = replace(NEW_YORK, geocoding=Geocoding(enabled=True, url=url))
        yield lambda *texts: (
            geocoder.geocode(texts, settings, on_found=lambda k: store.remember([k])),
            store.places(),
            asked,
        )


def test_nothing_is_sent_until_it_is_turned_on():
    with stand_in(nominatim) as (url, asked), pytest.raises(InputError, match="off"):
        geocoder.geocode(["house"], replace(NEW_YORK, geocoding=Geocoding(url=url)), on_found=print)
    assert asked == []


def test_requests_keep_to_the_usage_policy_and_doubts_are_flagged(look_up):
    _, kept, asked = look_up("HOUSE ", "house", "town", "twins")
    assert {key: bool(known.doubt) for key, known in kept.items()} == {
        "house": False,
        "town": True,
        "twins": True,
    }
    assert len(asked) == 3
    assert all(
        "VSPA" in headers["User-Agent"] and "bounded=1" in path and "viewbox=" in path
        for path, headers, _ in asked
    )
    assert all(later[2] - earlier[2] >= 0.05 for earlier, later in pairwise(asked))


def test_failures_are_not_kept_and_lose_no_finished_work(look_up):
    lookup, kept, asked = look_up("nowhere", "slow", "house", "busy", "town")
    assert kept.keys() == {"house"}
    assert "nothing" in lookup.failed["nowhere"]
    assert "did not answer" in lookup.failed["slow"]
    assert "fewer requests" in lookup.stopped
    assert not any("town" in path for path, _, _ in asked)


def test_a_dead_server_is_not_asked_for_every_address(look_up):
    lookup, _, asked = look_up(*(f"broken {number}" for number in range(20)))
    assert (len(asked), bool(lookup.stopped)) == (3, True)


def test_the_address_book_places_rows_near_this_airport_only():
    store = Store(None)
    store.remember(
        [
            KnownPlace("1 Main St.", GeoPoint(40.7, -74), pinned=True),
            KnownPlace("2 Main St", GeoPoint(52, 13)),
        ]
    )
    table = BookingTable().changed(
        {}, [{"id": "a", "address": "1  MAIN st"}, {"id": "b", "address": "2 Main St"}]
    )
    assert [record["lat"] for record in from_book(table, store, NEW_YORK).records.values()] == [
        "40.7",
        "",
    ]
