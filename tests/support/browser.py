"""Drives the dashboard in headless Chromium. Every request beyond loopback is aborted."""

import re
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect, sync_playwright

from support.servers import free_port, vspa_process

_FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
_BEYOND_LOOPBACK = re.compile(r"^(?!http://127\.0\.0\.1:\d+/)")
# A busy server may take a while to start on a click, and the page looks idle meanwhile.
_NOTE_REQUESTS = """{
    let input = 0;
    for (const name of ["click", "keydown", "input"])
        addEventListener(name, () => { input = Date.now(); }, true);
    const send = WebSocket.prototype.send, answered = () => { window.askedAt = 0; };
    WebSocket.prototype.send = function (data) {
        if (Date.now() - input < 1000) window.askedAt = Date.now();
        this.addEventListener("message", answered);
        send.call(this, data);
    };
}"""
PATIENCE_MS = 60_000
expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def chromium():
    if not (
        path := next(
            filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
        )
    ):
        pytest.skip("Chromium is not on PATH")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=_FLAGS.split()) as browser,
    ):
        yield browser


@contextmanager
def dashboard(home, *flags, **options):
    """Yields the URL and the server's process."""
    port = free_port()
    with vspa_process(["--no-browser", *flags], home, port, **options) as process:
        yield f"http://127.0.0.1:{port}/", process


class Tab:
    def __init__(self, browser, url, **context):
        self.context = browser.new_context(**{"viewport": {"width": 1440, "height": 900}} | context)
        self.context.route(_BEYOND_LOOPBACK, lambda route: route.abort())
        self.context.add_init_script(_NOTE_REQUESTS)
        self.page = self.context.new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.goto(url)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        failures = self.page.get_by_test_id("stException").all_inner_texts()
        self.context.close()
        assert failures == []

    def settle(self):
        """Waits until the page has stopped running for a moment."""
        self.page.wait_for_function(
            """() => {
                const idle = document.querySelector('[data-test-script-state="notRunning"]');
                const asking = Date.now() - window.askedAt < 10000;
                if (!idle || asking || !window.idleSince) window.idleSince = Date.now();
                if (Date.now() - window.idleSince < 300) return false;
                window.idleSince = 0;
                return true;
            }"""
        )

    def go(self, screen):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=screen).first.click()
        self.settle()

    def open_settings(self, part):
        self.go("Settings")
        self.page.get_by_role("tab", name=part).click()
        self.settle()

    def button(self, name):
        return (
            self.page.get_by_role("button", name=re.compile(rf"(^| ){re.escape(name)}$"))
            .locator("visible=true")
            .first
        )

    def press(self, name):
        self.button(name).click()
        self.settle()

    def sees(self, text):
        expect(self.page.get_by_text(text).locator("visible=true").first).to_be_visible()

    def choice(self, label):
        return self.page.get_by_role("combobox", name=re.compile(re.escape(label))).first

    def choose(self, label, option):
        """Opens the list again if it closes, as it does when a search redraws the page."""
        box, entry = self.choice(label), self.page.get_by_role("option").filter(has_text=option)
        for tries_left in reversed(range(5)):
            box.click()
            box.fill(option)
            try:
                entry.first.click(timeout=PATIENCE_MS / 5)
                break
            except BrowserTimeout:
                if not tries_left:
                    raise
                self.page.keyboard.press("Escape")
        self.settle()

    def type(self, label, text, *, enter=False):
        field = self.page.get_by_label(label, exact=True).locator("visible=true").first
        field.fill(text)
        field.press("Enter" if enter else "Tab")

    def upload(self, path, number=0):
        self.page.locator("input[type=file]").nth(number).set_input_files(path)
        self.page.wait_for_timeout(500)
        self.settle()

    def import_day(self, bookings, settings):
        """For bookings that lie far from the airport of every day but the samples."""
        self.go("Bookings")
        self.upload(bookings)
        self.sees("Which airport and depot")
        self.press("Load a settings file instead")
        self.page.get_by_test_id("stPopoverBody").locator("input[type=file]").set_input_files(
            settings
        )
        self.sees("by the settings file")
        self.page.keyboard.press("Escape")
        self.take_file()

    def take_file(self, button="Plan as a new day"):
        self.press(button)
        expect(self.page.get_by_text("Discard this file")).to_have_count(0)
        self.settle()

    def first_steps(self, airport):
        """After an upload, takes the places and the fleet that are offered."""
        self.choose("Airport", airport)
        self.press("The terminal is here")
        self.press("The depot is here")

    def open_small_sample(self):
        self.go("Days")
        self.press("Paper's setting, 20 bookings (made up)")
        self.sees("Proven optimal")

    def download(self, name):
        with self.page.expect_download() as started:
            self.button(name).click()
        return started.value.path().read_bytes()

    def figure(self, name):
        return self.tile(name).locator("b")

    def tile(self, name):
        # A part that moves is briefly on the page twice, which a strict locator refuses.
        return self.page.locator(f'[data-figure="{name}"]').first

    def slide(self, label, share):
        """Clicks the track at a share of its length."""
        track = self.page.get_by_test_id("stSlider").filter(has_text=label).first.bounding_box()
        self.page.mouse.click(
            track["x"] + share * track["width"], track["y"] + track["height"] - 20
        )

    def end_search(self):
        expect(self.page.locator(".st-key-proof").first).to_be_visible()
        self.page.evaluate("document.querySelector('.st-key-stop_search button')?.click()")
        expect(self.page.locator(".st-key-stop_search")).to_have_count(0)
        self.settle()

    def finish_curve(self):
        """On a busy machine its first search may end with levels to spare."""
        done = self.page.get_by_text("Click a point to plan").first
        more = self.button("Search the unfinished levels")
        expect(done.or_(more).first).to_be_visible()
        if more.is_visible():
            more.click()
        expect(done).to_be_visible(timeout=2 * PATIENCE_MS)

    @property
    def map(self):
        return self.page.frame_locator('iframe[title*="folium"]').first.locator(
            ".leaflet-container[data-scene]"
        )

    def scene(self):
        return self.map.evaluate("() => window.vspaScene")

    def on_map(self, position):
        """The page's pixel for [north, east]."""
        self.page.locator('iframe[title*="folium"]').first.scroll_into_view_if_needed()
        point, box = (
            self.map.evaluate("(_, at) => window.map.latLngToContainerPoint(at)", position),
            self.map.bounding_box(),
        )
        return box["x"] + point["x"], box["y"] + point["y"]

    def chart(self, key):
        return self.page.locator(f".st-key-{key} .js-plotly-plot").first

    def layer(self, name):
        """The timeline's trace of that name, or None."""
        return self.chart("timeline").evaluate(
            "(plot, name) => plot.data.find(trace => trace.meta === name)", name
        )

    def click_chart(self, key, x, y):
        self.chart(key).scroll_into_view_if_needed()
        pixel = self.chart(key).evaluate(
            """(plot, [x, y]) => {
                const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
                return [box.x + xaxis._offset + xaxis.l2p(x), box.y + yaxis._offset + yaxis.l2p(y)];
            }""",
            [x, y],
        )
        self.page.mouse.move(*pixel, steps=3)
        self.page.wait_for_timeout(200)
        self.page.mouse.click(*pixel)
        self.settle()
