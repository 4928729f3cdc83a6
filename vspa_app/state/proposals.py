"""A plan that is looked at beside the day's own. Nothing changes until it is adopted."""

from collections.abc import Hashable
from dataclasses import replace

from vspa_app.state.jobs import SEARCHES, Job, Slot
from vspa_core.day.day import Day
from vspa_core.model.plan import Method, Plan
from vspa_core.planning.pool import PlanPool
from vspa_core.planning.solve import quick_plan, solve

_SEARCH_S = 10.0


def is_better(plan: Plan, other: Plan) -> bool:
    return (plan.passengers, other.cost - 1e-6) > (other.passengers, plan.cost)


class Proposals:
    """`method` makes the plan that is looked at. None shows the day's own."""

    def __init__(self) -> None:
        self.method: Method | None = None
        self._slot: Slot[Plan] = Slot(SEARCHES, 1)
        self._key: Hashable = None
        self._plan: Plan | None = None

    @property
    def job(self) -> Job[Plan] | None:
        return self._slot.get(self._key)

    def look_at(self, method: Method | None) -> None:
        self._slot.forget(self._key)
        self.method, self._key, self._plan = method, None, None

    def shown(self, day: Day, pool: PlanPool) -> Day:
        """The day as it would be on adopting the best proposal so far."""
        if self.method is None:
            return day
        other, service = replace(day, method=self.method), day.settings.service
        if self._plan is None or self._key != other.plan_key:
            # Vehicles are named after the day's own plan, which is the one that people know.
            starts = [plan for plan in (day.plan, self._plan, pool.best(service)) if plan]
            self._plan = quick_plan(other.planner(), self.method, starts)
            self._key = other.plan_key
        if self.method == "best":
            start = self._plan
            found = self._slot.ensure(self._key, lambda job: _search(day, start, job)).latest
            if found and not is_better(self._plan, found):
                self._plan = found
            pool.add(self._plan, service)
        return other.with_plan(self._plan)


def _search(day: Day, start: Plan, job: Job[Plan]) -> Plan:
    return solve(
        day.reading.bookings,
        day.settings,
        time_limit_s=_SEARCH_S,
        warm_start=start,
        commitments=day.binding,
        unusable=day.reading.unusable,
        on_progress=job.publish,
        cancel=job.cancel,
    )
