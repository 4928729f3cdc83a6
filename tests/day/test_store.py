import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from support.builders import ROOT, booking, tiny_settings, trips_of
from support.days import planned_day

from benchmarks.killing import kill_while_saving
from vspa_core import PlanePoint, check_plan
from vspa_core.addresses.book import KnownPlace
from vspa_core.day import edits
from vspa_core.day.changes import passenger_changes
from vspa_core.errors import ConflictError, InputError, StoreError
from vspa_core.store import database, day_file
from vspa_core.store.store import Store

FIXTURES = ROOT / "tests" / "fixtures"


@pytest.fixture
def day():
    return planned_day(
        [booking("a", 2, 0, name="Secret Guest", address="Hidden Lane 1")], tiny_settings()
    )


@pytest.fixture
def path(tmp_path):
    return tmp_path / "store.sqlite"


def run_sql(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement)


def opened(path, version):
    """The fixture's day, which the store and the day file must agree on."""
    shutil.copy(FIXTURES / f"store-{version}.sqlite", path)
    store = Store(path)
    (entry,) = store.days()
    day = store.load(entry.id)[0]
    assert day == day_file.parse_day((FIXTURES / f"day-{version}.vspa.json").read_bytes())
    return day


def test_version_1_opens_whole(path):
    day, store = opened(path, "v1"), Store(path)
    assert (len(day.table.rows), len(day.commitments.confirmed), len(day.scenarios)) == (6, 6, 1)
    assert day.commitments.locked
    assert (
        check_plan(day.plan, day.reading.bookings, day.settings, commitments=day.binding)
        == day.plan.waived
        != ()
    )
    assert (list(store.places()), store.layout("heads|when")) == (
        ["example street 1"],
        (("Heads", "passengers"),),
    )


def test_version_2_opens_whole(path):
    day = opened(path, "v2")
    assert {(b.direction, b.airport, b.bags) for b in day.reading.bookings} == {
        ("to", "", 2),
        ("from", "", 1),
        ("from", "NOR", 0),
    }
    assert (day.cancelled, day.follows_clock) == ({"d": "no-show"}, True)
    assert [mark.booking_id for mark in day.rescues] == ["a"]
    assert [change.booking_id for change in passenger_changes(day)] == ["b", "c", "e"]
    assert check_plan(day.plan, day.reading.bookings, day.settings, commitments=day.binding) == ()


def test_columns_of_version_1_gain_no_meaning(path):
    day = opened(path, "v1-own-columns")
    read = [(b.id, b.direction, b.airport, b.bags, b.share_group) for b in day.reading.bookings]
    assert read == [(key, "to", "", 0, "") for key in "abc"]
    assert trips_of(day.current_plan) == [("a", "b"), ("c",)]
    assert check_plan(day.plan, day.reading.bookings, day.settings, commitments=day.binding) == ()
    assert [text for _, text in day.reading.by_id["a"].extra] == [
        "from", "JFK", "T1", "9", "1", "2", "red", "cancelled", "unsure", "old",
    ]  # fmt: skip
    assert passenger_changes(day) == []
    cancelled = edits.cancel(day, ["a"])
    assert [change.booking_id for change in passenger_changes(cancelled)] == ["a"]
    assert day_file.parse_day(day_file.day_bytes(cancelled)) == cancelled


def test_a_time_with_an_offset_in_version_1_does_not_become_a_range():
    document = json.loads((FIXTURES / "day-v1-own-columns.vspa.json").read_bytes())
    document["settings"]["timezone"] = "America/New_York"
    table = document["table"]
    table["rows"][0]["cells"][table["columns"].index("flight_time")] = "2026-03-02 05:00-06:00"
    day = day_file.parse_day(json.dumps(document).encode())
    assert day.reading.by_id["a"].flight_time.isoformat() == "2026-03-02T06:00:00-05:00"


def test_migrations_run_in_order(path, day, monkeypatch):
    day_id = Store(path).add(day)
    monkeypatch.setattr(
        database, "MIGRATIONS", (*database.MIGRATIONS, ("UPDATE days SET name = 'listed anew'",))
    )
    monkeypatch.setattr(day_file, "VERSION", (present := day_file.VERSION) + 1)
    monkeypatch.setitem(
        day_file.MIGRATIONS, present, lambda document: document | {"name": "named anew"}
    )
    store = Store(path)
    assert (store.days()[0].name, store.load(day_id)[0].name) == ("listed anew", "named anew")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: run_sql(path, "PRAGMA user_version = 99"), "newer VSPA"),
        (lambda path: run_sql(path, "PRAGMA application_id = 1"), "not a VSPA store"),
        (lambda path: path.write_bytes(b"rubbish" * 500), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:6000]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes().replace(b"Secret", b"Secrex")), "damaged"),
    ],
)
def test_a_newer_or_damaged_store_is_refused_and_left_untouched(path, day, spoil, words):
    day_id = Store(path).add(day)
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(StoreError, match=words):
        Store(path).load(day_id)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": day_file.VERSION + 1}, "newer VSPA"),
        ({"plan": 3}, "damaged"),
        ({"kind": "other"}, "not a saved VSPA day"),
    ],
)
def test_a_newer_or_damaged_file_is_refused(day, change, words):
    with pytest.raises(InputError, match=words):
        day_file.parse_day(json.dumps(json.loads(day_file.day_bytes(day)) | change).encode())


def test_two_tabs_never_overwrite_each_other(path, day):
    store = Store(path)
    day_id = store.add(day)
    store.save(day_id, replace(day, name="first"), 1)
    with pytest.raises(ConflictError):
        Store(path).save(day_id, replace(day, name="second"), 1)
    assert store.load(day_id)[0].name == "first"


def test_deleting_removes_the_passengers_details(path, day):
    store = Store(path)
    day_id = store.add(day)
    store.save(day_id, replace(day, name="again"), 1)
    store.remember([KnownPlace("Hidden Lane 1", PlanePoint(2, 0), pinned=True)])
    store.delete(day_id)
    left = b"".join(file.read_bytes() for file in path.parent.glob("store*")).lower()
    assert b"secret" not in left
    assert b"hidden" not in left


def test_killing_the_process_during_saves_leaves_a_whole_state(path):
    outcome = kill_while_saving(path, times=100)
    assert (outcome.whole, outcome.mid_save > 0) == (100, True)
