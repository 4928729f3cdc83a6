"""What outlives the day: the settings file and the address book."""

from dataclasses import replace

import streamlit as st

from vspa_app.screens.common.downloads import download
from vspa_app.screens.common.text import counted, table, words
from vspa_app.screens.common.uploads import take_file
from vspa_app.screens.settings.sites import place_text
from vspa_app.state.workspace import Workspace
from vspa_core.files.settings_file import parse_settings, settings_toml


def settings_file(workspace: Workspace) -> None:
    def load(content: bytes) -> None:
        loaded = parse_settings(content)
        workspace.change_settings(
            "loading of settings", lambda old: replace(loaded, date=loaded.date or old.date)
        )

    day = workspace.day
    words("All settings as a file", "strong")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        take_file(workspace, "Load settings (TOML)", "settings file", load)
        download("Download settings", day, ".toml", lambda: settings_toml(day.settings))


def address_book(workspace: Workspace) -> None:
    known = workspace.store.places()
    with st.expander(f"Address book ({counted(len(known), 'place')})"):
        st.caption("It learns from every pin that you drop on a booking with an address.")
        rows = [
            {
                "Address": k.address,
                "Place": place_text(k.place),
                "From": "pin" if k.pinned else "search",
            }
            for k in known.values()
        ]
        picked = table(rows, on_select="rerun", key=f"book {len(known)}")["selection"]["rows"]
        if st.button("Forget the ticked places", disabled=not picked):
            workspace.store.forget(key for row, key in enumerate(known) if row in picked)
            st.rerun()
