"""One page for a meeting: the price of service, with nothing about any passenger."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader
from plotly.offline import get_plotlyjs

from vspa_app.views import sentences
from vspa_app.views.charts import curve_figure, service_heat_figure
from vspa_app.views.rides import source_of_spread
from vspa_app.views.timeline import Figure
from vspa_core.day.day import Day, Scenario
from vspa_core.day.paperwork import Paperwork, proof_words
from vspa_core.model.study import Study
from vspa_core.model.tradeoff import CURVE_ALPHAS, HEAT_ALPHAS, HEAT_BETAS, CostPoint
from vspa_core.planning.pool import PlanPool
from vspa_core.planning.rehearsal import rehearse
from vspa_core.planning.surface import explore
from vspa_core.solvers.budget import Budget

THIS_PLAN = "This plan"
_PAGES = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)


def render(template: str, paper: Paperwork, charts: Mapping[str, Figure], **values: object) -> str:
    """A page that extends page.html. Each chart is drawn in the element that has its name."""
    plan, settings = paper.plan, paper.settings
    figures = {
        "Cost": sentences.amount(plan.cost, settings.currency),
        "Vehicles": f"{len(plan.vehicles):,}",
        "Trips": f"{len(paper.runs):,}",
        "Distance": f"{plan.distance_km:,.0f} km",
        "Passengers served": f"{plan.passengers:,}",
        "Bookings unserved": f"{sum(not entry.cancelled for entry in plan.unserved):,}",
        "Mean satisfaction": f"{plan.mean_satisfaction:.1%}",
        "Lowest satisfaction": f"{plan.lowest_satisfaction:.0%}",
    }
    return _PAGES.get_template(template).render(
        paper=paper,
        figures=figures,
        terms=f"Lowest satisfaction allowed (α) {settings.service.alpha:.0%}, longest detour "
        f"allowed (β) ×{settings.service.beta:g}. {proof_words(plan)}.",
        charts=json.dumps(charts).replace("<", "\\u003c"),
        plotly=get_plotlyjs(),
        **values,
    )


def meeting_html(
    day: Day, curve: Sequence[CostPoint], heat: Sequence[CostPoint], study: Study | None = None
) -> str:
    paper, service, currency = day.paperwork, day.settings.service, day.settings.currency
    level, own = (service.alpha, service.beta), Scenario(THIS_PLAN, day.settings, paper.plan)
    charts = {
        "curve": curve_figure(curve, {}, (service.alpha, paper.plan.cost), currency, 250),
        "heat": service_heat_figure(heat, level),
    }
    for figure in charts.values():
        figure["layout"] |= {"height": 270, "font": {"size": 9}}
    points = *curve, *heat
    return render(
        "meeting.html",
        paper,
        charts,
        sentences=[
            *sentences.level_sentences(curve, service.alpha, currency),
            *sentences.detour_sentences(heat, level, currency),
            *(sentences.scenario_sentence(own, scenario) for scenario in day.scenarios),
        ],
        scenarios=sentences.scenario_rows((own, *day.scenarios), own) if day.scenarios else [],
        period=sentences.period_rows(study, study.currency) if study else [],
        days=len(study.days) if study else 0,
        left_out=len(study.failures) if study else 0,
        saving=sentences.saving_sentence(curve, service.alpha, paper.plan.cost, currency),
        rehearsal=rehearse(paper.plan, day.reading.bookings, day.settings, now=day.commitments.now),
        spread=source_of_spread(day.settings.traffic),
        unfinished=not all(point.searched for point in points),
        short=any(point.unserved for point in points),
    )


def searched_meeting_html(day: Day, seconds: float) -> str:
    """For the command line, which has no pool of plans yet."""
    pool, planner, service = PlanPool(day.binding), day.planner(), day.settings.service
    pool.add(day.paperwork.plan, service)
    grids = (CURVE_ALPHAS, (service.beta,)), (HEAT_ALPHAS, HEAT_BETAS)
    for alphas, betas in grids:
        explore(planner, pool, alphas, betas, Budget.of(seconds / 2))
    curve, heat = (pool.points(*grid) for grid in grids)
    return meeting_html(day, curve, heat)
