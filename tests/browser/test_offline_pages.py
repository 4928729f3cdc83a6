import re

from playwright.sync_api import expect
from support.browser import Tab
from support.night_shift import night_shift

from vspa_app.views.report import report_html
from vspa_core.exports.driver_sheets import driver_sheets, name_signs, phone_page

PHONE = {"width": 390, "height": 800}


def test_a_sheet_fits_a_phone_and_prints_with_a_page_for_each_sign(browser):
    paper = night_shift().paperwork
    with Tab(browser, "about:blank", viewport=PHONE) as tab:
        page = tab.page

        def printed_pages():
            return len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True)))

        page.set_content(phone_page(paper, "car 1"))
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        assert min(link.bounding_box()["height"] for link in page.locator("a").all()) >= 44
        page.locator(".sign").first.click()
        assert page.locator(".sign > span").first.bounding_box() == {"x": 0, "y": 0, **PHONE}
        page.set_viewport_size({"width": 1000, "height": 800})
        page.set_content(driver_sheets(paper))
        assert printed_pages() == 3
        page.get_by_label("Print name signs too").uncheck()
        assert printed_pages() == 1
        page.set_content(name_signs(paper))
        assert printed_pages() == 2


def test_the_offline_report_asks_no_server_for_anything(browser):
    with Tab(browser, "about:blank") as tab:
        asked = []
        tab.page.on("request", lambda request: asked.append(request.url))
        tab.page.set_content(report_html(night_shift().paperwork, ()), wait_until="networkidle")
        expect(tab.page.locator(".leaflet-container canvas").first).to_be_visible()
        assert [url for url in asked if url.startswith("http")] == []
