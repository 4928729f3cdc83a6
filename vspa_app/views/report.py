"""One HTML file with the figures, map, curve, timeline and stops. It needs no network."""

from collections.abc import Sequence

from vspa_app.views.charts import curve_figure
from vspa_app.views.meeting import render
from vspa_app.views.offline_map import offline_map
from vspa_app.views.sentences import level_sentences, saving_sentence
from vspa_app.views.timeline import timeline_figure
from vspa_core.day.paperwork import Paperwork
from vspa_core.model.tradeoff import CostPoint


def _stops(paper: Paperwork) -> list[dict[str, object]]:
    return [
        {
            "Vehicle": run.vehicle.id,
            "Trip": f"{run.number}: {run.heading}",
            "At the door": f"{pickup.time:%d %b %H:%M}",
            "At the airport": f"{run.trip.airport_time:%H:%M}",
            "Booking": pickup.booking.id,
            "Name": pickup.booking.name,
            "Address": pickup.booking.address,
            "Party": pickup.booking.passengers,
            "Warnings": "; ".join(run.warnings),
        }
        for run, pickup in paper.by_booking.values()
    ]


def _not_riding(paper: Paperwork, *, cancelled: bool) -> list[dict[str, object]]:
    records = paper.table.records
    return [
        {"Booking": u.id, "Name": records.get(u.id, {}).get("name", ""), "Reason": u.reason}
        for u in paper.plan.unserved
        if u.cancelled == cancelled
    ]


def report_html(paper: Paperwork, curve: Sequence[CostPoint]) -> str:
    alpha, currency = paper.settings.service.alpha, paper.settings.currency
    charts = {
        "curve": curve_figure(curve, {}, (alpha, paper.plan.cost), currency, 380),
        "timeline": timeline_figure(paper, paper.runs),
    }
    return render(
        "report.html",
        paper,
        charts,
        map=offline_map(paper),
        sentences=level_sentences(curve, alpha, currency),
        saving=saving_sentence(curve, alpha, paper.plan.cost, currency),
        lists={
            "Unserved": _not_riding(paper, cancelled=False),
            "Cancelled": _not_riding(paper, cancelled=True),
            "Stops": _stops(paper),
        },
    )
