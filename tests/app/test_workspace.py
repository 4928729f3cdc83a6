import sqlite3
from dataclasses import replace

import pytest

from vspa_app import access
from vspa_app.state.workspace import Workspace
from vspa_core.model.reading import Geocoding


@pytest.fixture
def open_tab():
    tabs = []

    def opened(*, demo=False):
        tabs.append(Workspace(demo=demo))
        tabs[-1].refresh_plan()
        tabs[-1].save()
        return tabs[-1]

    yield opened
    for tab in tabs:
        tab.stop_work()


def test_ten_quick_moves_leave_one_search(open_tab):
    tab, jobs = open_tab(), []
    for percent in range(60, 70):
        tab.set_service(alpha=percent / 100)
        tab.searches.start(tab.refresh_plan())
        jobs.append(tab.searches.job(tab.day))
    assert [job.cancel.is_set() for job in jobs] == [True] * 9 + [False]


def test_going_back_solves_nothing(open_tab):
    tab = open_tab()
    first = tab.day.plan
    for alpha in (0.5, 0.8):
        tab.set_service(alpha=alpha)
        tab.refresh_plan()
    assert tab.day.plan is first


def test_reopening_shows_the_saved_plan_and_starts_no_search(open_tab):
    first, second = open_tab(), open_tab()
    assert (second.day, second.searches.is_pending(second.day)) == (first.day, False)


def test_the_second_tab_to_save_is_asked_and_loses_nothing(open_tab):
    first, second = open_tab(), open_tab()
    for tab, alpha in ((first, 0.5), (second, 0.6)):
        tab.set_service(alpha=alpha)
        tab.save()
    assert (first.in_conflict, second.in_conflict) == (False, True)
    second.keep_as_copy()
    second.save()
    assert {
        second.store.load(entry.id)[0].settings.service.alpha for entry in second.store.days()
    } == {0.5, 0.6}


@pytest.mark.parametrize(
    ("pragma", "words"), [("max_page_count = 1", "full"), ("query_only = ON", "readonly")]
)
def test_a_full_or_read_only_disk_keeps_the_work(open_tab, monkeypatch, pragma, words):
    tab, connect = open_tab(), sqlite3.connect

    def limited(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute(f"PRAGMA {pragma}")
        return connection

    tab.edit("scenario", lambda day: day.with_scenario("kept"))
    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", limited)
        tab.save()
    assert words in str(tab.save_problem)
    tab.save()
    assert (tab.save_problem, len(tab.store.load(tab.day_id)[0].scenarios)) == (None, 1)


def test_a_folder_that_cannot_be_made_still_gives_a_working_day(open_tab, home):
    home.write_text("a file is in the way")
    tab = open_tab()
    assert "cannot be opened" in tab.store_problem
    assert tab.day.plan.vehicles


def test_a_demo_keeps_visitors_apart_stores_nothing_and_calls_no_server(open_tab, home):
    first, second, url = open_tab(demo=True), open_tab(demo=True), "http://127.0.0.1:9"
    first.change_settings(
        "urls",
        lambda s: replace(
            s,
            travel=replace(s.travel, osrm_url=url),
            geocoding=Geocoding(enabled=True, url=url),
            display=replace(s.display, tile_url=url),
        ),
    )
    assert url not in repr(first.day.settings)
    assert [entry.id for entry in second.store.days()] == [second.day_id] != [first.day_id]
    assert not home.exists()


def test_listening_beyond_loopback_needs_a_login(monkeypatch):
    addresses = ("127.0.0.1", "::1", "localhost", "0.0.0.0", "", None)
    assert [access.may_listen_on(address) for address in addresses] == [True] * 3 + [False] * 3
    monkeypatch.setenv("VSPA_PASSWORD", "long and shared")
    assert access.may_listen_on("0.0.0.0")


def test_oidc_users_can_be_limited(monkeypatch):
    monkeypatch.setenv("VSPA_USERS", "one@a.example, @b.example")
    emails = ("One@a.example", "two@b.example", "two@a.example", "x@notb.example", "")
    assert [*map(access.user_is_allowed, emails)] == [True, True, False, False, False]
