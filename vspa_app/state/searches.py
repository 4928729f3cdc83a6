"""Keeps a day's plan up to date: a quick plan at once, and better ones from the background."""

from collections import OrderedDict
from collections.abc import Hashable, Sequence
from dataclasses import replace

from vspa_app.state.jobs import SEARCHES, Job, Slot
from vspa_core.day.day import Day
from vspa_core.model.plan import Plan
from vspa_core.planning.solve import quick_plan, solve

_REMEMBERED_STOPS = 60_000
_MOST_REMEMBERED = 60


def _merged(old: Plan, new: Plan) -> Plan:
    """The better plan, with the better bound. A tie keeps the plan that is on screen."""
    if new.passengers != old.passengers:
        return new
    best = new if new.cost < old.cost - 1e-7 else old
    bounds = [plan.lower_bound for plan in (old, new) if plan.lower_bound is not None]
    bound = min(max(bounds), best.cost) if bounds else None
    return best if bound == best.lower_bound else replace(best, lower_bound=bound)


class Searches:
    def __init__(self) -> None:
        self._slot: Slot[Plan] = Slot(SEARCHES, 1)
        self._plans: OrderedDict[Hashable, Plan] = OrderedDict()
        self._finished: set[Hashable] = set()
        self._wanted: Hashable = None
        self._patience = 1

    def planned(self, day: Day, hints: Sequence[Plan] = ()) -> Day:
        """The day with the best plan known for it. A plan that is current is never solved anew."""
        key = day.plan_key
        if self._wanted != key or day.by_hand:
            self.abandon()
        if (plan := day.current_plan) is None:
            starts = [*filter(None, [day.plan]), *hints]
            plan = self._plans.get(key) or quick_plan(day.planner(), day.method, starts)
            if day.method == "best" and plan.status != "optimal" and key not in self._finished:
                self._wanted = key
        elif day.by_hand:
            return day
        if job := self._slot.get(key):
            if not job.active:
                self._finished.add(key)
            plan = _merged(plan, job.latest) if job.latest else plan
        self._remember(key, plan, len(day.table.rows))
        return day if plan is day.current_plan else day.with_plan(plan)

    def _remember(self, key: Hashable, plan: Plan, size: int) -> None:
        self._plans[key] = plan
        self._plans.move_to_end(key)
        while len(self._plans) > min(_MOST_REMEMBERED, max(2, _REMEMBERED_STOPS // (size + 1))):
            self._finished.discard(self._plans.popitem(last=False)[0])

    def is_pending(self, day: Day) -> bool:
        """Whether a better plan may yet come."""
        return self._wanted == day.plan_key and day.plan_key not in self._finished

    def job(self, day: Day) -> Job[Plan] | None:
        return self._slot.get(day.plan_key)

    def start(self, day: Day) -> None:
        """Called once the page is drawn, so that the search does not slow the drawing."""
        if not self.is_pending(day):
            return
        limit_s = self._patience * min(60.0, max(10.0, len(day.table.rows) / 33))
        self._slot.ensure(
            day.plan_key,
            lambda job: solve(
                day.reading.bookings,
                day.settings,
                time_limit_s=limit_s,
                seed=self._patience - 1,
                warm_start=day.plan,
                commitments=day.binding,
                unusable=day.reading.unusable,
                on_progress=job.publish,
                cancel=job.cancel,
            ),
        )

    def search_longer(self, day: Day) -> None:
        patience = min(27, 3 * self._patience)
        self.forget(day)
        self._wanted, self._patience = day.plan_key, patience

    def forget(self, day: Day) -> None:
        self.abandon()
        self._plans.pop(day.plan_key, None)
        self._finished.discard(day.plan_key)

    def stop(self, day: Day) -> None:
        """By the user's wish; what was found so far is kept."""
        self._finished.add(day.plan_key)
        if job := self.job(day):
            job.stop()

    def abandon(self) -> None:
        self._slot.forget(self._wanted)
        self._wanted, self._patience = None, 1
