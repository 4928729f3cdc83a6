import time
from dataclasses import replace

import pytest
import requests
from support.builders import shared_day
from support.servers import free_port, stand_in

from vspa_core import GeoPoint, check_plan, solve, travel
from vspa_core.errors import InputError, ServiceError
from vspa_core.model.settings import Site
from vspa_core.travel import osrm_client


def malta(url):
    bookings, settings = shared_day("malta/bookings.csv", "malta/settings.toml")
    return list(bookings), replace(settings, travel=replace(settings.travel, osrm_url=url))


@pytest.fixture
def relay(malta_roads):
    """The real server, with its requests recorded."""

    def forward(path):
        reply = requests.get(malta_roads + path, timeout=30)
        return reply.status_code, reply.json()

    with stand_in(forward) as served:
        yield served


def test_a_trip_is_as_long_as_the_route_that_osrm_drives(malta_roads):
    bookings, settings = malta(malta_roads)
    plan = solve(bookings, settings, time_limit_s=1)
    assert (plan.unserved, check_plan(plan, bookings, settings)) == ((), ())
    places, trip = {b.id: b.place for b in bookings}, plan.vehicles[0].trips[0]
    route = [settings.depot.place, *map(places.get, trip.booking_ids), settings.airport.place]
    path = ";".join(f"{place.lon},{place.lat}" for place in route)
    driven = requests.get(
        f"{malta_roads}/route/v1/driving/{path}?continue_straight=false", timeout=30
    ).json()
    assert trip.distance_km == pytest.approx(driven["routes"][0]["distance"] / 1000, rel=0.01)


def test_a_pickup_at_sea_is_unserved_and_the_rest_are_planned(malta_roads):
    bookings, settings = malta(malta_roads)
    bookings[0] = replace(bookings[0], place=GeoPoint(35.98, 14.6))
    plan = solve(bookings[:20], settings, method="savings")
    assert [entry.id for entry in plan.unserved] == [bookings[0].id]
    assert "nearest road is" in plan.unserved[0].reason


def test_an_airport_off_the_map_is_refused(malta_roads):
    bookings, settings = malta(malta_roads)
    with pytest.raises(InputError, match=r"airport is .* km from the nearest road"):
        solve(bookings, replace(settings, airport=Site(GeoPoint(37.47, 15.07))))


def test_only_what_an_edit_changed_is_fetched(relay):
    url, asked = relay
    bookings, settings = malta(url)
    solve(bookings, settings, method="savings")
    asked.clear()
    solve(bookings, settings.with_service(alpha=0.3, beta=2), method="savings")
    travel._atlas.cache_clear()  # as after a restart
    solve(bookings, settings, method="savings")
    assert asked == []
    bookings[7] = replace(bookings[7], place=GeoPoint(35.9, 14.48))
    solve(bookings, settings, method="savings")
    sides = [[part.count(";") + 1 for part in path.split("&")[1:]] for path, _, _ in asked]
    assert 0 < sum(rows * columns for rows, columns in sides) <= 2 * len(bookings) + 4


def test_a_pickup_with_no_road_to_the_airport_is_unserved(malta_roads):
    def without_ferry(path):
        answer = requests.get(malta_roads + path, timeout=30).json()
        for name in ("distances", "durations"):
            for row, source in zip(answer[name], answer["sources"], strict=True):
                for column, end in enumerate(answer["destinations"]):
                    if (source["location"][1] > 36) != (end["location"][1] > 36):
                        row[column] = None
        return 200, answer

    with stand_in(without_ferry) as (url, _):
        bookings, settings = malta(url)
        on_gozo = replace(bookings[0], id="gozo", place=GeoPoint(36.0443, 14.2394))
        plan = solve([on_gozo, *bookings[:10]], settings, method="savings")
    assert [(u.id, u.reason.split(":")[0]) for u in plan.unserved] == [("gozo", "Unreachable")]


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda _: (time.sleep(0.5), (200, {}))[1], "did not answer"),
        (lambda _: (400, {"code": "TooBig", "message": "Too many table coordinates"}), "Too many"),
        (lambda _: (200, {"code": "Ok"}), "cannot be read"),
        (lambda _: (502, "Bad gateway"), "HTTP 502"),
    ],
)
def test_a_failing_server_is_an_error_and_never_straight_lines(answer, words, monkeypatch):
    monkeypatch.setattr(osrm_client, "TIMEOUT_S", 0.25)
    with stand_in(answer) as (url, _), pytest.raises(ServiceError, match=words):
        solve(*malta(url))


def test_a_server_that_is_down():
    with pytest.raises(ServiceError, match="cannot be reached"):
        solve(*malta(f"http://127.0.0.1:{free_port()}"))
