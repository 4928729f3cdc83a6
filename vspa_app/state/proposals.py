"""A plan that is looked at beside the day's own. Nothing changes until it is adopted."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Literal

from vspa_app.state.jobs import SEARCHES, Job, Slot
from vspa_core.day.day import Day
from vspa_core.day.steadying import steadied, with_settled_trips_locked
from vspa_core.model.plan import Method, Plan
from vspa_core.planning.pool import PlanPool
from vspa_core.planning.solve import quick_plan, solve

Aim = Literal["calls", "cost"]
Offers = Mapping[Aim, Plan]
# Most trips are locked in the search for few calls, so it needs less time.
_SEARCH_S: dict[Aim, float] = {"calls": 3.0, "cost": 10.0}
_MOST_PAIRS = 500


class Proposals:
    """`method` makes the plans that are looked at. None shows the day's own.

    `offers` has one for the lowest cost and, once people have been told, one for the fewest calls.
    """

    def __init__(self) -> None:
        self.method: Method | None = None
        self.aim: Aim | None = None
        self.offers: Offers = {}
        self._slot: Slot[Offers] = Slot(SEARCHES, 1)
        self._key: Hashable = None

    @property
    def job(self) -> Job[Offers] | None:
        return self._slot.get(self._key)

    def look_at(self, method: Method | None) -> None:
        self._slot.forget(self._key)
        self.method, self.aim, self.offers, self._key = method, None, {}, None

    def update(self, day: Day, pool: PlanPool) -> None:
        """Once for each run of the page, so that all of it shows one plan."""
        if self.method is None:
            return
        key = replace(day, method=self.method).plan_key, day.told
        if self.method == "best":
            self.offers = self._slot.ensure(key, partial(_search, day, pool)).latest or {}
        elif key != self._key:
            plan = quick_plan(day.planner(), self.method, [day.paperwork.plan])
            self.offers = {"cost": steadied(day, plan)}
        self._key = key

    @property
    def chosen(self) -> Aim | None:
        return self.aim if self.aim in self.offers else next(iter(self.offers), None)

    def shown(self, day: Day) -> Day:
        """The day as it would be on adopting the chosen offer."""
        if self.method is None or self.chosen is None:
            return day
        return replace(day, method=self.method).with_plan(self.offers[self.chosen])


def _search(day: Day, pool: PlanPool, job: Job[Offers]) -> Offers:
    def searched(own: Day, start: Plan, aim: Aim) -> Plan:
        return solve(
            own.reading.bookings,
            own.settings,
            time_limit_s=_SEARCH_S[aim],
            warm_start=start,
            commitments=own.binding,
            unusable=own.reading.unusable,
            cancel=job.cancel,
        )

    steady = partial(steadied, day, most_pairs=_MOST_PAIRS)
    present, service = day.paperwork.plan, day.settings.service
    offers: dict[Aim, Plan] = {}
    if (calm := with_settled_trips_locked(day)) != day:
        found = searched(calm, present, "calls")
        if pool.is_better(found, present):
            # Its bound holds only under the extra locks.
            offers["calls"] = steady(replace(found, lower_bound=None))
    starts = filter(None, (present, offers.get("calls"), pool.best(service)))
    quick = quick_plan(day.planner(), "best", [*starts])
    job.publish(offers | {"cost": steadied(day, quick)})
    found = searched(day, quick, "cost")
    pool.add(found, service)
    return offers | {"cost": steady(found)}
