from dataclasses import replace

import pytest
from bs4 import BeautifulSoup
from support.builders import booking, tiny_settings
from support.days import new_day, quickly_planned

from vspa_app.views.charts import curve_figure, service_heat_figure
from vspa_app.views.meeting import meeting_html, searched_meeting_html
from vspa_app.views.report import report_html
from vspa_app.views.sentences import detour_sentences, level_sentences, scenario_sentence
from vspa_core.model.tradeoff import CostPoint


def point(alpha, cost, vehicles, beta=1.5, **more):
    rest = {"lower_bound": None, "distance_km": 9, "mean_satisfaction": 1, "lowest_satisfaction": 1}
    return CostPoint(alpha=alpha, beta=beta, cost=cost, vehicles=vehicles, **rest, **more)


CURVE = [
    point(0.5, 1000, 8),
    point(0.7, 1000, 8),
    point(0.9, 1104, 10),
    point(1, 1090, 9, unserved=1),
]


@pytest.fixture
def day():
    """Two bookings that share a car at 70%, kept as a scenario, and do not at 90%."""
    bookings = [booking("a", 2, 0, name="Private Name"), booking("b", 6, 0, opens="08:30")]
    day = quickly_planned(new_day(bookings, tiny_settings(alpha=0.7, currency="USD")))
    day = day.with_scenario("</script><b>{{7*7}}")
    return quickly_planned(day.with_settings(day.settings.with_service(alpha=0.9)))


def test_sentences_price_each_step_and_wait_for_its_figures():
    assert level_sentences(CURVE, 0.9, "USD") == [
        "From 50% to 70%: the same cost and no change in vehicles.",
        "From 70% to 90%: +104 USD and 2 more vehicles.",
        "From 90% to 100%: −14 USD and 1 fewer vehicle, with 1 more booking left behind.",
    ]
    unfinished = [replace(p, searched=p.alpha != 0.9) for p in CURVE]
    assert len(level_sentences(unfinished, 0.9, "USD")) == 1
    heat = [point(0.8, 900, 8, 1.3, searched=False), point(0.8, 850, 8), point(0.8, 800, 7, 1.75)]
    assert detour_sentences(heat, (0.82, 1.5), "") == [
        "At 80%, from a longest detour of ×1.5 to ×1.75: −50 and 1 fewer vehicle."
    ]


def test_any_two_scenarios_compare_and_other_bookings_are_flagged(day):
    loose, strict = day.with_scenario("strict").scenarios
    assert "+19 USD and 1 more vehicle. Mean" in scenario_sentence(loose, strict)
    assert scenario_sentence(strict, loose).endswith("from 100.0% to 75.0%.")
    fewer = replace(strict, plan=replace(strict.plan, vehicles=strict.plan.vehicles[:1]))
    assert scenario_sentence(loose, fewer).endswith("different bookings.")


def test_the_page_has_every_part_keeps_text_as_text_and_names_no_passenger(day):
    html = meeting_html(day, CURVE, CURVE)
    page = BeautifulSoup(html, "html.parser")
    assert {element["id"] for element in page.select("[id]")} == {"curve", "heat"}
    assert "From 70% to 90%: +104 USD and 2 more vehicles." in page.ul.text
    assert [row.td.text for row in page.select("tr")[1:]] == ["This plan", day.scenarios[0].name]
    assert "Private Name" not in html


def test_the_page_says_when_its_plan_costs_more_than_the_curve(day):
    def text(cost):
        return BeautifulSoup(meeting_html(day, [point(0.9, cost, 2)], []), "html.parser").body.text

    assert "costs 5.00 USD less" in text(day.plan.cost - 5)
    assert "USD less" not in text(day.plan.cost)


def test_the_command_lines_page_does_its_own_searching(day):
    page = BeautifulSoup(searched_meeting_html(day, 120), "html.parser")
    assert "From 70% to 90%: +19 USD and 1 more vehicle." in page.ul.text


def test_the_report_gives_satisfaction_in_percent(day):
    page = BeautifulSoup(report_html(day.paperwork, CURVE), "html.parser")
    assert "(α) 90%" in page.body.p.text
    assert page.find("dt", string="Mean satisfaction").find_next("dd").text == "100.0%"


def test_no_line_or_colour_marks_a_level_that_is_not_searched():
    curve = [point(0.5, 100, 1), point(0.6, 130, 1, searched=False)]
    traces = {trace["name"]: trace for trace in curve_figure(curve, {}, None, "", 300)["data"]}
    assert (traces["Optimised"]["y"], traces["Not searched"]["y"]) == ([100, None], [130])
    colours, labels = service_heat_figure(curve, (0.5, 1.5))["data"]
    assert [cost for row in colours["z"] for cost in row if cost] == [100]
    assert labels["text"] == ["100", "<i>(130)</i>"]


def test_a_flat_curve_has_an_axis_of_some_height():
    curve = [point(0.5, 77.6371, 1), point(0.6, 77.6371 + 1e-13, 1)]
    low, high = curve_figure(curve, {}, None, "", 300)["layout"]["yaxis"]["range"]
    assert low < 76 < 79 < high
