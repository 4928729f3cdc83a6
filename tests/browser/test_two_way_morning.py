"""Departures and arrivals in one fleet, on Malta's roads."""

import re

from playwright.sync_api import expect
from support.builders import ROOT

from vspa_core import check_plan
from vspa_core.day.changes import seats_of
from vspa_core.store.store import Store, default_path

BOOKINGS = """\
Booking,Name,Phone,Address,Lat,Lon,Pax,Direction,Flight,Flight time,Terminal,Bags
D1,Guest Valletta,555 01,Valletta,35.8986,14.5088,2,Departure,XX102,2026-06-15 08:00,,2
D2,Guest Floriana,555 02,Floriana,35.8957,14.5070,1,Departure,XX102,2026-06-15 08:00,,1
A1,Guest Sliema,555 03,Sliema,35.9122,14.5042,2,Arrival,XX201,2026-06-15 06:10,T1,2
A2,Guest St Julians,555 04,St Julians,35.9224,14.4943,1,Arrival,XX201,2026-06-15 06:10,T1,1
D3,Guest Mosta,555 05,Mosta,35.9094,14.4256,1,Departure,XX104,2026-06-15 12:00,,1
"""


def saved_day():
    store = Store(default_path())
    return store.load(store.days()[0].id)[0]


def test_from_an_upload_through_a_delayed_flight_to_the_drivers_sheet(tab, tmp_path, malta_roads):
    (bookings := tmp_path / "morning.csv").write_text(BOOKINGS)
    sample = (ROOT / "sample_data" / "malta.toml").read_text(encoding="utf-8")
    (settings := tmp_path / "malta.toml").write_text(
        sample.replace("[travel]", f'[travel]\nosrm_url = "{malta_roads}"'), encoding="utf-8"
    )
    tab.import_day(bookings, settings)
    expect(tab.tile("Vehicles")).to_contain_text("2 trips to, 1 from")
    tab.end_search()
    tab.press("Confirm all times")
    before = seats_of(saved_day().plan)
    assert (len({seat.vehicle_id for seat in before.values()}), len(before)) == (1, 5)

    tab.page.get_by_role("radio", name="Flights").click()
    tab.choose("Flight", "XX201")
    tab.type("New time or delay", "07:25")
    tab.press("Move its bookings")
    tab.sees("Tell 2 passengers and 1 driver")
    tab.press("Paste times")
    tab.type("A line for each flight", "xx 104 cancelled\nZZ9 10:00")
    tab.press("Read the lines")
    tab.sees('Line 2: no booking is on the flight in "ZZ9 10:00"')
    tab.press("Change 1 flight")
    tab.page.keyboard.press("Escape")
    tab.sees("Tell 3 passengers and 1 driver")
    tab.page.locator(".st-key-tell summary").click()
    # They are ready half an hour after landing.
    expect(tab.page.locator(".st-key-tell table").first).to_contain_text("07:55, car 1From MLA")
    tab.press("They have all been told")
    expect(tab.page.locator(".st-key-tell")).to_have_count(0)

    day = saved_day()
    after = seats_of(day.plan)
    assert [key for key in sorted(before) if before[key] != after.get(key)] == ["A1", "A2", "D3"]
    assert day.settings.travel.osrm_url == malta_roads
    assert check_plan(day.plan, day.reading.bookings, day.settings, commitments=day.binding) == ()
    tab.go("Bookings")
    tab.press("Add a booking")
    for label, text in (
        ("Name", "Guest Gzira"),
        ("Place", "35.9058, 14.4950"),
        ("Flight", "xx201"),
    ):
        tab.type(label, text)
    tab.press("Add the booking")
    tab.sees('For XX201, the direction is "From the airport"')
    tab.page.get_by_role("combobox", name=re.compile("Direction")).click()
    tab.page.get_by_role("option", name="From the airport").click()
    tab.press("Add the booking")
    tab.sees("Tell 1 passenger and 1 driver")
    tab.go("Driver sheets")
    sheet = tab.page.frame_locator("iframe").first.locator("section").first
    for words in ("To MLA", "From MLA", "07:55", "XX201", "T1", "Guest Sliema", "Guest Gzira"):
        expect(sheet).to_contain_text(words)
    expect(sheet).not_to_contain_text("Guest Mosta")
    assert b"Guest Sliema" in tab.download("Name signs")
    tab.page.get_by_role("tab", name="For passengers").click()
    messages = tab.download("Messages as text").decode()
    assert re.search("Guest Sliema.* meet you at", messages)
    assert re.search("Guest Valletta.* collect you", messages)
