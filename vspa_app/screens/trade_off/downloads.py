"""Pages made from the day's pool of plans, when they are asked for."""

from vspa_app.state.studies import PERIOD, curve_of, sketched_curve
from vspa_app.state.workspace import Workspace
from vspa_app.views.meeting import meeting_html
from vspa_app.views.report import report_html
from vspa_core.day.day import Day
from vspa_core.model.tradeoff import HEAT_ALPHAS, HEAT_BETAS

_SKETCH_S = 4


def offline_report(workspace: Workspace, day: Day) -> str:
    curve = sketched_curve(day, workspace.searches.pools.of(day), _SKETCH_S)
    return report_html(day.paperwork, curve)


def meeting_page(workspace: Workspace, day: Day) -> str:
    pool, period = workspace.searches.pools.of(day), workspace.studies.periods.get(PERIOD)
    study = period.latest if period and period.complete else None
    return meeting_html(day, curve_of(day, pool), pool.points(HEAT_ALPHAS, HEAT_BETAS), study)
