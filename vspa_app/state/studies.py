"""The curves and other figures that stand beside a day's plan."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from vspa_app.state.jobs import ERRANDS, STUDIES, Job, Slot
from vspa_core.addresses.geocoder import Lookup
from vspa_core.day.day import Day
from vspa_core.model.tradeoff import CURVE_ALPHAS, CostPoint
from vspa_core.planning.appraisal import WeightTrial, try_weights
from vspa_core.planning.experiments import FigurePoint, TableRow
from vspa_core.planning.frontier import Points, frontier
from vspa_core.planning.shortfall import Remedies, find_remedies

HEAT_ALPHAS = tuple(tenths / 10 for tenths in range(3, 11))
HEAT_BETAS = (1.1, 1.2, 1.3, 1.5, 1.75, 2.0)


def _limit_s(day: Day) -> float:
    return min(120.0, 20 + len(day.table.rows) / 22)


def _sweep(
    day: Day,
    job: Job[Points],
    alphas: Sequence[float],
    betas: Sequence[float] | None,
    patience: int = 1,
) -> Points:
    return frontier(
        day.reading.bookings,
        day.settings,
        alphas=alphas,
        betas=betas,
        time_limit_s=patience * _limit_s(day),
        commitments=day.binding,
        on_progress=job.publish,
        cancel=job.cancel,
    )


def curve_key(day: Day) -> Hashable:
    return day.inputs_key, day.settings.service.beta, day.settings.service.eta


class Studies:
    """Each method starts its work if need be, and returns the job."""

    def __init__(self) -> None:
        self.curves: Slot[Points] = Slot(STUDIES, 4)
        self.heat_maps: Slot[Points] = Slot(STUDIES, 2)
        self.figure: Slot[list[FigurePoint]] = Slot(ERRANDS, 3)
        self.table: Slot[list[TableRow]] = Slot(ERRANDS, 3)
        self.lookups: Slot[tuple[int, int, Lookup]] = Slot(ERRANDS, 1)
        self._insertion: Slot[dict[float, WeightTrial]] = Slot(ERRANDS, 20)
        self._remedies: Slot[Remedies] = Slot(ERRANDS, 10)

    def stop(self) -> None:
        for slot in vars(self).values():
            slot.keep_only(None)

    def curve(self, day: Day) -> Job[Points]:
        return self.curves.ensure(curve_key(day), lambda job: _sweep(day, job, CURVE_ALPHAS, None))

    def refine_curve(self, day: Day) -> None:
        self.curves.ensure(
            curve_key(day), lambda job: _sweep(day, job, CURVE_ALPHAS, None, 5), again=True
        )

    def heat_map(self, day: Day) -> Job[Points]:
        key = day.inputs_key, day.settings.service.eta
        return self.heat_maps.ensure(key, lambda job: _sweep(day, job, HEAT_ALPHAS, HEAT_BETAS))

    def insertion_curve(self, day: Day) -> Job[dict[float, WeightTrial]]:
        def work(job: Job[dict[float, WeightTrial]]) -> dict[float, WeightTrial]:
            planner, settings = day.planner(), day.settings
            return {
                alpha: try_weights(
                    planner, replace(settings.service, alpha=alpha), [settings.weights]
                )[0]
                for alpha in CURVE_ALPHAS
                if not job.cancel.is_set()
            }

        return self._insertion.ensure((curve_key(day), day.settings.weights), work)

    def remedies(self, day: Day) -> Job[Remedies]:
        plan = day.paperwork.plan
        return self._remedies.ensure(
            (day.plan_key, plan.passengers),
            lambda job: find_remedies(
                day.reading.bookings, day.settings, plan, commitments=day.binding, cancel=job.cancel
            ),
        )


def with_plan_shared(curve: Points, day: Day) -> Points:
    """The day's plan holds at every lower α, and its bound at every higher one."""
    plan, service = day.paperwork.plan, day.settings.service
    if day.by_hand or day.method != "best":
        return curve
    behind = sum(entry.for_want_of_vehicle for entry in plan.unserved)
    own, points = CostPoint.of(plan, service, unserved=behind), []
    for point in curve:
        bound = point.lower_bound
        if point.alpha >= service.alpha and plan.lower_bound and not (behind or point.unserved):
            bound = max(bound or 0, plan.lower_bound)
        holds = point.alpha <= max(service.alpha, plan.lowest_satisfaction - 1e-6)
        better = holds and (behind, plan.cost) < (point.unserved, point.cost)
        best = own if better else point
        if best.unserved != point.unserved:
            bound = None
        points.append(replace(best, alpha=point.alpha, lower_bound=bound and min(bound, best.cost)))
    return tuple(points)
