"""The plan on screen, the curve and the heat map share one pool."""

from dataclasses import replace

import pytest
from support.builders import booking, tiny_settings
from support.days import new_day

from vspa_app.state.searches import Searches
from vspa_app.state.studies import curve_of
from vspa_core import solve
from vspa_core.planning.solve import quick_plan

# One car takes both for 19; apart they cost 38.
BOOKINGS = [booking("a", 2, 0), booking("b", 6, 0)]
APART = solve([replace(b, private=True) for b in BOOKINGS], tiny_settings(), method="savings")
STRICT = tiny_settings(alpha=1, beta=1)


@pytest.fixture
def searches():
    return Searches()


@pytest.fixture
def day(searches, monkeypatch):
    """Its own search has ended on a poor plan, and the heat map has since found a good one."""
    with monkeypatch.context() as patch:
        patch.setattr(
            "vspa_app.state.searches.quick_plan", lambda *_: replace(APART, method="best")
        )
        patch.setattr("vspa_app.state.searches.solve", lambda *_, warm_start, **__: warm_start)
        day = searches.planned(new_day(BOOKINGS, tiny_settings()))
        searches.start(day)
        searches.job(day)._future.result()
    day = searches.planned(day)
    assert (day.plan.cost, searches.is_pending(day)) == (38, False)
    searches.pools.of(day).add(solve(BOOKINGS, STRICT), STRICT.service)
    return day


def test_the_plan_gives_way_to_one_found_for_another_level(searches, day):
    day = searches.planned(day)
    assert {day.plan.cost, *(p.cost for p in curve_of(day, searches.pools.of(day)))} == {19}
    assert searches.planned(day) is day


@pytest.mark.parametrize("reason", ["held", "stopped", "announced", "by hand", "reopened"])
def test_a_plan_that_someone_may_rely_on_changes_only_when_asked(searches, day, reason):
    if reason == "reopened":
        searches, pools = Searches(), searches.pools
        searches.pools = pools
    elif reason in ("held", "stopped"):
        (searches.hold if reason == "held" else searches.stop)(day)
    else:
        day = replace(day, **{"by_hand": True} if reason == "by hand" else {"announced": day.plan})
    assert searches.planned(day) is day
    assert searches.better_plan(day).cost == searches.with_best_plan(day).plan.cost == 19


def test_a_plan_made_by_hand_joins_the_pool(searches):
    day = new_day(BOOKINGS, tiny_settings())
    day = replace(day.with_plan(quick_plan(day.planner(), "savings")), by_hand=True)
    assert searches.pools.of(searches.planned(day)).best(day.settings.service) is day.plan


@pytest.mark.parametrize("method", ["insertion", "savings"])
def test_a_plan_by_the_papers_methods_joins_the_pool(searches, method):
    day = searches.planned(replace(new_day(BOOKINGS, tiny_settings()), method=method))
    assert searches.pools.of(day).best(day.settings.service) is day.plan
    assert searches.planned(replace(day, method="best", stale=True)).plan.method == "best"


def test_a_new_name_keeps_the_pool_and_a_new_party_keeps_its_plans_as_leads(searches, day):
    pool, service = searches.pools.of(day), day.settings.service
    renamed, larger = (
        replace(day, table=day.table.changed({"a": cells}))
        for cells in ({"name": "Guest"}, {"passengers": "4"})
    )
    assert searches.pools.of(renamed) is pool
    after = searches.pools.of(larger)
    assert (after.best(service), after.lead(service)) == (None, pool.best(service))
    assert searches.pools.of(day) is pool


def test_time_sensitivity_has_a_pool_of_its_own(searches, day):
    other = day.with_settings(day.settings.with_service(eta=2))
    assert searches.pools.of(other).best(other.settings.service) is None
