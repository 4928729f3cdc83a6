import io
import zipfile

import streamlit as st
from support.night_shift import night_shift

from vspa_app.screens import driver_sheets
from vspa_app.state.workspace import Workspace
from vspa_core.day.edits import with_table


def text_of(content):
    if isinstance(content, str):
        return content
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return content.decode()
    archive = zipfile.ZipFile(io.BytesIO(content))
    return " ".join(archive.read(name).decode() for name in archive.namelist())


def test_every_download_holds_what_another_tab_saved_after_the_page_was_drawn(monkeypatch):
    mine, buttons = Workspace(demo=False), {}
    mine.open_new(night_shift())
    mine.save()
    monkeypatch.setattr(
        st, "download_button", lambda label, make, *_, **__: buttons.update({label: make})
    )
    monkeypatch.setattr(driver_sheets, "offline_report", lambda _, day: repr(day.table))
    for part in (driver_sheets.downloads, driver_sheets.sheets, driver_sheets.passenger_messages):
        part(mine, mine.day)
    other = Workspace(demo=False, day_id=mine.day_id)
    renamed = other.day.table.changed({"in1": {"name": "Made-up Newname"}})
    other.edit("new name", lambda day: with_table(day, renamed, keep_plan=True))
    other.save()
    assert len(buttons) == 9
    assert [label for label, make in buttons.items() if "Newname" not in text_of(make())] == []
