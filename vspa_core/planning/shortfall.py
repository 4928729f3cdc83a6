"""What would serve the passengers that a fleet leaves behind. Each answer rests on a real plan."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from vspa_core.model.booking import Booking
from vspa_core.model.commitments import NO_COMMITMENTS, Commitments, vehicle_number
from vspa_core.model.plan import Plan
from vspa_core.model.settings import Settings, VehicleType
from vspa_core.planning.admission import OFF_SHIFT
from vspa_core.planning.planner import Planner
from vspa_core.solvers.budget import Budget
from vspa_core.solvers.optimiser import optimise
from vspa_core.solvers.paper.heuristics import savings
from vspa_core.solvers.solution import Solution
from vspa_core.solvers.warm_up import warm_up

_PROBES = 7  # of a bisection over 100 steps


@dataclass(frozen=True)
class Remedies:
    """Alternatives, each enough by itself: more vehicles of one type, or a lower α."""

    more_vehicles: tuple[tuple[str, int], ...] = ()
    alpha: float | None = None
    off_shift: int = 0  # bookings that they do not help

    def describe(self) -> str:
        ways = [f"{count} more of type {name}" for name, count in self.more_vehicles]
        if self.alpha is not None:
            ways.append(f"a lowest satisfaction (α) of {self.alpha:.0%}")
        shifts = f"A longer shift is needed for {self.off_shift} of them. " * bool(self.off_shift)
        if not ways:
            return (
                shifts.strip() or "Neither more vehicles of one type nor a lower α served them all."
            )
        return (
            f"{shifts}{'The rest' if shifts else 'They'} could all be served with "
            f"{', or '.join(ways)}."
        )


def find_remedies(
    bookings: Sequence[Booking],
    settings: Settings,
    plan: Plan,
    *,
    commitments: Commitments = NO_COMMITMENTS,
    time_limit_s: float = 4.0,
    cancel: threading.Event | None = None,
) -> Remedies:
    warm_up()
    hopeless = {entry.id for entry in plan.unserved if not entry.for_want_of_vehicle}
    off_shift = {entry.id for entry in plan.unserved if entry.reason == OFF_SHIFT}
    hopeless |= off_shift
    if len(hopeless) == len(plan.unserved):
        return Remedies(off_shift=len(off_shift))
    wanted = [booking for booking in bookings if booking.id not in hopeless]
    limited = [kind for kind in settings.fleet if kind.count is not None]
    budget = Budget.of(None, cancel)
    probe_s = time_limit_s / (_PROBES * (len(limited) + 1))

    def serve_all(trial: Settings) -> Plan | None:
        if budget.spent:
            return None
        return _serve_all(
            Planner(wanted, trial, commitments=commitments), plan, budget.within(probe_s)
        )

    more = [(kind.name, _fewest_more(kind, settings, serve_all)) for kind in limited]
    alpha = None
    percent = round(100 * settings.service.alpha)
    if percent and serve_all(settings.with_service(alpha=0.0)):
        drop = _least(
            percent, lambda n: serve_all(settings.with_service(alpha=(percent - n) / 100))
        )
        alpha = (percent - drop) / 100
    return Remedies(tuple((name, count) for name, count in more if count), alpha, len(off_shift))


def _fewest_more(
    kind: VehicleType, settings: Settings, serve_all: Callable[[Settings], Plan | None]
) -> int | None:
    def with_count(count: int | None) -> Plan | None:
        fleet = tuple(replace(own, count=count) if own is kind else own for own in settings.fleet)
        return serve_all(replace(settings, fleet=fleet))

    if (unlimited := with_count(None)) is None:
        return None
    owned = kind.count or 0
    own = (v.id for v in unlimited.vehicles if v.type_name == kind.name)
    return _least(
        max(1, max(map(vehicle_number, own), default=0) - owned), lambda n: with_count(owned + n)
    )


def _least(enough: int, works: Callable[[int], Plan | None]) -> int:
    too_few = 0
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if works(middle) else (middle, enough)
    return enough


def _serve_all(planner: Planner, start: Plan, budget: Budget) -> Plan | None:
    service = planner.settings.service
    problem = planner.problem(service)
    starts = filter(None, (planner.solution(start, problem), savings(problem)))
    best = min(starts, key=lambda solution: solution.objective)
    if best.left_out:
        served = Budget(budget.deadline)

        def stop_when_served(solution: Solution, _: float | None) -> None:
            if not solution.left_out or budget.spent:
                served.cancel.set()

        best, _ = optimise(problem, best, served, on_progress=stop_when_served)
    return None if best.left_out else planner.plan(best, service, "best")
