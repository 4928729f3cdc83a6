"""What a file leaves open: the questions, the columns' roles, and the answers remembered."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

import pandas as pd
import streamlit as st

from vspa_app.screens.common.text import code, counted, note, words
from vspa_core.errors import StoreError
from vspa_core.files.bookings.headers import KEEP, ROLES
from vspa_core.files.bookings.intake import Doubt, with_answer
from vspa_core.files.bookings.loading import Loaded
from vspa_core.model.reading import ImportOptions
from vspa_core.store.store import Store

# An `[import]` key, and the line of its table if it is one.
Topic = tuple[str, str]
# These are about one night of the year, not about a booking system's exports.
_NOT_REMEMBERED = ("repeated_time", "skipped_time")
_ONE_EACH = "default_passengers", ""


@dataclass
class Interview:
    """The answers for one file. `shown` keeps a question on the page once it is answered."""

    key: str
    signature: str
    answers: dict[Topic, str] = field(default_factory=dict)
    remembered: int = 0
    shown: dict[Topic, Doubt] = field(default_factory=dict)

    @classmethod
    def about(cls, key: str, signature: str, store: Store) -> "Interview":
        if (known := st.session_state.get("interview")) and (known.key, known.signature) == (
            key,
            signature,
        ):
            return known
        # A header has no line break, so one tells the other answers from the columns' roles.
        answers = {
            (setting or "columns", line): answer
            for stored, answer in store.layout(signature)
            for setting, _, line in [stored.rpartition("\n")]
        }
        st.session_state["interview"] = interview = cls(key, signature, answers, len(answers))
        return interview

    def applied_to(self, options: ImportOptions) -> ImportOptions:
        for topic, answer in self.answers.items():
            options = with_answer(options, *topic, int(answer) if topic == _ONE_EACH else answer)
        return options

    def remember(self, store: Store) -> None:
        lines = [
            (line if setting == "columns" else f"{setting}\n{line}", answer)
            for (setting, line), answer in self.answers.items()
            if setting not in _NOT_REMEMBERED
        ]
        if lines or store.layout(self.signature):
            with suppress(StoreError):
                store.remember_layout(self.signature, lines)

    def offer_to_forget(self) -> None:
        if self.remembered:
            with st.container(horizontal=True, vertical_alignment="center"):
                words(f"Read with your {counted(self.remembered, 'answer')} for such files.")
                st.button("Ask me again", on_click=self._forget, type="tertiary")

    def _forget(self) -> None:
        self.answers, self.shown, self.remembered = {}, {}, 0

    def ask(self, doubts: Iterable[Doubt]) -> bool:
        """Says whether all are answered."""
        waiting = {(doubt.setting, doubt.key): doubt for doubt in doubts}
        self.shown = {t: d for t, d in self.shown.items() if t in waiting or t in self.answers}
        self.shown |= waiting
        for topic, doubt in self.shown.items():
            given, key = (
                self.answers.get(topic, ""),
                f"{self.key} {topic} {self.answers.get(topic)}",
            )
            note(doubt.text, "warning" if topic in waiting else "info")
            st.radio(
                "Your answer",
                list(doubt.answers),
                index=list(doubt.answers).index(given) if given in doubt.answers else None,
                format_func={
                    value: _label(text) for value, text in doubt.answers.items()
                }.__getitem__,
                key=key,
                on_change=lambda t=topic, k=key: self.answers.update({t: st.session_state[k]}),
                horizontal=True,
                label_visibility="collapsed",
            )
        if waiting:
            st.caption("The file can be planned once each question has an answer.")
        return not waiting

    def edit_roles(self, loaded: Loaded) -> None:
        headers, roles = [c.header for c in loaded.columns], [c.role for c in loaded.columns]
        examples = [" · ".join(text[:40] for text in column.examples) for column in loaded.columns]
        key = f"{self.key} roles {roles}"

        def correct() -> None:
            for row, cells in st.session_state[key]["edited_rows"].items():
                self.answers["columns", headers[int(row)]] = cells.get("Read as") or KEEP

        with st.expander("How the columns are read", expanded=bool(loaded.fault)):
            st.caption("Double-click a cell under Read as to say what its column holds.")
            st.data_editor(
                pd.DataFrame({"Column": headers, "Read as": roles, "Examples": examples}),
                column_config={
                    "Read as": st.column_config.SelectboxColumn(
                        options=dict.fromkeys((KEEP, *ROLES, *roles)).keys(),
                        required=True,
                        help="keep: not used, but kept for exports.",
                    )
                },
                disabled=("Column", "Examples"),
                hide_index=True,
                row_height=26,
                key=key,
                on_change=correct,
            )
        if not any(role.endswith(("passengers", "adults", "companions")) for role in roles):
            is_one = _ONE_EACH in self.answers
            st.checkbox(
                "Every booking is one passenger",
                is_one,
                key=f"{self.key} one {is_one}",
                on_change=self._toggle_one_each,
            )

    def _toggle_one_each(self) -> None:
        if not self.answers.pop(_ONE_EACH, None):
            self.answers[_ONE_EACH] = "1"


def _label(text: str) -> str:
    """An answer may quote a header, and a label is read as Markdown."""
    return text if re.fullmatch(r"([^\W_]|[ ,'\"()-]|: )*", text) else code(text)
