import sqlite3
import time
from dataclasses import replace

import pytest
from support.builders import at, booking, tiny_settings, trips_of
from support.days import new_day, quickly_planned

from vspa_app import access
from vspa_app.resources import SAMPLES
from vspa_app.state import workspace
from vspa_app.state.workspace import Workspace
from vspa_core.day import dispatch, edits
from vspa_core.day.board import Board
from vspa_core.day.suggestions import suggest
from vspa_core.model.reading import Geocoding
from vspa_core.store.store import Store, default_path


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


@pytest.fixture
def small_tabs(open_tab):
    """Two tabs on a confirmed day, where a and b share a car and c rides alone."""
    bookings = [booking("a", 2, 0), booking("b", 6, 0), booking("c", 14, 0, 3, opens="09:00")]
    day = quickly_planned(new_day(bookings, tiny_settings()))
    Store(default_path()).add(dispatch.set_confirmed(day, "abc", True))
    return open_tab(), open_tab()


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


def test_a_tab_follows_the_saved_day_and_so_does_its_paperwork(small_tabs):
    first, second = small_tabs
    first.edit("cancellation", lambda day: edits.cancel(day, ["a"]))
    first.save()
    assert (first.is_behind(), second.is_behind()) == (False, True)
    assert list(second.latest_day().paperwork.by_booking) == ["b", "c"]
    second.catch_up()
    second.save()
    assert (second.day, first.is_behind(), second.is_behind()) == (first.day, False, False)


def test_edits_in_two_tabs_both_survive_and_undo_takes_back_only_its_own(small_tabs):
    first, second = small_tabs
    for tab, key in ((first, "a"), (second, "b")):
        tab.edit("cancellation", lambda day, key=key: edits.cancel(day, [key]))
    for tab in small_tabs:
        tab.save()
    first.catch_up()
    assert (first.day, list(first.day.cancelled)) == (second.day, ["a", "b"])
    first.undo()
    assert (list(first.day.cancelled), first.message) == (["b"], "")


def test_a_click_on_an_old_screen_keeps_what_has_arrived_since(small_tabs):
    first, second = small_tabs
    seen = second.day
    first.edit("cancellation", lambda day: edits.cancel(day, ["a"]))
    first.save()
    second.catch_up()
    second.edit("lock", lambda day: dispatch.set_locked(day, "c", True), seen)
    assert list(second.day.cancelled) == ["a"]
    assert [lock.booking_ids for lock in second.day.commitments.locked] == [("c",)]


def test_the_second_tab_to_change_one_thing_is_told_and_loses_nothing(small_tabs):
    first, second = small_tabs
    for tab, alpha in ((first, 0.5), (second, 0.6)):
        tab.set_service(alpha=alpha)
        tab.save()
    assert second.day == first.day
    assert second.set_aside[1].endswith("another tab has just changed the setting alpha")
    second.keep_as_copy()
    second.save()
    saved = (second.store.load(entry.id)[0] for entry in second.store.days())
    assert {day.name: day.settings.service.alpha for day in saved} == {
        "Test": 0.5,
        "Test (copy)": 0.6,
    }


def test_a_day_deleted_in_another_tab_can_be_kept(small_tabs):
    first, second = small_tabs
    first.delete(first.day_id)
    second.catch_up()
    assert (second.was_deleted, second.is_behind()) == (True, False)
    second.keep_as_copy()
    second.save()
    assert "Test (copy)" in [entry.name for entry in second.store.days()]


def test_looking_changes_nothing_and_adopting_can_be_undone(small_tabs):
    tab, _ = small_tabs
    tab.edit("move", lambda day: dispatch.apply_move(day, suggest(Board(day), "b")[0]))
    moved = tab.day
    for method in ("insertion", "savings", "best"):
        tab.look_at(method)
        assert (tab.refresh_plan(), tab.shown_day().method) == (moved, method)
    assert tab.shown_day() is moved
    tab.plan_again()
    tab.refresh_plan()
    while tab.proposals.job.active:
        time.sleep(0.05)
    tab.refresh_plan()
    tab.adopt(tab.shown_day(), moved)
    assert trips_of(tab.refresh_plan().plan) == [("a", "b"), ("c",)] != trips_of(moved.plan)
    tab.undo()
    assert tab.refresh_plan() == moved


def test_now_follows_the_clock_and_leaves_nothing_to_undo(small_tabs, monkeypatch):
    tab, _ = small_tabs
    tab.edit("clock", lambda day: dispatch.follow_clock(day, at("07:00")))
    tab.edit("cancellation", lambda day: edits.cancel(day, ["c"]))
    monkeypatch.setattr(workspace, "clock_time", lambda _: at("08:02"))
    assert tab.is_behind()
    tab.catch_up()
    assert (tab.day.binding.departed_ids, tab.is_behind()) == ({"a", "b"}, False)
    tab.undo()
    assert (tab.day.cancelled, tab.day.commitments.now) == ({}, at("08:02"))


def test_a_saved_plan_for_a_row_that_no_longer_reads_is_made_again(small_tabs):
    tab, _ = small_tabs
    spoiled = replace(tab.day, table=tab.day.table.changed({"a": {"passengers": "some"}}))
    tab.open(tab.store.add(spoiled))
    assert list(tab.refresh_plan().paperwork.by_booking) == ["b", "c"]


def test_no_two_saved_days_have_one_name(small_tabs):
    tab, sample = small_tabs[0], list(SAMPLES)[-1]
    for _ in range(2):
        tab.store.add(small_tabs[1].day)
        tab.open_sample(sample)
        tab.save()
    assert sorted(e.name for e in tab.store.days()) == [sample, "Test", "Test (2)", "Test (3)"]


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
