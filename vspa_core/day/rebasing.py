"""Carries an edit over to a day that has changed in the meantime, as in another tab."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from vspa_core.day.board import Board
from vspa_core.day.day import Day
from vspa_core.day.edits import with_table
from vspa_core.errors import ConflictError
from vspa_core.files.bookings.table import BookingTable
from vspa_core.model.commitments import Commitments

Key = TypeVar("Key")
Value = TypeVar("Value")
_ABSENT: Any = object()


def rebased(base: Day, mine: Day, theirs: Day) -> Day:
    """`theirs` with the edit that made `mine` of `base`. A search's better plan is no edit.

    Raises ConflictError, naming the thing that both have changed in different ways.
    """
    base, mine, theirs = _at_the_latest_tick(base, mine, theirs)
    if theirs == base:
        return mine
    if _only_replanned(base, mine):
        return theirs
    if _only_replanned(base, theirs):
        return mine
    days = base, mine, theirs
    table = _tables(base.table, mine.table, theirs.table)
    scenarios = _maps(*({s.name: s for s in day.scenarios} for day in days), what="a scenario")
    day = replace(
        theirs,
        name=_one(base.name, mine.name, theirs.name, "the day's name"),
        follows_clock=_one(base.follows_clock, mine.follows_clock, theirs.follows_clock, "Now"),
        scenarios=tuple(scenarios.values()),
    )
    replanned = (mine.settings, mine.method) != (base.settings, base.method)
    if _promises(mine) == _promises(base) and (replanned or mine.plan == base.plan):
        day = with_table(day, table)
    else:
        try:
            day = _with_both_plans(base, mine, replace(day, table=table))
        except ConflictError:
            if mine.table == base.table:
                raise
            day = with_table(day, table)
    day = day.with_settings(_values(base.settings, mine.settings, theirs.settings, "the settings"))
    return day.with_method(_one(base.method, mine.method, theirs.method, "the method"))


def _at_the_latest_tick(*days: Day) -> tuple[Day, ...]:
    """The clock's moving on is nobody's edit."""
    ticks = [day.commitments.now for day in days if day.follows_clock and day.commitments.now]
    now = max(ticks, key=days[-1].settings.clock.minutes, default=None)
    return tuple(
        replace(day, commitments=replace(day.commitments, now=now))
        if day.follows_clock and day.commitments.now != now
        else day
        for day in days
    )


def _only_replanned(base: Day, day: Day) -> bool:
    by_search = not day.by_hand and (base.stale or not base.by_hand)
    return day == base or (
        by_search and day == replace(base, plan=day.plan, stale=day.stale, by_hand=False)
    )


def _promises(day: Day) -> object:
    return day.commitments, day.announced, day.told, day.stranded


def _one(base: Value, mine: Value, theirs: Value, what: str) -> Value:
    if mine in (base, theirs):
        return theirs
    if theirs == base:
        return mine
    raise ConflictError(what)


def _maps(*sides: Mapping[Key, Value], what: str) -> dict[Key, Value]:
    """`what` may hold {} for the key."""
    base, mine, theirs = sides
    merged = {
        key: _one(
            base.get(key, _ABSENT),
            mine.get(key, _ABSENT),
            theirs.get(key, _ABSENT),
            what.format(key),
        )
        for key in {**theirs, **mine}
    }
    return {key: value for key, value in merged.items() if value is not _ABSENT}


def _values(base: Any, mine: Any, theirs: Any, what: str) -> Any:
    """Field by field, so that two settings can change at once."""
    if base in (mine, theirs) or not (is_dataclass(base) and type(mine) is type(theirs)):
        return _one(base, mine, theirs, what)
    parts = {
        field.name: _values(
            getattr(base, field.name, None),
            getattr(mine, field.name),
            getattr(theirs, field.name),
            f"the setting {field.name}",
        )
        for field in fields(theirs)
    }
    return replace(theirs, **parts)


def _tables(base: BookingTable, mine: BookingTable, theirs: BookingTable) -> BookingTable:
    if base in (mine, theirs):
        return _one(base, mine, theirs, "the bookings")
    old, own, other = (
        {key: {c: text for c, text in row.items() if text} for key, row in table.records.items()}
        for table in (base, mine, theirs)
    )
    changes, added, deleted = {}, [], []
    for key in (
        key for key in {**old, **own} if own.get(key) not in (old.get(key), other.get(key))
    ):
        if key not in old:
            # Two late bookings can both have been offered the same free id; the table parts them.
            added.append(
                own[key] | {"id": _free_id(key, {*own, *other})} if key in other else own[key]
            )
        elif key in own and key in other:
            what = f"booking {key}".replace("{", "{{").replace("}", "}}")
            cells = _maps(old[key], own[key], other[key], what=what)
            changes[key] = dict.fromkeys(other[key], "") | cells
        elif other.get(key) == old[key]:
            deleted.append(key)
        else:
            raise ConflictError(f"booking {key}")
    return theirs.without(deleted).changed(changes, added)


def _free_id(key: str, taken: set[str]) -> str:
    return next(own for n in range(2, len(taken) + 3) if (own := f"{key} ({n})") not in taken)


def _commitments(*sides: Commitments) -> Commitments:
    base, mine, theirs = sides
    locked = _maps(*({t.booking_ids: t for t in side.locked} for side in sides), what="a lock")
    confirmed = _maps(*(dict(side.confirmed) for side in sides), what="the confirmation of {}")
    off = _maps(*(dict.fromkeys(side.out_of_service) for side in sides), what="{}")
    return replace(
        theirs,
        locked=tuple(locked.values()),
        confirmed=tuple(sorted(confirmed.items())),
        tolerance_min=_one(
            base.tolerance_min, mine.tolerance_min, theirs.tolerance_min, "the tolerance"
        ),
        now=_one(base.now, mine.now, theirs.now, "Now"),
        out_of_service=tuple(off),
    )


def _with_both_plans(base: Day, mine: Day, theirs: Day) -> Day:
    """Vehicle by vehicle. Together they must break no rule that neither broke alone."""
    days = base, mine, theirs
    plans = [plan for day in days if (plan := day.current_plan)]
    if len(plans) < len(days):
        raise ConflictError("the plan")
    vehicles = _maps(*({v.id: v for v in plan.vehicles} for plan in plans), what="the trips of {}")
    told = _maps(*(dict(day.told) for day in days), what="what {} was told")
    day = replace(
        theirs,
        commitments=_commitments(*(day.commitments for day in days)),
        plan=replace(plans[2], vehicles=tuple(vehicles.values())),
        announced=mine.announced if theirs.announced == base.announced else theirs.announced,
        told=tuple(sorted(told.items())),
        stranded=tuple(_maps(*(dict.fromkeys(day.stranded) for day in days), what="{}")),
    )
    day = replace(Board(day).finish(), by_hand=mine.by_hand or theirs.by_hand)
    assert day.plan is not None
    known = {violation.describe() for plan in plans[1:] for violation in plan.waived}
    if any(violation.describe() not in known for violation in day.plan.waived):
        raise ConflictError("the same trips")
    return day
