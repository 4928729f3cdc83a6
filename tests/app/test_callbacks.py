from streamlit.testing.v1 import AppTest


def page(edits):
    import streamlit as st
    from streamlit.runtime.scriptrunner import RerunData, get_script_run_ctx

    from vspa_app.screens.common.callbacks import shield_callbacks

    def changed():
        get_script_run_ctx().script_requests.request_rerun(RerunData())
        edits.append(st.session_state["seats"])

    shield_callbacks()
    st.number_input("Seats", value=4, key="seats", on_change=changed)


def test_a_rerun_that_comes_during_a_callback_does_not_lose_the_edit():
    edits = []
    app = AppTest.from_function(page, args=(edits,), default_timeout=60).run()
    app.number_input("seats").set_value(7).run()
    assert (edits, list(app.exception)) == ([7], [])


def restless_page(clicks, restarts):
    import streamlit as st

    from vspa_app.screens.common.callbacks import pressed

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
