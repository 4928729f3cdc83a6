"""When a search must end."""

import math
import threading
import time
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Budget:
    deadline: float = math.inf
    cancel: threading.Event = field(default_factory=threading.Event)

    @classmethod
    def of(cls, seconds: float | None, cancel: threading.Event | None = None) -> "Budget":
        deadline = math.inf if seconds is None else time.perf_counter() + seconds
        return cls(deadline, cancel or threading.Event())

    def within(self, seconds: float) -> "Budget":
        return Budget(min(self.deadline, time.perf_counter() + seconds), self.cancel)

    @property
    def remaining_s(self) -> float:
        return 0.0 if self.cancel.is_set() else max(0.0, self.deadline - time.perf_counter())

    @property
    def spent(self) -> bool:
        return self.remaining_s == 0
