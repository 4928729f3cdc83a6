"""The price of a level of service."""

from dataclasses import dataclass, field
from typing import Self

from vspa_core.model.plan import Plan, certified_gap
from vspa_core.model.settings import Service

CURVE_ALPHAS = tuple(percent / 100 for percent in range(30, 101))
HEAT_ALPHAS = tuple(tenths / 10 for tenths in range(3, 11))
HEAT_BETAS = (1.1, 1.2, 1.3, 1.5, 1.75, 2.0)


@dataclass(frozen=True, slots=True, kw_only=True)
class CostPoint:
    """The best plan known at one α and β. `unserved` counts bookings left for want of vehicles.

    A point that is not `searched` has a valid plan, but may well be too dear.
    """

    alpha: float
    beta: float
    cost: float
    lower_bound: float | None
    vehicles: int
    distance_km: float
    mean_satisfaction: float
    lowest_satisfaction: float
    unserved: int = 0
    plan: Plan | None = field(default=None, repr=False, compare=False)
    searched: bool = True

    @classmethod
    def of(cls, plan: Plan, service: Service) -> Self:
        return cls(
            alpha=service.alpha,
            beta=service.beta,
            cost=plan.cost,
            lower_bound=plan.lower_bound,
            vehicles=len(plan.vehicles),
            distance_km=plan.distance_km,
            mean_satisfaction=plan.mean_satisfaction,
            lowest_satisfaction=plan.lowest_satisfaction,
            unserved=sum(entry.for_want_of_vehicle for entry in plan.unserved),
            plan=plan,
        )

    @property
    def gap(self) -> float | None:
        return certified_gap(self.cost, self.lower_bound)


Points = tuple[CostPoint, ...]
