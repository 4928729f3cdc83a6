import time
from contextlib import contextmanager, suppress
from dataclasses import replace
from urllib.parse import urlsplit

import pytest
import requests
from support.builders import shared_day
from support.servers import free_port, stand_in

from vspa_core import GeoPoint, Settings, check_plan, solve, travel
from vspa_core.day.paperwork import Paperwork
from vspa_core.errors import InputError, ServiceError
from vspa_core.exports.driver_sheets import driver_sheets
from vspa_core.exports.tables import trips_table
from vspa_core.files.bookings.table import BookingTable
from vspa_core.model.settings import Site, Travel
from vspa_core.remote import cache
from vspa_core.travel import osrm_client

ON_GOZO = GeoPoint(36.0444, 14.2397)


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


def test_every_airport_must_be_on_the_map(malta_roads):
    bookings, settings = malta(malta_roads)
    settings = replace(settings, other_airports=(Site(GeoPoint(37.47, 15.07), code="CTA"),))
    with pytest.raises(InputError, match=r"airport CTA is .* km from the nearest road"):
        travel.network_for(settings).faults([bookings[0].place])


@contextmanager
def made_up_map(**state):
    """Every leg is `km` long, but there is no road from or to the latitudes `trap` and `fort`."""

    def answer(path):
        lats = [float(p.split(",")[1]) for p in urlsplit(path).path.split("/")[-1].split(";")]
        count = path.split("&")[1].count(";") + 1
        starts, ends = lats[:count], lats[count:]
        blocked = state.get("trap"), state.get("fort")
        metres = [
            [None if a == blocked[0] or b == blocked[1] else 1000 * state["km"] for b in ends]
            for a in starts
        ]
        snaps = [{"distance": 9e5 if lat in state.get("off", ()) else 5} for lat in lats]
        found = {"sources": snaps[:count], "destinations": snaps[count:]}
        return 200, {"code": "Ok", "distances": metres, "durations": metres, **found}

    with stand_in(answer) as (url, asked):
        sites = {"depot": Site(GeoPoint(1, 0)), "airport": Site(GeoPoint(2, 0))}
        other = (Site(GeoPoint(3, 0), code="FAR"),)
        settings = Settings(**sites, other_airports=other, travel=Travel(osrm_url=url))
        yield lambda: travel.network_for(settings), state, asked


DOORS = [GeoPoint(4, 0), GeoPoint(5, 0)]


@pytest.mark.parametrize("one_way", ["trap", "fort"])
def test_doors_and_airports_need_a_road_in_and_a_road_out(one_way):
    with made_up_map(km=1, **{one_way: 4}) as (roads, state, _):
        assert [bool(fault) for fault in roads().faults(DOORS)] == [True, False]
        state[one_way] = 3
        with pytest.raises(InputError, match="No road links the depot and the airport FAR"):
            roads().faults(DOORS)


@pytest.mark.parametrize("restarted", [False, True])
@pytest.mark.parametrize("wrong", [{"off": [1]}, {"off": [4]}, {"trap": 4}, {"fort": 2}])
def test_a_fault_and_the_other_legs_go_with_the_map_that_they_came_from(wrong, restarted):
    with made_up_map(km=1, **wrong) as (roads, state, _):
        roads().table(DOORS, DOORS)
        with suppress(InputError):
            assert any(roads().faults(DOORS))
        state.clear()
        state["km"] = 2
        if restarted:
            travel._atlas.cache_clear()
        assert roads().faults(DOORS) == [None, None]
        assert roads().legs([DOORS[::-1]]).km.tolist() == [2]


def test_a_leg_expires_though_its_row_is_added_to_every_day(monkeypatch):
    depot, started = GeoPoint(1, 0), time.time()
    with made_up_map(km=1) as (roads, state, _):
        for day in (0, 20, 40):
            monkeypatch.setattr(time, "time", lambda day=day: started + day * 86_400)
            roads().legs([(depot, GeoPoint(10 + day, 0))])
        state["km"] = 2
        assert roads().table([depot], [GeoPoint(10, 0), GeoPoint(30, 0)]).km.tolist() == [[2, 1]]


def test_a_running_dashboard_forgets_roads_when_another_process_does():
    with made_up_map(km=1) as (roads, state, _):
        roads().legs([DOORS])
        state["km"] = 2
        cache.erase()
        assert roads().legs([DOORS]).km.tolist() == [2]


def test_a_proxy_never_sees_a_request_to_this_computer(monkeypatch):
    with stand_in(lambda _: (502, {})) as (proxy, seen), made_up_map(km=1) as (roads, _, _):
        for name in ("HTTP_PROXY", "http_proxy", "ALL_PROXY"):
            monkeypatch.setenv(name, proxy)
        for name in ("NO_PROXY", "no_proxy"):
            monkeypatch.delenv(name, raising=False)
        assert (roads().faults(DOORS), seen) == ([None, None], [])


def test_a_ferry_is_flagged_on_the_plan_and_the_sheet(malta_roads):
    bookings, settings = malta(malta_roads)
    bookings = [replace(bookings[0], id="gozo", place=ON_GOZO, private=True), *bookings[1:6]]
    settings = replace(settings, fleet=tuple(replace(k, shift=None) for k in settings.fleet))
    plan = solve(bookings, settings, method="savings")
    paper = Paperwork("", BookingTable(), {b.id: b for b in bookings}, settings, plan)
    run, _ = paper.by_booking["gozo"]
    assert list(paper.ferries) == [run.key]
    warning = paper.ferries[run.key]
    assert f"to stop 1 and to {run.airport_label}" in warning
    assert warning in paper.ferry_warnings[0]
    assert driver_sheets(paper).count(warning) == 1
    assert sum(warning in row for row in trips_table(paper).rows) == 1
    down = replace(settings.travel, osrm_url=f"http://127.0.0.1:{free_port()}")
    offline = replace(paper, settings=replace(settings, travel=down))
    assert "not checked for ferries" in driver_sheets(offline)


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
        on_gozo = replace(bookings[0], id="gozo", place=ON_GOZO)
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
