from playwright.sync_api import expect
from support.builders import shared
from support.sheets import filled_in

SHEET = """Ref,Lat,Lon,PAX,Children,Flight time,Type,Status
{0}1,@P,2,1,{1} 12:00,Departure,Confirmed
{0}2,40.7527,-73.9772,1,0,{1} 13:00,Arrival,<b>PND</b>
{0}3,40.7614,-73.9776,1,0,{1} 13:00,Arrival,Cancelled
"""


def test_questions_are_asked_once_for_a_kind_of_file(tab, tmp_path):
    for name, day in (("A", "2099-01-15"), ("B", "2099-01-16")):
        (tmp_path / f"{name}.csv").write_text(filled_in(SHEET.format(name, day)))
    tab.upload(tmp_path / "A.csv")
    tab.press("Load a settings file instead")
    popover = tab.page.get_by_test_id("stPopoverBody")
    popover.locator("input[type=file]").set_input_files(shared("nyc/lga.toml"))
    tab.sees('What does "<b>PND</b>" mean')
    tab.page.keyboard.press("Escape")
    expect(tab.button("Plan as a new day")).to_have_count(0)
    for answer in ("No, add them", "The booking rides"):
        tab.page.get_by_text(answer).click()
        tab.settle()
    tab.sees("2 bookings, 4 passengers, Thu 15 Jan 2099 12:00–13:00; 1 to LaGuardia, 1 from it")
    tab.take_file()
    tab.sees("Lowest satisfaction (α)")
    tab.go("Bookings")
    tab.upload(tmp_path / "B.csv")
    tab.sees("Read with your 2 answers")
    tab.sees("2 bookings, 4 passengers, Fri 16 Jan 2099")
    tab.press("Ask me again")
    tab.sees('Does "PAX" include "Children"?')
