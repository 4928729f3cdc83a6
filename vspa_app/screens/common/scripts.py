"""Runs the project's own JavaScript in the page."""

from pathlib import Path
from uuid import uuid4

import streamlit as st


def run_script(path: Path, *, every_run: bool = False) -> None:
    """The browser runs a script again only when its text changes."""
    script = path.read_text(encoding="utf-8") + f"// {uuid4()}" * every_run
    st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)
