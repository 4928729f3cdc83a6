"""A day under way, on a plane where a km takes a minute. The airport is 10 km east of the depot."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest
from playwright.sync_api import expect
from support.browser import Tab, dashboard
from support.builders import tiny_settings
from support.days import day_of

from vspa_core.model.settings import Operation, VehicleType
from vspa_core.store.store import Store, default_path

SETTINGS = tiny_settings(
    currency="EUR",
    fleet=(VehicleType(fixed_cost=100, cost_per_km=1),),
    operation=Operation(reuse_vehicles=True),
)
# One car collects a at 08:02 and b at 08:06, and later c and d.
ROWS = """
    id,name,phone,x,y,passengers,flight,flight_time,address
    a,Guest A,555 01,2,0,1,XY1,10:00,
    b,Guest B,555 02,6,0,1,XY1,10:00,
    c,Guest C,555 03,4,0,1,XY2,12:00,Hotel Four
    d,Guest D,555 04,7,0,1,XY2,12:00,
"""


@pytest.fixture
def served(home):
    """The dashboard's address, and a function that gives the saved day."""
    store = Store(default_path())
    day_id = store.add(day_of(ROWS, SETTINGS))
    with dashboard(home) as (url, _):
        yield url, lambda: store.load(day_id)[0]


def act_on(tab, booking, topic, button):
    tab.choose("Booking", booking)
    tab.page.get_by_role("radio", name=topic, exact=True).click()
    tab.settle()
    tab.press(button)


def people_to_tell(tab):
    tab.page.locator(".st-key-tell summary").click()
    return tab.page.locator(".st-key-tell table").first


def test_two_tabs_share_a_day_whose_cancellations_can_be_taken_back(browser, served):
    url, saved = served
    with Tab(browser, url) as desk, Tab(browser, url + "driver_sheets") as printer:
        sheets = printer.page.frame_locator("iframe").first.locator("body")
        expect(sheets).to_contain_text("Guest C")
        desk.press("Confirm all times")
        act_on(desk, "Guest C", "Booking", "Cancel the booking")
        assert b"Guest C" not in printer.download("Driver sheets")
        expect(sheets).not_to_contain_text("Guest C")
        expect(people_to_tell(desk)).to_contain_text("cGuest C555 0310:04, car 1cancelled")
        expect(desk.page.get_by_text("unserved")).to_have_count(0)
        printer.go("Plan")
        act_on(printer, "Guest D", "Booking", "No-show")
        expect(printer.tile("Mean satisfaction")).to_contain_text("2 passengers")
        desk.page.reload()
        expect(desk.tile("Mean satisfaction")).to_contain_text("2 passengers")
        desk.settle()
        desk.choose("Booking", "Guest C (cancelled)")
        desk.press("Restore the booking")
        expect(printer.tile("Mean satisfaction")).to_contain_text("3 passengers")
    assert saved().cancelled == {"d": "no-show"}


def test_a_booking_stays_selected_when_cancelling_changes_its_label(browser, served):
    with Tab(browser, served[0]) as tab:
        act_on(tab, "Guest C", "Booking", "Cancel the booking")
        expect(tab.choice("Booking")).to_have_value("c · Guest C (cancelled)")
        tab.page.get_by_role("radio", name="Pickups").click()
        tab.sees("Click a booking here")
        tab.press("Restore the booking")
        expect(tab.choice("Booking")).to_have_value("c · Guest C")
        tab.sees("Why not?")


def test_other_plans_are_looked_at_before_they_are_adopted(browser, served):
    url, saved = served
    with Tab(browser, url) as tab:
        cost, method = tab.figure("Cost"), tab.page.locator(".st-key-method")
        # Alone in the same car, b would add 8 km and d 6 km to the 122 EUR.
        expect(tab.figure("Saving")).to_have_text("10%")
        tab.choose("Booking", "Guest D")
        tab.page.locator(".st-key-move-0 button").first.click()
        expect(cost).to_have_text("128.00 EUR")
        expect(tab.page.locator(".st-key-tell")).to_have_count(0)
        tab.press("Confirm all times")
        moved = saved()
        method.get_by_text("Insertion").click()
        tab.sees("You are looking at the paper's insertion plan")
        method.get_by_text("Optimised").click()
        expect(tab.page.locator(".st-key-proposal")).to_have_count(0)
        expect(cost).to_have_text("128.00 EUR")
        assert saved() == moved
        tab.press("Live day")
        tab.press("Lift all confirmations")
        tab.page.keyboard.press("Escape")
        tab.press("Plan again")
        tab.sees("Saves 6.00 EUR")
        tab.sees("You would tell 1 passenger and 1 driver, instead of nobody")
        assert saved().plan.vehicles == moved.plan.vehicles
        tab.press("Adopt this plan")
        expect(cost).to_have_text("122.00 EUR")
        tab.sees("Tell 1 passenger and 1 driver")


