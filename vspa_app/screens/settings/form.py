"""Fields that save as they are edited. Each edit passes through the settings file's reader."""

import pathlib
from collections.abc import Callable, Mapping, Sequence
from datetime import time
from functools import partial
from typing import Any

import streamlit as st

from vspa_app.screens.common.scripts import run_script
from vspa_app.screens.common.text import mirror
from vspa_app.state.workspace import Workspace
from vspa_core.errors import InputError
from vspa_core.files.settings_file import document_of, settings_from
from vspa_core.model.settings import Settings

Document = dict[str, Any]
Change = Callable[[Settings], Settings]
# The way to a value in the settings file, such as "travel.speed_kmh" or "fleet.0.shift.1".
Path = str
_FIELD_PX = 190


def _holder(document: Document, path: Path) -> tuple[Any, str | int]:
    *outer, last = (int(step) if step.isdecimal() else step for step in path.split("."))
    holder: Any = document
    for step in outer:
        if isinstance(holder[step], tuple):
            holder[step] = list(holder[step])
        holder = holder[step]
    return holder, last


def get(document: Document, path: Path) -> Any:
    holder, last = _holder(document, path)
    return holder.get(last) if isinstance(holder, dict) else holder[last]


def put(document: Document, path: Path, value: object) -> None:
    """None leaves the key out."""
    holder, last = _holder(document, path)
    if value is None and isinstance(holder, dict):
        holder.pop(last, None)
    else:
        holder[last] = value


def keep_typing_on_leaving() -> None:
    run_script(pathlib.Path(__file__).with_name("leaving.js"), every_run=True)


class Form:
    """`save` applies a change and reports its InputError. A refused field shows its old value."""

    def __init__(self, settings: Settings, save: Callable[[Change], None], key: str) -> None:
        self.settings, self.save, self.key = settings, save, key
        self.document = document_of(settings)

    @classmethod
    def of_day(cls, workspace: Workspace) -> "Form":
        save = partial(workspace.change_settings, "change of settings")
        return cls(workspace.day.settings, save, f"settings {workspace.day_id}")

    def edit(self, label: str, rewrite: Callable[[Document], object]) -> None:
        def change(settings: Settings) -> Settings:
            document = document_of(settings)
            try:
                rewrite(document)
                return settings_from(document)
            except InputError as error:
                raise InputError(f"{label} was not changed: {error}") from error
            except LookupError as error:
                raise InputError(f"{label} was not changed: it has just been removed") from error

        self.save(change)

    def field(
        self,
        path: Path,
        label: str,
        shown: object,
        write: Callable[[Document, Any], object] | None = None,
        options: Sequence[object] | None = None,
    ) -> dict[str, Any]:
        """A widget's arguments. Without `write`, its value goes to `path` as it is."""
        key = f"{self.key} {path}"

        def changed() -> None:
            value = st.session_state[key]
            self.edit(label, lambda own: write(own, value) if write else put(own, path, value))

        return {"label": label, "on_change": changed, **mirror(key, shown, options)}

    def number(
        self,
        path: Path,
        label: str,
        step: float = 1.0,
        *,
        empty: str | None = None,
        write: Callable[[Document, Any], object] | None = None,
        **more: Any,
    ) -> None:
        """A whole `step` makes it a whole number. `empty` says what an empty field means."""
        value = get(self.document, path)
        field = self.field(path, label, value if value is None else type(step)(value), write)
        if empty:
            # Only a field whose default is None can be cleared.
            st.session_state.setdefault(field["key"], field["value"])
            field["value"] = None
        field |= {"format": "%d" if isinstance(step, int) else "%g", "width": _FIELD_PX} | more
        st.number_input(**field, step=step, placeholder=empty)

    def ordered(self, labels: Mapping[Path, str], *, falling: bool = False) -> None:
        """Minutes that must stay in order. One that passes its neighbour takes it along."""
        paths = list(labels)[:: -1 if falling else 1]

        def write(place: int, document: Document, minutes: float) -> None:
            for other, path in enumerate(paths):
                keep = min if other < place else max
                put(
                    document,
                    path,
                    minutes if other == place else keep(get(document, path), minutes),
                )

        for path, label in labels.items():
            self.number(path, label, 5.0, write=partial(write, paths.index(path)))

    def flag(self, path: Path, label: str, **more: Any) -> None:
        st.toggle(**self.field(path, label, get(self.document, path)), **more)

    def optional(self, label: str, starts: Mapping[Path, object], **more: Any) -> bool:
        """A switch for keys that may be left out. They begin at the values in `starts`."""

        def write(document: Document, wanted: bool) -> None:
            for path, start in starts.items():
                put(document, path, start if wanted else None)

        first = next(iter(starts))
        given = get(self.document, first) is not None
        st.toggle(**self.field(f"{first} given", label, given, write), **more)
        return given

    def text(self, path: Path, label: str, **more: Any) -> None:
        shown = get(self.document, path) or ""
        field = self.field(path, label, shown, lambda own, text: put(own, path, text.strip()))
        st.text_input(**field, **more)

    def clock_time(self, path: Path, label: str) -> None:
        shown = time.fromisoformat(get(self.document, path))
        field = self.field(path, label, shown, lambda own, at: put(own, path, f"{at:%H:%M}"))
        st.time_input(**field, width=110)

    def choice(self, path: Path, label: str, options: Mapping[str, str], **more: Any) -> None:
        """The option "" leaves the key out."""
        shown, values = get(self.document, path) or "", list(options)
        field = self.field(
            path, label, shown, lambda own, value: put(own, path, value or None), values
        )
        st.selectbox(**field, options=values, format_func=options.__getitem__, **more)
