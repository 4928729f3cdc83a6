import re

from playwright.sync_api import expect
from support.browser import Tab, dashboard
from support.builders import booking, tiny_settings
from support.days import new_day

from vspa_core import generate_instance
from vspa_core.store.store import Store, default_path


def test_a_manager_prices_a_day_and_a_period_and_takes_one_page_to_the_meeting(
    browser, home, tmp_path
):
    store = Store(default_path())
    store.add(new_day([booking("a", 2, 0)], tiny_settings(currency="another")))
    for seed in (1, 2):
        store.add(new_day(*generate_instance(14, seed=seed)))
    with dashboard(home) as (url, _), Tab(browser, url + "trade_off") as tab:
        tab.sees("From 70% to 90%")
        tab.sees("Click a point to plan")
        expect(tab.page.get_by_text("Still working")).to_have_count(0)
        tab.type("Keep this plan and its settings as", "Usual")
        tab.press("Save scenario")
        tab.click_chart("heat", 7, 0)
        tab.sees("A 20 km ride may grow to 22 km")
        cell = tab.chart("heat").evaluate("plot => plot.data[0].z[0][7]")
        tab.sees(f"At 100% the day costs {cell:,.2f}")
        tab.choose("Compare from", "Usual")
        tab.choose("Compare to", "This plan")
        tab.sees(re.compile(r"From “Usual” to “This plan”: \+\d+"))
        tab.press("Study the days")
        tab.sees(re.compile("Over 2 days$"))
        tab.sees("another currency")
        (page := tmp_path / "meeting.html").write_bytes(tab.download("Page for the meeting"))
        tab.page.set_content(page.read_text(encoding="utf-8"))
        expect(tab.page.locator(".js-plotly-plot")).to_have_count(2)
        tab.sees("Over 2 days")
        assert tab.page.pdf(format="Letter").count(b"/Type /Page\n") == 1
