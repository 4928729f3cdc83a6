import re

from playwright.sync_api import expect
from support.builders import ROOT
from support.rides import log_text, town_log

from vspa_core import read_settings


def test_from_a_ride_log_to_late_risk_and_the_price_of_being_on_time(tab, tmp_path):
    settings, log = read_settings(ROOT / "sample_data/paper.toml"), tmp_path / "rides.csv"
    tab.open_small_sample()
    tab.open_settings("Driving times")
    log.write_text("name,phone\nAnn,1\n")
    tab.upload(log)
    tab.sees("A ride log needs the columns")
    rides = log_text(town_log(200), settings, "%d/%m/%Y %H:%M")
    log.write_text(rides + "to,,1,1,02/03/2026 08:00,02/03/2026 07:00,")
    tab.upload(log)
    tab.press("Day first: 2 March")
    expect(tab.tile("Learned from")).to_contain_text("200 rides1 left out")
    expect(tab.tile("On time")).to_contain_text("95% asked for")
    expect(tab.chart("ride_trial")).to_be_visible()
    tab.sees("one day of direct rides")
    tab.slide("Rides that should be on time", 0.1)
    expect(tab.tile("On time")).to_contain_text("50% asked for")

    tab.go("Plan")
    tab.page.get_by_text("Late risk").first.click()
    tab.sees("vary as in your 200 rides")

    tab.go("Trade-off")
    expect(tab.figure("As delivered")).to_contain_text("%")
    tab.press("Price a higher on-time share")
    tab.press("Plan for 99%")
    expect(tab.figure("On time")).to_have_text(re.compile("9[6-9]%|100%"))

    tab.open_settings("Driving times")
    tab.press("Forget the learned times")
    tab.sees("With no ride log")
