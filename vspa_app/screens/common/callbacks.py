"""Keeps edits and clicks from being lost to the redraws that follow background work."""

import threading
from contextlib import nullcontext
from typing import Any

import streamlit as st
from streamlit.runtime.state import SafeSessionState

_TURN = "callbacks' turn"
_plain: Any = getattr(SafeSessionState, "on_script_will_rerun", None)


def pressed(label: str, **more: Any) -> bool:
    """A button whose click still counts if the page starts again before it gets this far."""
    key = f"pressed {label}"
    st.button(label, on_click=st.session_state.__setitem__, args=(key, True), **more)
    return bool(st.session_state.pop(key, False))


def shield_callbacks() -> None:
    """Streamlit would stop one where it reads the session's state, yet count it as done."""
    st.session_state.setdefault(_TURN, threading.RLock())
    # These names are Streamlit's own. If they change, callbacks run as it has them.
    if _plain:
        SafeSessionState.on_script_will_rerun = _shielded  # type: ignore[method-assign]


def _shielded(self: SafeSessionState, *given: Any, **named: Any) -> None:
    own = vars(self)
    if (may_stop := own.get("_yield_callback")) is None:
        _plain(self, *given, **named)
        return
    # The run that takes over waits here, so that it draws what the callbacks did.
    with self[_TURN] if _TURN in self else nullcontext():
        may_stop()
        own["_yield_callback"] = lambda: None
        try:
            _plain(self, *given, **named)
        finally:
            own["_yield_callback"] = may_stop
