"""Keeps edits, clicks and what they draw from being lost to the redraws that timers start.

It relies on a tab's runs taking turns, which `fastReruns = false` in config.toml makes them do.
"""

import asyncio
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.delta_generator_singletons import context_dg_stack, get_default_dg_stack_value
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.scriptrunner_utils.script_requests import ScriptRequests
from streamlit.runtime.state import SafeSessionState

_PRESSES = "presses"
_LONGEST_HANDOVER_S = 10
# These names are Streamlit's own. If they change, it runs unguarded.
_call_back: Any = getattr(SafeSessionState, "on_script_will_rerun", None)
_take_next: Any = getattr(ScriptRequests, "on_scriptrunner_ready", None)


def pressed(label: str, **more: Any) -> bool:
    """A button whose click still counts if the page starts again before it gets this far."""
    presses: set[str] = st.session_state.setdefault(_PRESSES, set())
    st.button(label, on_click=presses.add, args=(label,), **more)
    is_pressed = label in presses
    presses.discard(label)
    return is_pressed


def forget_presses() -> None:
    """At the end of a page, so that a button which has gone does not act when it comes back."""
    st.session_state.get(_PRESSES, set()).clear()


def confirm_button(label: str, action: Callable[[], None], **more: Any) -> None:
    """Acts on the fields above it as they are now. A callback would miss the last one typed."""
    if pressed(label, **more) and (context := get_script_run_ctx()):
        with _unstopped(context.session_state):
            action()
        st.rerun()


def guard_reruns() -> None:
    if _call_back and _take_next:
        SafeSessionState.on_script_will_rerun = _call_back_whole  # type: ignore[method-assign]
        ScriptRequests.on_scriptrunner_ready = _take_next_once_sent  # type: ignore[method-assign]


@contextmanager
def _unstopped(state: SafeSessionState) -> Iterator[None]:
    """Streamlit would stop an action where it reads the session's state, yet count it as done."""
    own = vars(state)
    may_stop, own["_yield_callback"] = own.get("_yield_callback"), lambda: None
    try:
        yield
    finally:
        own["_yield_callback"] = may_stop


def _call_back_whole(self: SafeSessionState, *given: Any, **named: Any) -> None:
    with _unstopped(self):
        _call_back(self, *given, **named)


def _take_next_once_sent(self: ScriptRequests) -> Any:
    """Once a run's thread has ended, a new request discards what the server has yet to send."""
    if runtime.exists() and asyncio.isfuture(stopped := runtime.get_instance().stopped):
        caught_up = threading.Event()
        with suppress(RuntimeError):  # The server has stopped.
            stopped.get_loop().call_soon_threadsafe(caught_up.set)
            caught_up.wait(_LONGEST_HANDOVER_S)
    # A whole page would be drawn inside the last fragment's container, which blanks the browser.
    context_dg_stack.set(get_default_dg_stack_value())
    return _take_next(self)
