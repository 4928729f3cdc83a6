"""One plan or curve for several days, each of which was planned with the whole fleet."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from vspa_core.model.plan import GridSummary, Plan
from vspa_core.model.tradeoff import CostPoint


def _total(parts: Sequence[float | None]) -> float | None:
    return None if None in parts else sum(part or 0.0 for part in parts)


def joined_plan(by_day: Mapping[date, Plan]) -> Plan:
    """A vehicle is listed, and paid for, once for each day on which it is out."""
    plans = list(by_day.values())
    if len(plans) == 1:
        return plans[0]
    grids = [plan.grid for plan in plans if plan.grid]
    columns = zip(*((grid.best, grid.mean, grid.worst) for grid in grids), strict=True)
    return Plan(
        method=plans[0].method,
        vehicles=tuple(
            replace(vehicle, id=f"{vehicle.id} ({day})")
            for day, plan in by_day.items()
            for vehicle in plan.vehicles
        ),
        unserved=tuple(entry for plan in plans for entry in plan.unserved),
        lower_bound=_total([plan.lower_bound for plan in plans]),
        seconds=sum(plan.seconds for plan in plans),
        weights=plans[0].weights if len({plan.weights for plan in plans}) == 1 else None,
        grid=GridSummary(*map(sum, columns)) if len(grids) == len(plans) else None,
    )


def joined_curve(by_day: Mapping[date, Sequence[CostPoint]]) -> tuple[CostPoint, ...]:
    """Of the levels that every day's curve has."""
    curves = [{point.alpha: point for point in curve} for curve in by_day.values()]
    if len(curves) == 1:
        return tuple(curves[0].values())
    joined = []
    for alpha in (alpha for alpha in curves[0] if all(alpha in curve for curve in curves)):
        points = [curve[alpha] for curve in curves]
        plan = joined_plan({day: p.plan for day, p in zip(by_day, points, strict=True) if p.plan})
        joined.append(
            replace(
                points[0],
                cost=sum(point.cost for point in points),
                lower_bound=_total([point.lower_bound for point in points]),
                vehicles=sum(point.vehicles for point in points),
                distance_km=sum(point.distance_km for point in points),
                mean_satisfaction=plan.mean_satisfaction,
                lowest_satisfaction=min(point.lowest_satisfaction for point in points),
                unserved=sum(point.unserved for point in points),
                searched=all(point.searched for point in points),
                plan=plan,
            )
        )
    return tuple(joined)
