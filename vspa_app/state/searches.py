"""Keeps a day's plan up to date: a quick plan at once, and better ones from the day's pool."""

from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import replace

from vspa_app.state.jobs import SEARCHES, Job, Slot
from vspa_app.state.pools import Pools
from vspa_core.day.day import Day
from vspa_core.model.plan import Plan
from vspa_core.planning.solve import quick_plan, solve

_REMEMBERED_STOPS = 20_000
_MOST_REMEMBERED = 60


class Searches:
    """A plan made in this tab *follows* the pool: it gives way to any better one for its level.

    It stops following once someone may rely on it: see `hold`.
    """

    def __init__(self) -> None:
        self.pools = Pools()
        self._slot: Slot[Plan] = Slot(SEARCHES, 1)
        self._plans: OrderedDict[Hashable, Plan] = OrderedDict()
        self._finished: set[Hashable] = set()
        self._wanted: Hashable = None
        self._following: Hashable = None
        self._patience = 1

    def planned(self, day: Day) -> Day:
        """The day with the best plan known for it. A plan that is current is never solved anew."""
        key, pool = day.plan_key, self.pools.of(day)
        if self._wanted != key or day.by_hand:
            self.abandon()
        if (plan := day.current_plan) is None:
            plan = self._plans.get(key) or self._quick_plan(day)
            self._following = key
            if day.method == "best" and key not in self._finished:
                self._wanted = key
        ended = (job := self._slot.get(key)) is not None and not job.active
        if not (day.by_hand and plan.waived):
            pool.add(plan, day.settings.service)
        if day.current_plan is None:
            day = day.with_plan(plan)
            follows = day.method == "best"
        else:
            follows = self.follows(day)
        if follows:
            day = self.with_best_plan(day)
        if ended or (job is None and day.paperwork.plan.status == "optimal"):
            self._finished.add(key)
        if not day.by_hand:
            self._remember(key, day.paperwork.plan, len(day.table.rows))
        return day

    def _quick_plan(self, day: Day) -> Plan:
        pool, service = self.pools.of(day), day.settings.service
        starts = day.plan, pool.best(service) or pool.lead(service)
        return quick_plan(day.planner(), day.method, [*filter(None, starts)])

    def _remember(self, key: Hashable, plan: Plan, size: int) -> None:
        self._plans[key] = plan
        self._plans.move_to_end(key)
        while len(self._plans) > min(_MOST_REMEMBERED, max(2, _REMEMBERED_STOPS // (size + 1))):
            self._finished.discard(self._plans.popitem(last=False)[0])

    def follows(self, day: Day) -> bool:
        if day.by_hand or day.method != "best":
            return False
        return self.is_pending(day) or (self._following == day.plan_key and not day.is_live)

    def hold(self, day: Day) -> None:
        """After its own search, the plan changes only when asked, as it may have been printed."""
        if self._following == day.plan_key:
            self._following = None

    def better_plan(self, day: Day) -> Plan | None:
        """The pool's plan for the day's level, if it is better than the day's own."""
        pool = self.pools.of(day)
        best = pool.best(day.settings.service)
        return best if best and pool.is_better(best, day.paperwork.plan) else None

    def with_best_plan(self, day: Day) -> Day:
        """With the pool's plan and bound. A tie keeps the plan that is on screen."""
        plan, pool, service = day.paperwork.plan, self.pools.of(day), day.settings.service
        if better := self.better_plan(day):
            planner = day.planner()
            if solution := planner.solution(better, planner.problem(service)):
                # Timed for this level, and with the vehicles' numbers that are on screen.
                made = planner.plan(solution, service, "best", named_after=plan)
                pool.add(made, service)
                plan = made if pool.is_better(made, plan) else plan
        if (bound := pool.bound(plan, service) or 0) > (plan.lower_bound or 0) + 1e-6:
            plan = replace(plan, lower_bound=bound)
        return day if plan is day.plan else day.with_plan(plan)

    def is_pending(self, day: Day) -> bool:
        """Whether the plan's own search is yet to end."""
        return self._wanted == day.plan_key and day.plan_key not in self._finished

    def job(self, day: Day) -> Job[Plan] | None:
        return self._slot.get(day.plan_key)

    def start(self, day: Day) -> None:
        """Called once the page is drawn, so that the search does not slow the drawing."""
        if not self.is_pending(day):
            return
        limit_s = self._patience * min(60.0, max(10.0, len(day.table.rows) / 33))
        pool, service, seed = self.pools.of(day), day.settings.service, self._patience - 1

        def work(job: Job[Plan]) -> Plan:
            plan = solve(
                day.reading.bookings,
                day.settings,
                time_limit_s=limit_s,
                seed=seed,
                warm_start=day.plan,
                commitments=day.binding,
                unusable=day.reading.unusable,
                on_progress=lambda found: pool.add(found, service),
                cancel=job.cancel,
            )
            pool.add(plan, service)
            if not job.cancel.is_set():
                pool.count_search(service, times=2)
            return plan

        self._slot.ensure(day.plan_key, work)

    def search_longer(self, day: Day) -> None:
        patience = min(27, 3 * self._patience)
        self.forget(day)
        self._wanted = self._following = day.plan_key
        self._patience = patience

    def forget(self, day: Day) -> None:
        self.abandon()
        self._plans.pop(day.plan_key, None)
        self._finished.discard(day.plan_key)

    def stop(self, day: Day) -> None:
        """By the user's wish. The page's next run takes what was found so far, and holds it."""
        self.hold(day)
        if job := self.job(day):
            job.stop()
        else:
            self._finished.add(day.plan_key)

    def abandon(self) -> None:
        self._slot.forget(self._wanted)
        self._wanted, self._patience = None, 1
