import re
from contextlib import ExitStack

from playwright.sync_api import expect
from support.browser import Tab, dashboard
from support.oidc import provider

from vspa_app.resources import SAMPLES

SAMPLE = next(iter(SAMPLES))


def test_a_password_guards_every_screen_and_is_remembered_until_logout(browser, home):
    with (
        dashboard(home, VSPA_PASSWORD="open sesame") as (url, _),
        Tab(browser, url + "driver_sheets") as tab,
    ):
        expect(tab.button("Log in")).to_be_visible()
        assert SAMPLE not in tab.page.content()
        for screen in ("Plan", "Trade-off", "Methods", "Settings", "Days", "Bookings"):
            tab.go(screen)
            expect(tab.button("Log in")).to_be_visible()
            assert SAMPLE not in tab.page.content()
        for password, before, after in (
            ("wrong", "not the password", "Password"),
            ("open sesame", SAMPLE, SAMPLE),
        ):
            tab.type("Password", password, enter=True)
            tab.sees(before)
            tab.page.reload()
            tab.sees(after)
        assert "sesame" not in str(tab.context.cookies())
        with Tab(browser, url + "bookings") as stranger:
            expect(stranger.button("Log in")).to_be_visible()
        tab.press("Log out")
        tab.page.reload()
        expect(tab.button("Log in")).to_be_visible()


def test_a_whole_login_through_a_named_provider(browser, home):
    claims, secrets = {}, home / ".streamlit" / "secrets.toml"
    secrets.parent.mkdir(parents=True)
    with provider(claims) as lines:
        secrets.write_text(
            '[auth]\nredirect_uri = "http://127.0.0.1:{port}/oauth2callback"\n'
            f'cookie_secret = "made up for this test alone"\n[auth.firm]\n{lines}'
        )
        with (
            dashboard(home, VSPA_USERS="@example.com") as (url, _),
            Tab(browser, url + "bookings") as tab,
        ):
            for email, verified in (("a@example.org", True), ("a@example.com", "false")):
                claims.update(email=email, email_verified=verified)
                tab.button("Log in with Firm").click()
                tab.sees("This account may not open")
                assert SAMPLE not in tab.page.content()
                tab.button("Log out").click()
            claims.update(email_verified=True)
            tab.button("Log in with Firm").click()
            tab.sees(SAMPLE)
            tab.page.reload()
            tab.sees(SAMPLE)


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
        tabs[0].open_settings("Driving times")
        expect(tabs[0].page.get_by_label("Road server (OSRM)", exact=True)).to_be_disabled()
    assert list(home.iterdir()) == []
