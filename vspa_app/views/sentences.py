"""The price of service in a manager's words. They use only figures that have been searched."""

from collections.abc import Sequence

from vspa_core.day.day import Scenario
from vspa_core.day.paperwork import proof_words
from vspa_core.model.study import COVERED_SHARE, Study
from vspa_core.model.tradeoff import CostPoint

_STEPS = ((0.5, 0.7), (0.7, 0.9), (0.9, 1.0))


def amount(cost: float, currency: str = "") -> str:
    return f"{cost:,.{2 if 0 < abs(cost) < 10 else 0}f} {currency}".strip()


def _signed(old: float, new: float, currency: str) -> str:
    """Large differences are those of the rounded costs, which the reader has beside them."""
    cost = new - old if abs(new - old) < 11 else round(new) - round(old)
    return f"{'+' if cost > 0 else '−'}{amount(abs(cost), currency)}"


def _more(number: int, noun: str) -> str:
    return f"{abs(number):,} {'more' if number > 0 else 'fewer'} {noun}{'s' * (abs(number) > 1)}"


def _difference(costs: tuple[float, float], vehicles: int, unserved: int, currency: str) -> str:
    """Such as "+104 USD and 2 more vehicles"."""
    price = _signed(*costs, currency) if abs(costs[1] - costs[0]) >= 0.005 else "the same cost"
    fleet = _more(vehicles, "vehicle") if vehicles else "no change in vehicles"
    behind = f", with {_more(unserved, 'booking')} left behind" if unserved else ""
    return f"{price} and {fleet}{behind}"


def _between(old: CostPoint, new: CostPoint, currency: str) -> str:
    return _difference(
        (old.cost, new.cost), new.vehicles - old.vehicles, new.unserved - old.unserved, currency
    )


def level_sentences(curve: Sequence[CostPoint], alpha: float, currency: str) -> list[str]:
    """Round steps, and ten points up from the present level."""
    known = {round(point.alpha, 6): point for point in curve if point.searched}
    steps = {*_STEPS, (round(alpha, 6), round(min(1.0, alpha + 0.1), 6))}
    return [
        f"From {low:.0%} to {high:.0%}: {_between(known[low], known[high], currency)}."
        for low, high in sorted(steps)
        if low < high and {low, high} <= known.keys()
    ]


def saving_sentence(curve: Sequence[CostPoint], alpha: float, cost: float, currency: str) -> str:
    """Says why a plan that costs `cost` lies above the curve, if it does."""
    least = next((p.cost for p in curve if p.alpha == alpha and not p.unserved), cost)
    if cost - least < 0.005:
        return ""
    return f"Another plan for the same settings costs {amount(cost - least, currency)} less."


def detour_sentences(
    heat: Sequence[CostPoint], level: tuple[float, float], currency: str
) -> list[str]:
    """One step each way from the cell that is nearest to `level`, an α and a β."""
    if not heat:
        return []
    here = min(heat, key=lambda point: (abs(point.alpha - level[0]), abs(point.beta - level[1])))
    column = [point for point in heat if point.alpha == here.alpha]
    at = column.index(here)
    return [
        f"At {here.alpha:.0%}, from a longest detour of ×{here.beta:g} to ×{other.beta:g}: "
        f"{_between(here, other, currency)}."
        for other in (*column[:at][-1:], *column[at + 1 :][:1])
        if here.searched and other.searched
    ]


def _unserved(scenario: Scenario) -> int:
    return sum(not entry.cancelled for entry in scenario.plan.unserved)


def scenario_sentence(old: Scenario, new: Scenario) -> str:
    start = f"From “{old.name}” to “{new.name}”"
    if (currency := old.settings.currency) != new.settings.currency:
        return f"{start}: the costs are in different currencies."
    plans = old.plan, new.plan
    change = _difference(
        (old.plan.cost, new.plan.cost),
        len(new.plan.vehicles) - len(old.plan.vehicles),
        _unserved(new) - _unserved(old),
        currency,
    )
    before, after = (f"{plan.mean_satisfaction:.1%}" for plan in plans)
    mean = f"stays at {after}" if before == after else f"goes from {before} to {after}"
    first, second = (
        {*(s.booking_id for s in plan.stops()), *(u.id for u in plan.unserved if not u.cancelled)}
        for plan in plans
    )
    caution = " They were saved with different bookings." * (first != second)
    return f"{start}: {change}. Mean satisfaction {mean}.{caution}"


def scenario_rows(scenarios: Sequence[Scenario], base: Scenario) -> list[dict[str, str]]:
    def row(scenario: Scenario) -> dict[str, str]:
        plan, settings = scenario.plan, scenario.settings
        extra = plan.cost - base.plan.cost
        compares = abs(extra) >= 0.005 and settings.currency == base.settings.currency
        return {
            "Scenario": scenario.name,
            "α, β": f"{settings.service.alpha:.0%}, {settings.service.beta:g}",
            "Cost": amount(plan.cost, settings.currency),
            "Difference": _signed(base.plan.cost, plan.cost, "") if compares else "",
            "Vehicles": str(len(plan.vehicles)),
            "km": f"{plan.distance_km:,.0f}",
            "Mean satisf.": f"{plan.mean_satisfaction:.1%}",
            "Lowest": f"{plan.lowest_satisfaction:.1%}",
            "Unserved": str(_unserved(scenario)),
            "Proof": proof_words(plan),
        }

    return [*map(row, scenarios)]


def period_rows(study: Study, currency: str) -> list[dict[str, str]]:
    return [
        {
            "Lowest satisfaction": f"{level.alpha:.0%}",
            "Cost of the period": amount(level.cost, currency),
            "Mean day": amount(level.mean_day_cost),
            "Cheapest to dearest": " to ".join(
                map(amount, (level.least_day_cost, level.most_day_cost))
            ),
            f"Vehicles for {COVERED_SHARE:.0%} of days": str(level.covering_vehicles),
            "Fewest to most": f"{level.least_vehicles} to {level.most_vehicles}",
            "Days short of vehicles": str(level.short_days),
        }
        for level in study.levels
    ]
