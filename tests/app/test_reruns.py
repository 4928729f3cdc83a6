import asyncio
import threading
from types import SimpleNamespace

import streamlit as st
from streamlit import runtime
from streamlit.delta_generator_singletons import context_dg_stack
from streamlit.runtime.scriptrunner import RerunData
from streamlit.runtime.scriptrunner_utils.script_requests import ScriptRequests
from streamlit.testing.v1 import AppTest

from vspa_app.screens.common.reruns import guard_reruns


def page(edits):
    import streamlit as st
    from streamlit.runtime.scriptrunner import RerunData, get_script_run_ctx

    from vspa_app.screens.common.reruns import guard_reruns

    def changed():
        get_script_run_ctx().script_requests.request_rerun(RerunData())
        edits.append(st.session_state["seats"])

    guard_reruns()
    st.number_input("Seats", value=4, key="seats", on_change=changed)


def test_a_rerun_that_comes_during_a_callback_does_not_lose_the_edit():
    edits = []
    app = AppTest.from_function(page, args=(edits,), default_timeout=60).run()
    app.number_input("seats").set_value(7).run()
    assert (edits, list(app.exception)) == ([7], [])


def test_a_run_takes_requests_until_the_server_has_caught_up_with_it(monkeypatch):
    """A refused request would start another thread, and drop what this one has yet to send."""
    loop, requests, taken = asyncio.new_event_loop(), ScriptRequests(), []
    server, asked = SimpleNamespace(stopped=loop.create_future()), threading.Event()
    monkeypatch.setattr(runtime, "exists", lambda: True)
    monkeypatch.setattr(runtime, "get_instance", lambda: server)
    schedule = loop.call_soon_threadsafe
    monkeypatch.setattr(loop, "call_soon_threadsafe", lambda call: (schedule(call), asked.set()))
    guard_reruns()
    run = threading.Thread(target=lambda: taken.append(requests.on_scriptrunner_ready()))
    run.start()
    assert asked.wait(60)
    assert requests.request_rerun(RerunData(fragment_id="timer"))
    loop.run_until_complete(asyncio.sleep(0))
    run.join()
    loop.close()
    assert taken[0].rerun_data.fragment_id_queue == ["timer"]


def test_a_run_does_not_begin_in_the_container_that_the_last_one_left():
    guard_reruns()
    top = context_dg_stack.get()
    context_dg_stack.set((*top, st.sidebar))
    ScriptRequests().on_scriptrunner_ready()
    assert context_dg_stack.get() == top


def vanishing_page(clicks, shown):
    from vspa_app.screens.common.reruns import confirm_button, forget_presses

    if shown.pop(0):
        confirm_button("Plan it", lambda: clicks.append("Plan it"))
    forget_presses()


def test_a_click_on_a_button_that_has_gone_does_not_wait_for_its_return():
    clicks, shown = [], [True, False, True, True, True]
    app = AppTest.from_function(vanishing_page, args=(clicks, shown), default_timeout=60).run()
    app.button[0].click().run().run()
    assert clicks == []
    app.button[0].click().run()
    assert (clicks, shown) == (["Plan it"], [])


def restless_page(clicks, restarts):
    import streamlit as st

    from vspa_app.screens.common.reruns import pressed

    if restarts and restarts.pop():
        st.rerun()
    if pressed("Price it"):
        clicks.append("Price it")


def test_a_click_counts_once_although_the_page_starts_again_above_its_button():
    clicks, restarts = [], []
    app = AppTest.from_function(restless_page, args=(clicks, restarts), default_timeout=60).run()
    restarts.append(True)
    app.button[0].click().run().run()
    assert (clicks, restarts) == (["Price it"], [])
