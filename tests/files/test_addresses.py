import threading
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

REFUSALS = {
    "busy": (429, {}, ("Retry-After", "40")),
    "closed": (503, {}, ("Retry-After", "Fri, 01 Jan 2100 00:00:00 GMT")),
    "banned": (403, {}),
    "broken": (500, {}),
    "garbled": (200, {"error": "?"}),
}


def match(lat, rank=30):
    return {"lat": str(lat), "lon": "-73.98", "display_name": "Somewhere", "place_rank": rank}


def nominatim(path):
    address = parse_qs(urlsplit(path).query)["q"][0]
    if address == "slow":
        time.sleep(2.5)
    if refusal := REFUSALS.get(address.split()[0]):
        return refusal
    return 200, {
        "house": [match(40.75)],
        "town": [match(40.7, 16)],
        "unranked": [match(40.7, None)],
        "twins": [match(40.7), match(40.8)],
    }.get(address, [])


@pytest.fixture
def look_up(monkeypatch):
    monkeypatch.setattr(geocoder, "SPACING_S", 0.05)
    monkeypatch.setattr(geocoder, "TIMEOUT_S", 2)
    monkeypatch.setattr(geocoder, "_opens_at", {})
    store = Store(None)
    with stand_in(nominatim) as (url, asked):
        settings = replace(NEW_YORK, geocoding=Geocoding(enabled=True, url=url))
        yield lambda *texts, **more: (
            geocoder.geocode(texts, settings, on_found=lambda k: store.remember([k]), **more),
            store.places(),
            asked,
        )


def test_nothing_is_sent_until_it_is_turned_on():
    with stand_in(nominatim) as (url, asked), pytest.raises(InputError, match="off"):
        geocoder.geocode(["house"], replace(NEW_YORK, geocoding=Geocoding(url=url)), on_found=print)
    assert asked == []


def test_requests_keep_to_the_usage_policy_and_doubts_are_flagged(look_up):
    _, kept, asked = look_up("HOUSE ", "house", "town", "twins", "unranked")
    assert {key: bool(known.doubt) for key, known in kept.items()} == {
        "house": False,
        "town": True,
        "twins": True,
        "unranked": True,
    }
    assert len(asked) == 4
    assert all(
        "VSPA" in headers["User-Agent"] and "bounded=1" in path and "format=jsonv2" in path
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


@pytest.mark.parametrize("address", ["busy", "closed"])
def test_a_request_to_rest_is_obeyed_without_blocking_even_by_the_next_run(look_up, address):
    assert "try again in" in look_up(address, "house")[0].stopped
    geocoder._opens_at.clear()  # as in a new process
    lookup, _, asked = look_up("house")
    assert (len(asked), "try again in" in lookup.stopped) == (1, True)


def test_each_failure_is_called_by_its_name(look_up):
    lookup, _, asked = look_up("garbled", "broken", "banned", "house")
    causes = "cannot be read", "HTTP 500", "refuses this computer (HTTP 403)"
    assert all(cause in said for cause, said in zip(causes, lookup.failed.values(), strict=True))
    assert len(asked) == 3


def test_a_miss_is_sent_once_and_not_kept_as_text(look_up, home):
    look_up("Nowhere Lane")
    lookup, _, asked = look_up("nowhere lane")
    assert (len(asked), "nothing" in lookup.failed["nowhere lane"]) == (1, True)
    assert not any(b"owhere" in file.read_bytes() for file in home.iterdir())


def test_phones_and_email_addresses_are_not_sent(look_up):
    lookup, _, asked = look_up("house, +1 212 555 0100", "house tel. 212-555-0100 a@example.com")
    assert (len(lookup.found), any("555" in path for path, _, _ in asked)) == (2, False)


def test_the_public_server_gets_four_requests_a_minute_and_the_wait_can_be_cancelled(
    look_up, monkeypatch
):
    class Impatient(threading.Event):
        def wait(self, timeout):
            waits.append(timeout)
            return timeout > 0

    waits = []
    monkeypatch.setattr(geocoder, "PUBLIC_HOST", "127.0.0.1")
    lookup, _, asked = look_up("house", "town", cancel=Impatient())
    assert (len(asked), lookup.failed, geocoder.PUBLIC_SPACING_S) == (1, {}, 15)
    assert 1 < waits[-1] <= 15


def test_the_user_is_told_where_addresses_go():
    told = geocoder.notice(NEW_YORK, 20)
    assert all(words in told for words in ("public server", "5 min", "no personal data"))
    own = replace(NEW_YORK, geocoding=Geocoding(url="https://places.example.com"))
    assert "homes, to places.example.com" in geocoder.notice(own, 20)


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
