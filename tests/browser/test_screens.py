"""The first morning, Settings, the bookings table and the Plan screen, on a small laptop."""

import tomllib

import pytest
from playwright.sync_api import expect
from support.browser import Tab

ADDRESSES = (
    "id,address,pax,flight_time\n"
    "1,1 Made-up Street New York,2,2027-01-15 09:00\n2,2 Made-up Street New York,1,2027-01-15 12:00"
)
HOURS_APART = "id,lat,lon,pax,flight_time\n" + "\n".join(
    f"t{hour},40.75,-73.98,1,2027-01-16 {hour}:00" for hour in (10, 14, 18)
)

# The messages of the next moments reach the server all at once.
BUSY_SERVER = """() => {
    const send = WebSocket.prototype.send, held = [];
    WebSocket.prototype.send = function (data) { held.push([this, data.slice()]); };
    setTimeout(() => {
        WebSocket.prototype.send = send;
        held.forEach(([socket, data]) => socket.send(data));
    }, 1500);
}"""


@pytest.fixture
def laptop(browser, url):
    with Tab(browser, url + "bookings", viewport={"width": 1280, "height": 720}) as tab:
        tab.sees("Add bookings from")
        tab.settle()
        yield tab


def upload_text(tab, tmp_path, text):
    (file := tmp_path / "ours.csv").write_text(text)
    tab.go("Bookings")
    tab.upload(file)


def saved_settings(tab):
    tab.open_settings("Files")
    return tomllib.loads(tab.download("Download settings").decode())


def test_the_first_morning_is_asked_for_and_the_next_one_remembers(laptop, tmp_path):
    tab = laptop
    upload_text(tab, tmp_path, ADDRESSES)
    tab.sees("Which airport and depot")
    expect(tab.button("Plan as a new day")).to_have_count(0)
    tab.choose("Airport", "LGA")
    field = tab.page.get_by_label("LGA's latitude, longitude")
    listed = field.input_value()
    tab.page.mouse.click(*tab.on_map([40.7731, -73.8706]))
    expect(field).not_to_have_value(listed)
    tab.press("The terminal is here")
    tab.type("Depot's latitude, longitude", "40.74, -73.93")
    tab.press("The depot is here")
    tab.page.evaluate(BUSY_SERVER)
    tab.type("Cost a day", "123")
    tab.take_file()
    tab.go("Days")
    tab.press("Berlin (made-up sample)")
    upload_text(tab, tmp_path, HOURS_APART)
    tab.sees("America/New_York time, USD")
    tab.take_file()
    expect(tab.figure("Vehicles")).to_have_text("1")
    expect(tab.tile("Vehicles")).to_contain_text("3 trips")
    own = saved_settings(tab)
    assert (own["airport"]["lat"], own["airport"]["lon"]) == pytest.approx(
        (40.7731, -73.8706), abs=5e-4
    )
    assert (own["depot"]["lat"], own["fleet"][0]["fixed_cost"]) == (40.74, 123)


def test_a_setting_is_kept_when_the_screen_is_left_with_the_cursor_still_in_it(laptop):
    tab = laptop
    for part, label, text in (
        ("Fleet", "Cost a km", "0.77"),
        ("Passengers", "Ready after landing", "50"),
        ("Airports and depot", "Currency", "CHF"),
    ):
        tab.open_settings(part)
        tab.page.get_by_label(label, exact=True).first.fill(text)
        tab.page.evaluate(BUSY_SERVER)
        tab.go("Days")
        tab.sees("Berlin (made-up sample)")
    tab.open_settings("Fleet")
    tab.type("Seats", "0")
    tab.sees("Seats was not changed")
    expect(tab.page.get_by_label("Seats", exact=True).first).to_have_value("4")
    tab.type("How many", "")
    tab.settle()
    tab.page.reload()
    own = saved_settings(tab)
    kind = own["fleet"][0]
    assert (kind["cost_per_km"], kind["seats"], kind.get("count")) == (0.77, 4, None)
    assert (own["meeting"]["ready_minutes"], own["currency"]) == (50, "CHF")


def test_settings_give_each_number_a_field_and_say_what_a_click_will_place(laptop, tmp_path):
    tab = laptop
    upload_text(tab, tmp_path, HOURS_APART)
    tab.first_steps("LGA")
    tab.take_file()
    tab.open_settings("Airports and depot")
    tab.sees("Choose the airport above the map")
    tab.page.get_by_test_id("stRadio").get_by_text("LGA").click()
    tab.sees("Click the map where passengers are set down")
    tab.open_settings("Passengers")
    tab.type("Desired from", "130")
    tab.sees("they want to arrive 09:50–10:20")
    tab.open_settings("Driving times")
    tab.page.get_by_text("A speed for each hour").click()
    tab.type("08:00", "20")
    tab.settle()
    assert saved_settings(tab)["travel"]["speed_by_hour"] == [35] * 8 + [20] + [35] * 15


def test_the_table_finds_problems_and_stays_still_as_they_are_mended(laptop, tmp_path):
    tab = laptop
    rows = [f"r{n},40.75,-73.98,1,2027-01-15 09:00" for n in range(60)]
    rows[40], rows[41] = (
        "r40,-73.98,40.75,1,2027-01-15 09:00",
        "r41,40.75,-73.98,9,2027-01-15 09:00",
    )
    upload_text(tab, tmp_path, "\n".join(["id,lat,lon,pax,flight_time", *rows]))
    tab.first_steps("LGA")
    tab.take_file()
    table = tab.page.locator("[class*=st-key-booking-rows]")
    grid = table.locator(".dvn-scroller")
    expect(table.locator("th").nth(2)).to_have_text("Flight time")
    grid.evaluate("grid => grid.scrollTo(0, 1000)")
    expect(table).to_contain_text("Mend")
    box = table.bounding_box()
    tab.press("Swap them")
    tab.sees("Problems (1)")
    expect(grid).to_have_js_property("scrollTop", 1000)
    assert table.bounding_box() == box
    tab.page.get_by_text("Problems (1)").click()
    expect(table).to_contain_text("Party of 9")
    expect(table).not_to_contain_text("r40")
    tab.press("Split the party")
    tab.sees("Problems (0)")
    expect(table).not_to_contain_text("Party of 9")
    expect(table).to_contain_text("r41")
    expect(table).not_to_contain_text("r40")


def test_the_plan_fits_the_window_and_its_timeline_follows_the_day(laptop):
    tab = laptop
    tab.go("Plan")
    tab.end_search()
    sliders = tab.page.get_by_test_id("stSidebar").get_by_test_id("stSlider")
    expect(sliders).to_have_count(5)
    for part in (
        *sliders.all(),
        tab.tile("Saving"),
        tab.page.locator('iframe[title*="folium"]'),
        tab.chart("curve"),
        tab.chart("timeline").locator(".ytick").nth(2),
    ):
        expect(part).to_be_in_viewport(ratio=0.99)
    assert tab.layer("desired") is None
    doors = tab.layer("doors to")
    tab.click_chart("timeline", doors["x"][0], doors["y"][0])
    expect(tab.chart("timeline")).to_contain_text("Desired")
    assert doors["customdata"][0] in tab.layer("desired")["customdata"]
    tab.page.get_by_role("radio", name="Trip", exact=True).click()
    tab.press("Lock the trip")
    expect(tab.chart("timeline")).to_contain_text("locked")
    tab.press("Confirm all times")
    tab.press("Live day")
    tab.type("Now", "07:30", enter=True)
    for words in ("Now 07:30", "left", "✓"):
        expect(tab.chart("timeline")).to_contain_text(words)
