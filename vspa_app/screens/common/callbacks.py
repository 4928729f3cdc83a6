"""Lets a widget's callback finish, however soon the next rerun comes.

Streamlit stops a callback where it reads the session's state, and by then counts the widget's new
value as handled. An edit that met one of the timed redraws would so be lost.
"""

import threading
from contextlib import nullcontext
from typing import Any

import streamlit as st
from streamlit.runtime.state import SafeSessionState

_TURN = "callbacks' turn"
_plain: Any = getattr(SafeSessionState, "on_script_will_rerun", None)


def shield_callbacks() -> None:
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
