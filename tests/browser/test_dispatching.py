import io
import re

import openpyxl
from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from support.browser import Tab, dashboard
from support.builders import shared
from support.servers import stand_in

NAMES = ["{{7*7}}", "=1+1", "<b>bold</b> *star* </script>"]


def test_from_an_operators_sheet_to_a_workbook_and_an_offline_report(tab, tmp_path):
    tab.import_day(shared("sheets/chinese_gb18030.csv"), shared("nyc/lga.toml"))
    tab.sees("Proven optimal")
    tab.go("Driver sheets")
    header, *rows = openpyxl.load_workbook(io.BytesIO(tab.download("Excel workbook")))[
        "Stops"
    ].values
    first = dict(zip(header, min(rows, key=lambda row: row[header.index("id")]), strict=True))
    assert (len(rows), first["id"], first["name"], first["phone"]) == (
        6,
        "0071",
        "旅客甲",
        "02400000000",
    )
    report = tab.download("Offline report").decode()
    tab.page.goto("about:blank")
    tab.page.set_content(report)
    expect(tab.page.locator("#map")).to_have_attribute("data-pins", "6")
    expect(tab.page.locator(".js-plotly-plot")).to_have_count(2)


def test_troubles_are_mended_and_names_stay_text(tab):
    tab.import_day(shared("sheets/troubles.csv"), shared("nyc/lga.toml"))
    tab.sees("5 bookings cannot be planned yet")
    tab.press("Split the party")
    tab.press("Swap them")
    tab.press("Place on the map")
    tab.page.mouse.click(*tab.on_map([40.73, -73.92]))
    tab.sees("2 bookings cannot be planned yet")
    tab.sees('Flight time: "TBA" is not a time')
    tab.settle()
    start = next(pin["at"] for pin in tab.scene()["pins"] if pin["id"] == "twice (2)")
    drawn = tab.map.get_attribute("data-scene")
    tab.page.mouse.move(*tab.on_map(start), steps=2)
    tab.page.wait_for_timeout(200)
    tab.page.mouse.down()
    tab.page.mouse.move(*tab.on_map([40.70, -73.93]), steps=5)
    tab.page.mouse.up()
    expect(tab.map).not_to_have_attribute("data-scene", drawn)
    tab.go("Plan")
    tab.end_search()
    pins = {pin["id"]: pin for pin in tab.scene()["pins"]}
    assert abs(pins["twice (2)"]["at"][1] + 73.93) < 0.003
    for number, name in enumerate(NAMES, start=1):
        assert name in "".join(pins[f"hotel{number}"]["hover"])
    tab.choose("Booking", "hotel3")
    tab.finish_curve()
    x, y = tab.on_map(pins["hotel3"]["at"])
    # Leaflet's canvas looks under the pointer only every 32 ms.
    for nudge in (-1, 0, 1):
        tab.page.mouse.move(x + nudge, y)
        tab.page.wait_for_timeout(150)
    expect(tab.map.locator(".leaflet-tooltip")).to_contain_text(NAMES[2])
    tab.go("Driver sheets")
    for name in NAMES:
        expect(tab.page.frame_locator("iframe").first.locator("body")).to_contain_text(name)


def test_table_edits_survive_changing_screens(tab):
    grid = tab.page.get_by_test_id("stDataFrame").first.bounding_box()
    for row, name in enumerate(("First edit", "Second edit")):
        tab.page.mouse.dblclick(grid["x"] + 550, grid["y"] + 48 + 28 * row, delay=50)
        editor = tab.page.locator("#portal textarea, [data-testid=portal] textarea").first
        editor.fill(name)
        editor.press("Enter")
        tab.page.wait_for_timeout(500)
        tab.settle()
    tab.go("Settings")
    tab.go("Bookings")
    exported = tab.download("CSV").decode()
    assert ("First edit" in exported, "Second edit" in exported) == (True, True)


def test_the_server_never_counts_on_what_the_browser_may_have_dropped(tab):
    frames = []
    tab.page.on("websocket", lambda socket: socket.on("framereceived", lambda f: frames.append(f)))
    tab.page.reload()
    tab.sees("Add a booking")
    tab.settle()
    tab.press("Add a booking")
    kinds = {ForwardMsg.FromString(frame).WhichOneof("type") for frame in frames}
    assert "delta" in kinds
    assert "ref_hash" not in kinds


def test_a_newer_export_is_merged_and_its_new_address_is_looked_up(tab, tmp_path):
    header = "id,address,lat,lon,pax,arrive_by\n"
    (older := tmp_path / "older.csv").write_text(
        header + "a,,40.75,-73.98,1,2015-12-01 09:00\nb,,40.76,-73.97,1,2015-12-01 09:00"
    )
    (newer := tmp_path / "newer.csv").write_text(
        header + "a,,40.75,-73.98,2,2015-12-01 09:00\nc,1 Made-up Street,,,1,2015-12-01 09:00"
    )
    house = {"lat": "40.74", "lon": "-73.99", "display_name": "A house", "place_rank": 30}
    with stand_in(lambda _: (200, [house])) as (server, asked):
        (settings := tmp_path / "day.toml").write_text(
            shared("nyc/lga.toml").read_text() + f'\n[geocoding]\nenabled = true\nurl = "{server}"'
        )
        tab.import_day(older, settings)
        tab.sees("Proven optimal")
        tab.go("Bookings")
        tab.upload(newer)
        tab.sees("1 new, 1 changed, 1 not in the file")
        tab.page.get_by_text("Cancel the 1 booking not in the file").click()
        tab.settle()
        tab.take_file("Merge into this day")
        assert asked == []
        tab.press("Look up 1 address")
        expect(tab.map).to_have_attribute("data-pins", "2")
    assert {pin["id"]: pin["at"] for pin in tab.scene()["pins"]} == {
        "a": [40.75, -73.98],
        "c": [40.74, -73.99],
    }
    assert len(asked) == 1


def test_a_morning(browser, home):
    with dashboard(home) as (url, _), Tab(browser, url + "bookings") as tab:
        tab.import_day(shared("sheets/us_flights.csv"), shared("nyc/lga.toml"))
        tab.sees("Proven optimal")
        tab.press("Confirm all times")
        tab.go("Bookings")
        tab.page.mouse.click(*tab.on_map([40.745, -73.97]))
        tab.type("Name", "Late guest")
        tab.type("Time", "13:30")
        tab.press("Add the booking")
        tab.go("Plan")
        tab.sees(re.compile(r"Tell \d passengers? and 1 driver"))
        cost = tab.figure("Cost").inner_text()
        tab.choose("Booking", "0071")
        tab.page.locator(".st-key-move-0 button").first.click()
        expect(tab.figure("Cost")).not_to_have_text(cost)
        tab.press("Undo")
        expect(tab.figure("Cost")).to_have_text(cost)
        tab.page.get_by_text("Why not?", exact=True).click()
        tab.choose("Why not with", "car 3")
        tab.sees(re.compile("would arrive .* min too"))
        tab.go("Driver sheets")
        before = tab.download("Driver sheets")
    with dashboard(home) as (url, _), Tab(browser, url) as tab:
        expect(tab.figure("Cost")).to_have_text(cost)
        tab.sees("Changed since planning")
        tab.go("Driver sheets")
        assert tab.download("Driver sheets") == before
        tab.page.goto("about:blank")
        tab.page.set_content(before.decode())
        tab.sees("Late guest")
        pages = before.count(b"<section>") + before.count(b'class="sign"')
        assert len(re.findall(rb"/Type /Page\b", tab.page.pdf())) == pages
