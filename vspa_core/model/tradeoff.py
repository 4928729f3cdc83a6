"""The price of a level of service."""

from dataclasses import dataclass

from vspa_core.model.plan import certified_gap

CURVE_ALPHAS = tuple(percent / 100 for percent in range(30, 101))


@dataclass(frozen=True, slots=True, kw_only=True)
class CostPoint:
    """The best plan known at one α and β. `unserved` counts bookings left for want of vehicles."""

    alpha: float
    beta: float
    cost: float
    lower_bound: float | None
    vehicles: int
    distance_km: float
    mean_satisfaction: float
    lowest_satisfaction: float
    unserved: int = 0

    @property
    def gap(self) -> float | None:
        return certified_gap(self.cost, self.lower_bound)
