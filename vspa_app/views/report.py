"""One HTML file with the figures, map, curve, timeline and stops. It needs no network."""

import json
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Template
from plotly.offline import get_plotlyjs

from vspa_app.views.assets import TILE_CREDIT, map_asset
from vspa_app.views.charts import curve_figure
from vspa_app.views.scenes import bounds_of, plan_scene
from vspa_app.views.timeline import timeline_figure
from vspa_core.files.exports.paperwork import Paperwork
from vspa_core.files.exports.tables import summary_table
from vspa_core.model.tradeoff import CostPoint


def report_html(paper: Paperwork, curve: Sequence[CostPoint]) -> str:
    settings, current = paper.settings, (paper.settings.service.alpha, paper.plan.cost)
    view = {
        "bounds": bounds_of((booking.place for booking in paper.bookings.values()), settings),
        "onGlobe": settings.on_globe,
        "tiles": settings.display.tile_url if settings.on_globe else "",
        "credit": TILE_CREDIT,
        "scene": plan_scene(paper, paper.runs).packed(dark=False),
        "curve": curve_figure(curve, {}, current, settings.currency, 460),
        "timeline": timeline_figure(paper, paper.runs),
    }
    source = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
    return Template(source, autoescape=True).render(
        paper=paper,
        summary=summary_table(paper).rows[1:],
        view=json.dumps(view).replace("<", "\\u003c"),
        style=map_asset("css"),
        scripts=(map_asset("js"), get_plotlyjs()),
    )
