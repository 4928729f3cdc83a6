"""How pleased a party is with the time at which it reaches or leaves the airport."""

from typing import NamedTuple

# Floats cannot say "exactly touching" or "exactly β times", so both get this much room.
TOUCH_MIN = 1e-6
TOUCH_KM = 1e-9


class Windows(NamedTuple):
    """A booking's desired window and outer limits, in the Clock's minutes."""

    earliest: float
    desired_from: float
    desired_until: float
    latest: float

    def satisfaction(self, arrival: float, eta: float, touch_min: float = TOUCH_MIN) -> float:
        """Equation (1). A side of zero width is a hard edge."""
        if self.desired_from - touch_min <= arrival <= self.desired_until + touch_min:
            return 1.0
        if arrival <= self.earliest or arrival >= self.latest:
            return 0.0
        if arrival < self.desired_from:
            share = (arrival - self.earliest) / (self.desired_from - self.earliest)
        else:
            share = (self.latest - arrival) / (self.latest - self.desired_until)
        return float(share**eta)

    def at_level(self, alpha: float, eta: float) -> tuple[float, float]:
        """The arrivals that satisfy at least `alpha`."""
        slack = 1 - alpha ** (1 / eta)
        return (
            self.desired_from - slack * (self.desired_from - self.earliest),
            self.desired_until + slack * (self.latest - self.desired_until),
        )
