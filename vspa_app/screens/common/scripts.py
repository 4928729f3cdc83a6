"""Runs the project's own JavaScript in the page."""

from pathlib import Path

import streamlit as st


def run_script(path: Path) -> None:
    st.html(f"<script>{path.read_text(encoding='utf-8')}</script>", unsafe_allow_javascript=True)
