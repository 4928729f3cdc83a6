"""Keeps edits, clicks and what they draw from being lost to the redraws that timers start.

It relies on a tab's runs taking turns, which `fastReruns = false` in config.toml makes them do.
"""

import asyncio
import threading
from contextlib import suppress
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner_utils.script_requests import ScriptRequests
from streamlit.runtime.state import SafeSessionState

_LONGEST_HANDOVER_S = 10
# These names are Streamlit's own. If they change, it runs unguarded.
_call_back: Any = getattr(SafeSessionState, "on_script_will_rerun", None)
_take_next: Any = getattr(ScriptRequests, "on_scriptrunner_ready", None)


def pressed(label: str, **more: Any) -> bool:
    """A button whose click still counts if the page starts again before it gets this far."""
    key = f"pressed {label}"
    st.button(label, on_click=st.session_state.__setitem__, args=(key, True), **more)
    return bool(st.session_state.pop(key, False))


def guard_reruns() -> None:
    if _call_back and _take_next:
        SafeSessionState.on_script_will_rerun = _call_back_whole  # type: ignore[method-assign]
        ScriptRequests.on_scriptrunner_ready = _take_next_once_sent  # type: ignore[method-assign]


def _call_back_whole(self: SafeSessionState, *given: Any, **named: Any) -> None:
    """Streamlit would stop a callback where it reads the session's state, yet count it as done."""
    own = vars(self)
    may_stop, own["_yield_callback"] = own.get("_yield_callback"), lambda: None
    try:
        _call_back(self, *given, **named)
    finally:
        own["_yield_callback"] = may_stop


def _take_next_once_sent(self: ScriptRequests) -> Any:
    """Once a run's thread has ended, a new request discards what the server has yet to send."""
    if runtime.exists() and asyncio.isfuture(stopped := runtime.get_instance().stopped):
        caught_up = threading.Event()
        with suppress(RuntimeError):  # The server has stopped.
            stopped.get_loop().call_soon_threadsafe(caught_up.set)
            caught_up.wait(_LONGEST_HANDOVER_S)
    return _take_next(self)
