"""What a change to a confirmed day costs in time and in calls, and the baseline behind Saving."""

import sys
import time
from collections.abc import Callable
from dataclasses import replace

from vspa_app.resources import SAMPLES
from vspa_app.state.workspace import sample_day
from vspa_core import solve
from vspa_core.day import breakdown, dispatch, edits, flights
from vspa_core.day.baseline import unshared
from vspa_core.day.changes import driver_changes, passenger_changes
from vspa_core.day.day import Day
from vspa_core.day.steadying import steadied, with_settled_trips_locked

SEARCH_S = 5


def searched(day: Day) -> Day:
    reading = day.reading
    plan = solve(
        reading.bookings,
        day.settings,
        time_limit_s=SEARCH_S,
        warm_start=day.plan,
        commitments=day.binding,
        unusable=reading.unusable,
    )
    return day.with_plan(plan)


def report(name: str, day: Day, change: Callable[[Day], Day]) -> Day:
    started = time.process_time()
    after = change(day)
    seconds, calls = time.process_time() - started, passenger_changes(after)
    plan = after.paperwork.plan
    print(
        f"  {name:28} {seconds:5.2f} s of CPU, cost {plan.cost - day.paperwork.plan.cost:+8.2f}, "
        f"tell {len(calls)} passengers ({sum(not c.new_time for c in calls)} only of a vehicle) "
        f"and {len(driver_changes(after))} drivers, "
        f"{sum(not entry.cancelled for entry in plan.unserved)} unserved"
    )
    return after


def morning(day: Day) -> None:
    day = searched(day)
    paper, started = day.paperwork, time.process_time()
    alone = unshared(paper)
    seconds = time.process_time() - started
    private = [replace(booking, private=True) for booking in day.reading.bookings]
    fleet = tuple(replace(kind, count=None) for kind in day.settings.fleet)
    settings = replace(day.settings, fleet=fleet) if alone.beyond_fleet else day.settings
    print(
        f"{day.name}: {len(private)} bookings cost {paper.plan.cost:.0f}; alone {alone.cost:.0f} "
        f"({seconds:.2f} s of CPU), or {solve(private, settings, time_limit_s=SEARCH_S).cost:.0f} "
        "after a search"
    )
    day = dispatch.set_confirmed(day, day.table.records, True)
    listed = sorted(flights.flights_of(day), key=lambda flight: -len(flight.booking_ids))
    news = flights.read_news(day, "\n".join(f"{flight.number} +50" for flight in listed[:2]))[0]
    day = report("two full flights 50 min late", day, lambda d: flights.with_news(d, news))
    day = report("three cancellations", day, lambda d: edits.cancel(d, [*d.table.records][:3]))
    found = report("a new search", day, searched).paperwork.plan
    report("that plan, steadied", day, lambda d: d.with_plan(steadied(d, found, most_pairs=500)))
    found = searched(with_settled_trips_locked(day)).paperwork.plan
    report(
        "a search for fewest calls", day, lambda d: d.with_plan(steadied(d, found, most_pairs=500))
    )
    run = max(day.paperwork.runs, key=lambda run: len(run.pickups))
    day = dispatch.set_now(day, run.pickups[1].time)
    report("a breakdown", day, lambda d: breakdown.take_out_of_service(d, run.vehicle.id))


if __name__ == "__main__":
    for sample in [name for name in SAMPLES if "Paper" not in name]:
        if all(word in sample for word in sys.argv[1:]):
            morning(sample_day(sample))