def test_news_of_flights_says_what_came_of_it_where_it_was_typed(browser, served):
    url, saved = served
    with Tab(browser, url, viewport={"width": 1280, "height": 720}) as tab:
        tab.press("Confirm all times")
        tab.press("Live day")
        tab.type("Now", "08:03", enter=True)
        expect(tab.button("Now 08:03")).to_be_visible()
        tab.page.keyboard.press("Escape")
        tab.page.get_by_role("radio", name="Flights").click()
        tab.choose("Flight", "XY1")
        tab.type("New time or delay", "+60")
        tab.press("Move its bookings")
        for words in ("XY1 departs at 11:00", "1 passenger and 1 driver must be told"):
            expect(tab.page.get_by_text(words)).to_be_in_viewport()
        tab.sees("Guest A 555 01 · 08:02, car 1 (already collected)")
        tab.sees("(was told 08:06, car 1)")
        expect(tab.tile("Lowest satisfaction")).to_contain_text("1 below 80% promised")
        tab.choose("Flight", "XY2")
        tab.page.locator(".st-key-no-show-d button").first.click()
        tab.sees("Guest D 555 04 · no-show")
        tab.press("Cancel the flight")
        tab.sees("XY2 is cancelled")
        tab.press("Restore the flight")
        tab.sees("XY2 departs at 12:00")
        assert saved().cancelled == {"d": "no-show"}
        tab.press("Paste times")
        tab.type("A line for each flight", "XY2 delayed 30 min" + "\nZZ9 10:00" * 20)
        tab.press("Read the lines")
        expect(tab.button("Change 1 flight")).to_be_in_viewport()
        tab.press("Change 1 flight")
        tab.page.keyboard.press("Escape")
        tab.sees("XY2 departs at 12:30")

        tab.go("Bookings")
        tab.press("Add a booking")
        tab.type("Address", "hotel four")
        tab.type("Flight", "XY2")
        tab.press("Add the booking")
        tab.sees("All (5)")
        assert saved().paperwork.by_booking["N1"][0].trip.booking_ids in (("c", "N1"), ("N1", "c"))


def test_a_sheet_that_passes_midnight_dates_its_times(browser, home):
    night = ROWS.replace("10:00", "2026-03-02 23:00").replace("12:00", "2026-03-03 03:00")
    Store(default_path()).add(day_of(night, SETTINGS))
    with dashboard(home) as (url, _), Tab(browser, url + "driver_sheets") as tab:
        sheet = tab.page.frame_locator("iframe").first.locator("section").first
        expect(sheet).to_contain_text("Mon 02 Mar 2026 to Tue 03 Mar 2026")
        for name, date_shown in (("Guest A", "02 Mar"), ("Guest C", "03 Mar")):
            expect(sheet.locator("tr", has_text=name).locator(".time")).to_contain_text(date_shown)


def test_a_late_booking_a_breakdown_and_the_clock(browser, served):
    url, saved = served
    with Tab(browser, url) as tab:
        tab.press("Confirm all times")
        tab.go("Bookings")
        tab.press("Add a booking")
        late = {
            "Place": "5, 0",
            "Flight": "XY3",
            "Time": "13:30",
            "Notes": "Ring twice",
            "Bags": "2",
        }
        for label, text in late.items():
            tab.type(label, text)
        tab.press("Add the booking")
        tab.go("Plan")
        # The toolbar moves when the new booking's panel appears.
        expect(tab.page.locator(".st-key-selection")).to_be_visible()
        tab.settle()
        run, pickup = saved().paperwork.by_booking["N1"]
        booking = pickup.booking
        assert (booking.flight, booking.notes, booking.bags) == ("XY3", "Ring twice", 2)
        assert f"{run.trip.airport_time:%H:%M}" == "11:40"
        tab.press("Live day")
        tab.page.get_by_text("Follow the clock").click()
        tab.sees("not for today")
        tab.type("Now", "08:03", enter=True)
        expect(tab.button("Now 08:03")).to_be_visible()
        tab.page.keyboard.press("Escape")
        act_on(tab, "Guest A", "Trip", "Vehicle out of service")
        tab.sees("a Guest A 555 01: 1 passenger, must be at the airport by 08:40")
        expect(people_to_tell(tab)).to_contain_text("Guest B555 0208:06, car 108:09, car 2")
        tab.go("Driver sheets")
        sheets = tab.page.frame_locator("iframe").first.locator("section")
        expect(sheets.first).to_contain_text("needs rescue")
        expect(sheets.first).not_to_contain_text("Guest B")

        store = Store(default_path())
        today = day_of(ROWS, replace(SETTINGS, date=date.today()))
        today_id = store.add(today)
        tab.page.goto(f"{url}?day={today_id}")
        tab.press("Live day")
        tab.page.get_by_text("Follow the clock").click()
        expect(tab.page.get_by_label("Now", exact=True)).to_be_disabled()
        tab.page.keyboard.press("Escape")
        for _ in range(2):
            tab.open_small_sample()
        assert abs(store.load(today_id)[0].commitments.now - datetime.now()) < timedelta(minutes=10)
        assert len(store.days()) == 3
