from support.builders import booking, tiny_settings
from support.days import new_day

from vspa_app.screens.bookings.columns import column_config, row_marks, shown_columns
from vspa_app.screens.bookings.table import edited_table
from vspa_core.day.edits import with_table
from vspa_core.files.bookings.table import FIELDS

DAY = new_day([booking(key, 4, 0) for key in "abc"], tiny_settings())


def edits(changed=None, deleted=()):
    return {"edited_rows": changed or {}, "deleted_rows": deleted, "added_rows": []}


def test_every_column_has_a_heading_and_the_time_comes_second():
    assert set(FIELDS) - column_config().keys() == {"place_doubt"}
    columns = shown_columns(DAY)
    assert columns[:2] == ["id", "desired_from"]
    assert {"direction", "bags", "status"} <= set(columns)


def test_rows_are_marked_by_what_they_need():
    table = DAY.table.changed({"a": {"passengers": "many"}, "b": {"status": "no-show"}})
    marks = row_marks(with_table(DAY, table))
    assert {key: mark for key, (mark, _) in marks.items()} == {"a": "✖ Mend", "b": "No-show"}
    assert marks["a"][1].startswith('People: "many"')


def test_an_edit_in_a_filtered_table_reaches_the_row_that_was_shown():
    table = edited_table(DAY.table, ["b", "c"], edits({1: {"name": "Cy"}}, deleted=[0]))
    assert {key: record["name"] for key, record in table.records.items()} == {"a": "", "c": "Cy"}


def test_on_a_live_day_a_deleted_row_is_first_cancelled():
    once = edited_table(DAY.table, ["a"], edits(deleted=[0]), cancel=True)
    assert once.records["a"]["status"] == "cancelled"
    assert "a" not in edited_table(once, ["a"], edits(deleted=[0]), cancel=True).records
