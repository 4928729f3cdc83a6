"""The curves and other figures that stand beside a day's plan."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from vspa_app.state.jobs import ERRANDS, PERIODS, STUDIES, Job, Slot
from vspa_core.addresses.geocoder import Lookup
from vspa_core.day.day import Day
from vspa_core.model.study import STUDY_ALPHAS, Failure, Study
from vspa_core.model.tradeoff import CURVE_ALPHAS, HEAT_ALPHAS, HEAT_BETAS, Points
from vspa_core.planning.appraisal import WeightTrial, try_weights
from vspa_core.planning.experiments import FigurePoint, TableRow
from vspa_core.planning.pool import PlanPool
from vspa_core.planning.punctuality import Punctuality
from vspa_core.planning.shortfall import Remedies, find_remedies
from vspa_core.planning.study import StudyDay, default_workers, study
from vspa_core.planning.surface import explore
from vspa_core.solvers.budget import Budget
from vspa_core.solvers.warm_up import warm_up
from vspa_core.store.study_runs import StudyRuns

PERIOD = "period"


def curve_of(day: Day, pool: PlanPool) -> Points:
    return pool.points(CURVE_ALPHAS, [day.settings.service.beta])


def sketched_curve(day: Day, pool: PlanPool, seconds: float) -> Points:
    """For a download, which cannot wait for a job: a brief search if little is known."""
    if 2 * sum(point.searched for point in curve_of(day, pool)) < len(CURVE_ALPHAS):
        warm_up()
        explore(day.planner(), pool, CURVE_ALPHAS, [day.settings.service.beta], Budget.of(seconds))
    return curve_of(day, pool)


def _explore(
    day: Day, pool: PlanPool, alphas: Sequence[float], betas: Sequence[float], refine: bool
) -> Callable[[Job[None]], None]:
    def work(job: Job[None]) -> None:
        warm_up()
        limit_s = (5 if refine else 1) * min(120.0, 20 + len(day.table.rows) / 22)
        explore(day.planner(), pool, alphas, betas, Budget.of(limit_s, job.cancel))

    return work


class Studies:
    """Each method starts its work if need be, and returns the job."""

    def __init__(self) -> None:
        self.curves: Slot[None] = Slot(STUDIES, 12)
        self.heat_maps: Slot[None] = Slot(STUDIES, 3)
        self.periods: Slot[Study] = Slot(PERIODS, 1)
        self.figure: Slot[list[FigurePoint]] = Slot(ERRANDS, 3)
        self.table: Slot[list[TableRow]] = Slot(ERRANDS, 3)
        self.lookups: Slot[tuple[int, int, Lookup]] = Slot(ERRANDS, 1)
        self.punctuality: Slot[tuple[Punctuality, ...]] = Slot(ERRANDS, 3)
        self._insertion: Slot[dict[float, WeightTrial]] = Slot(ERRANDS, 20)
        self._remedies: Slot[Remedies] = Slot(ERRANDS, 10)
        self._demo_runs = StudyRuns(on_disk=False)

    def stop(self) -> None:
        for slot in vars(self).values():
            if isinstance(slot, Slot):
                slot.keep_only(None)

    def curve(self, day: Day, pool: PlanPool, *, refine: bool = False) -> Job[None]:
        """The curve and the heat map are read from `pool`, which these two jobs fill."""
        beta = day.settings.service.beta
        work = _explore(day, pool, CURVE_ALPHAS, [beta], refine)
        return self.curves.ensure((pool.id, beta), work, again=refine)

    def heat_map(self, day: Day, pool: PlanPool, *, refine: bool = False) -> Job[None]:
        work = _explore(day, pool, HEAT_ALPHAS, HEAT_BETAS, refine)
        return self.heat_maps.ensure(pool.id, work, again=refine)

    def period(
        self,
        days: Callable[[], Sequence[StudyDay | Failure]],
        time_limit_s: float,
        *,
        on_disk: bool,
    ) -> Job[Study]:
        """Threads do the runs, as a new process would run Streamlit's entry script again."""

        def work(job: Job[Study]) -> Study:
            executor = ThreadPoolExecutor(default_workers(), "vspa-period")
            try:
                return study(
                    days(),
                    STUDY_ALPHAS,
                    executor,
                    StudyRuns() if on_disk else self._demo_runs,
                    time_limit_s=time_limit_s,
                    on_progress=job.publish,
                    cancel=job.cancel,
                )
            finally:
                executor.shutdown(wait=False, cancel_futures=True)

        return self.periods.ensure(PERIOD, work, again=True)

    def insertion_curve(self, day: Day, pool: PlanPool) -> Job[dict[float, WeightTrial]]:
        def work(job: Job[dict[float, WeightTrial]]) -> dict[float, WeightTrial]:
            planner, settings = day.planner(), day.settings
            return {
                alpha: try_weights(
                    planner, replace(settings.service, alpha=alpha), [settings.weights]
                )[0]
                for alpha in CURVE_ALPHAS
                if not job.cancel.is_set()
            }

        service = replace(day.settings.service, alpha=1)
        return self._insertion.ensure((pool.id, service, day.settings.weights), work)

    def remedies(self, day: Day) -> Job[Remedies]:
        plan = day.paperwork.plan
        return self._remedies.ensure(
            (day.plan_key, plan.passengers),
            lambda job: find_remedies(
                day.reading.bookings, day.settings, plan, commitments=day.binding, cancel=job.cancel
            ),
        )
