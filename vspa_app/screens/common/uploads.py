"""Files that are used once."""

from collections.abc import Callable

import streamlit as st

from vspa_app.state.workspace import Workspace


def take_file(workspace: Workspace, label: str, name: str, use: Callable[[bytes], None]) -> None:
    """An uploader that hands its file over once, and is then empty again."""
    state = st.session_state
    key = f"{name} {state.setdefault(f'{name} round', 0)}"

    def uploaded() -> None:
        state[f"{name} round"] += 1
        with workspace.reporting():
            if file := state[key]:
                use(file.getvalue())

    st.file_uploader(label, key=key, on_change=uploaded)
