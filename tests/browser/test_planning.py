import re

from playwright.sync_api import expect
from support.browser import Tab, dashboard
from support.builders import ROOT, shared

PAINTED = (
    "canvas => canvas.getContext('2d').getImageData(0, 0, canvas.width, "
    "canvas.height).data.filter(Boolean).length"
)


def test_a_newcomer_uploads_a_real_morning_and_moves_the_sliders(browser, home):
    morning = shared("nyc/lga_morning220.csv")
    with dashboard(home, installed=True) as (url, _), Tab(browser, url) as tab:
        expect(tab.figure("Cost")).to_contain_text("EUR")
        assert tab.map.locator("canvas.vspa-scene").evaluate(PAINTED) > 10_000
        tab.go("Bookings")
        tab.upload(morning)
        tab.first_steps("LGA")
        tab.take_file()
        tab.sees("Lowest satisfaction (α)")
        tab.end_search()
        assert len(tab.scene()["lines"]) > 30
        cost, drawn = tab.figure("Cost").inner_text(), tab.map.get_attribute("data-scene")
        bars = tab.layer("to")["base"]
        view = tab.map.evaluate(
            "() => { window.map.setZoom(13, {animate: false}); return window.map.getZoom() }"
        )
        tab.slide("Longest detour", 0.04)
        expect(tab.figure("Cost")).not_to_have_text(cost)
        expect(tab.map).not_to_have_attribute("data-scene", drawn)
        tab.end_search()
        assert tab.layer("to")["base"] != bars
        assert tab.map.evaluate("() => window.map.getZoom()") == view
        tab.slide("Lowest satisfaction", 0.5)
        expect(tab.tile("Lowest satisfaction")).to_contain_text(re.compile(r"(49|50|51)% promised"))
        tab.end_search()
        assert 0.48 < tab.chart("curve").evaluate("plot => plot.data.at(-1).x[0]") < 0.52


def test_selection_is_linked_and_the_managers_charts_apply_settings(tab):
    tab.open_small_sample()
    tab.finish_curve()
    pin = tab.scene()["pins"][-1]
    tab.page.mouse.click(*tab.on_map(pin["at"]))
    expect(tab.choice("Booking")).to_have_value(pin["id"])
    tab.settle()
    x, y, other = (tab.layer("doors to")[name][0] for name in ("x", "y", "customdata"))
    tab.click_chart("timeline", x, y)
    expect(tab.choice("Booking")).to_have_value(other[0])
    tab.settle()
    assert [pin["id"] for pin in tab.scene()["pins"] if pin.get("ring")] == other
    tab.click_chart(
        "curve", *tab.chart("curve").evaluate("plot => [plot.data[2].x[20], plot.data[2].y[20]]")
    )
    expect(tab.tile("Lowest satisfaction")).to_contain_text(re.compile(r"(49|50|51)% promised"))
    tab.go("Trade-off")
    tab.sees("The next step")
    expect(tab.page.get_by_test_id("stSlider").first).to_contain_text(re.compile("(49|50|51)%"))
    tab.press("Save scenario")
    expect(tab.page.get_by_text("Still working")).to_have_count(0)
    tab.settle()
    tab.click_chart("heat", 7, 5)
    tab.sees("A 20 km ride may grow to 40 km")
    tab.go("Methods")
    tab.press("Next")
    tab.sees(re.compile("joins trip|Trip 2 opens"))
    for topic, words in (
        ("Weight grid", "the best weights are"),
        ("Figure 1", "optimised points are proven"),
        ("Table 1", "printed figures"),
    ):
        tab.page.get_by_text(topic).first.click()
        tab.sees(words)


def test_methods_keep_to_the_papers_model_on_the_two_way_sample(tab):
    tab.go("Methods")
    tab.sees(re.compile(r"this uses \d+ of the day's 90 bookings"))
    tab.press("Next")
    tab.sees(re.compile("joins trip|Trip 2 opens"))
    tab.page.get_by_text("Weight grid").first.click()
    tab.sees("the best weights are")
    tab.sees(re.compile(r"this uses \d+ of the day's 90 bookings"))


def test_a_two_way_morning_on_maltas_roads_with_a_delayed_flight(tab, malta_roads, tmp_path):
    sample = (ROOT / "sample_data/malta.csv").read_text(encoding="utf-8").splitlines()
    morning = tmp_path / "morning.csv"
    # Other ids, or the file would be taken for a newer export of the open sample.
    morning.write_text("\n".join(sample[:27]).replace("\nM0", "\nT0"), encoding="utf-8")
    tab.upload(morning)
    tab.first_steps("MLA")
    tab.take_file()
    tab.open_settings("Airports and depot")
    tab.type("MLA's latitude, longitude", "35.849, 14.496")
    tab.open_settings("Driving times")
    tab.type("Road server (OSRM)", malta_roads)
    tab.go("Plan")
    tab.end_search()
    expect(tab.tile("Mean satisfaction")).to_contain_text("53 passengers")
    legs = [leg for line in tab.scene()["lines"] for leg in line["legs"]]
    assert sum(map(len, legs)) > 10 * len(legs)
    assert None not in (tab.layer("to"), tab.layer("from"))
    assert {pin["door"] for pin in tab.scene()["pins"]} == {"to", "from"}
    tab.press("Confirm all times")
    tab.page.get_by_role("radio", name="Flights").click()
    tab.choose("Flight", "XX301")
    tab.type("New time or delay", "+120")
    tab.press("Move its bookings")
    tab.sees(re.compile(r"Tell \d+ passengers"))
    tab.go("Driver sheets")
    sheets = tab.download("Driver sheets").decode()
    assert re.search(r"XX301\D*09:50", sheets)
    assert not re.search(r"XX301\D*07:50", sheets)
    tab.open_settings("Driving times")
    tab.type("Road server (OSRM)", f"{malta_roads}/no/such/server")
    tab.go("Plan")
    tab.sees("The road server (OSRM)")
    tab.press("Plan on straight lines instead")
    tab.end_search()
    assert all(len(leg) == 2 for line in tab.scene()["lines"] for leg in line["legs"])
