import re
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect
from support.browser import Tab, dashboard


def test_a_password_guards_every_screen_even_by_a_first_deep_link(browser, home):
    with (
        dashboard(home, VSPA_PASSWORD="open sesame") as (url, _),
        Tab(browser, url + "driver_sheets") as tab,
    ):
        expect(tab.button("Log in")).to_be_visible()
        assert "Berlin" not in tab.page.content()
        for screen in ("Plan", "Trade-off", "Methods", "Settings", "Days", "Bookings"):
            tab.go(screen)
            expect(tab.button("Log in")).to_be_visible()
            assert "Berlin" not in tab.page.content()
        for password, words in (("wrong", "not the password"), ("open sesame", "90 bookings")):
            tab.type("Password", password, enter=True)
            tab.sees(words)


@pytest.mark.long
def test_demo_visitors_move_sliders_at_once_and_stay_apart(browser, home):
    with dashboard(home, "--demo") as (url, _), ExitStack() as stack:
        tabs = [stack.enter_context(Tab(browser, url + "days")) for _ in range(2)]
        for tab in tabs:
            tab.open_small_sample()
        for number, tab in enumerate(tabs):
            tab.slide("Lowest satisfaction", 0.25 + number / 10)
        for number, tab in enumerate(tabs):
            promised = re.compile(rf"{number + 2}\d% promised")
            expect(tab.tile("Lowest satisfaction")).to_contain_text(promised)
        tabs[0].go("Settings")
        expect(tabs[0].page.get_by_label("Road server (OSRM)", exact=True)).to_be_disabled()
    assert list(home.iterdir()) == []


@pytest.mark.long
def test_a_second_tab_is_warned_before_it_overwrites(browser, url, tab):
    tab.open_small_sample()
    with Tab(browser, url) as other:
        expect(other.figure("Cost")).to_have_text(tab.figure("Cost").inner_text())
        tab.press("Confirm all times")
        other.slide("Longest detour", 0.5)
        other.sees("changed in another tab")
        other.end_search()
        other.press("Keep mine as a copy")
        other.sees("(copy)")
