from playwright.sync_api import expect
from support.browser import Tab, dashboard
from support.maps import GRANDS, island, settings_text

from vspa_core.day.day import Day
from vspa_core.files.bookings.loading import load_table
from vspa_core.files.settings_file import parse_settings
from vspa_core.store.store import Store, default_path

ROWS = [
    *(f"H{n},hotel gardinja,1,{8 + n // 3}:00" for n in range(9)),
    *(f"S{n},Sea Breeze,2,{8 + n}:00" for n in range(4)),
    "lodge,<b>{{7*7}}</b> Lodge,1,09:00",
    "grand,Grand Hotel,1,10:00",
]
CORNER_IS_DARK = """canvas => canvas.getContext("2d").getImageData(2, 2, 1, 1).data[0] < 100"""
VEHICLES = "() => window.map.board.clock.out.map(({x, y, aboard}) => [x, y, aboard])"


def save_a_day_of_addresses():
    settings = parse_settings(settings_text().encode())
    sheet = "\n".join(["id,address,passengers,arrive_by", *ROWS])
    table = load_table(sheet, settings.importing).table
    day = Day(name="Island", table=table, settings=settings, method="savings")
    Store(default_path()).save("island", day, 0)


def test_from_a_map_file_to_a_day_that_plays(browser, home, tmp_path):
    save_a_day_of_addresses()
    with dashboard(home) as (url, _), Tab(browser, url + "bookings") as tab:
        tab.sees("No place is known for 4 addresses")
        expect(tab.map).to_contain_text("tiles cannot be reached. No map file in Settings")
        expect(tab.map.locator(".leaflet-control-scale")).to_contain_text("m")
        choose_the_file(tab, tmp_path)
        settle_the_doubt(tab)
        tab.go("Plan")
        expect(tab.map).to_have_attribute("data-backdrop", "file")
        expect(tab.map).to_contain_text("OpenStreetMap contributors")
        read_the_stops(tab)
        play_the_day(tab)
        fill_the_screen(tab)
        go_dark(tab)


def choose_the_file(tab, folder):
    tab.open_settings("Map and addresses")
    (folder / "torn.osm.pbf").write_text("half a download")
    tab.type("Map file", str(folder / "torn.osm.pbf"), enter=True)
    tab.sees("torn.osm.pbf is damaged")
    tab.type("Map file", str(island(folder / "island.osm.pbf")), enter=True)
    tab.sees("The map file is ready")


def settle_the_doubt(tab):
    tab.go("Bookings")
    tab.sees("several places match")
    tab.page.get_by_test_id("stPopoverButton").filter(has_text="Choose").first.click()
    tab.press("Grand Hotel, Southby")
    expect(tab.page.get_by_text("several places match")).to_have_count(0)
    assert Store(default_path()).places()["grand hotel"].place.lat == GRANDS[1][0]


def read_the_stops(tab):
    expect(tab.map).to_have_attribute("data-pins", str(len(ROWS)))
    expect(tab.map).to_have_attribute("data-marks", "4")
    expect(tab.map).to_have_attribute("data-numbered", "0")
    lodge = tab.on_map(next(pin["at"] for pin in tab.scene()["pins"] if pin["id"] == "lodge"))
    tab.page.mouse.move(*lodge, steps=2)
    expect(tab.map.locator(".leaflet-tooltip")).to_contain_text("<b>{{7*7}}</b> Lodge")
    tab.page.mouse.click(*lodge)
    expect(tab.map).not_to_have_attribute("data-numbered", "0")
    tab.settle()


def play_the_day(tab):
    start, end, aboard = tab.scene()["lines"][-1]["drives"][-1]
    clock = tab.map.get_by_label("Time of day")
    middle = round((start + end) / 2)
    clock.fill(str(middle))
    before = tab.map.evaluate(VEHICLES)
    assert aboard in [vehicle[2] for vehicle in before]
    cursor = tab.page.locator(".vspa-cursor")
    expect(cursor).to_be_visible()
    pixel = "(plot, x) => plot._fullLayout.xaxis._offset + plot._fullLayout.xaxis.l2p(x)"
    left = cursor.evaluate("cursor => cursor.offsetLeft")
    assert abs(left - tab.chart("timeline").evaluate(pixel, middle)) <= 2

    tab.map.evaluate("() => { window.Streamlit.setComponentValue = () => (window.asked = true) }")
    tab.map.get_by_label("Play the day").click()
    expect(clock).not_to_have_value(str(middle))
    assert tab.map.evaluate(VEHICLES) != before
    tab.map.get_by_label("Show the whole day").click()
    expect(cursor).to_have_count(0)
    assert not tab.map.evaluate("() => window.asked")


def fill_the_screen(tab):
    tab.map.get_by_label("Fill the screen").click()
    expect(tab.map.locator(":scope:fullscreen")).to_have_count(1)
    assert tab.map.evaluate("map => map.clientHeight") > 500
    tab.map.get_by_label("Fill the screen").click()
    expect(tab.map.locator(":scope:fullscreen")).to_have_count(0)


def go_dark(tab):
    backdrop = tab.map.locator("canvas.vspa-backdrop")
    assert not backdrop.evaluate(CORNER_IS_DARK)
    tab.page.get_by_test_id("stMainMenuButton").click()
    tab.page.get_by_test_id("stMainMenuPopover").get_by_text("Dark").last.click()
    expect(tab.map).to_contain_class("vspa-dark")
    assert backdrop.evaluate(CORNER_IS_DARK)
