"""Background work. All tabs share a few workers, and each tab runs one job of each kind."""

import logging
import os
import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Generic, TypeVar
from weakref import WeakSet

from vspa_core.errors import VspaError

Value = TypeVar("Value")


def _give_way(niceness: int) -> None:
    """Pages come before searches. Only Linux sets a priority for one thread and its children."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), niceness)


SEARCHES = ThreadPoolExecutor(2, "vspa-search", _give_way, (10,))
STUDIES = ThreadPoolExecutor(2, "vspa-study", _give_way, (10,))
PERIODS = ThreadPoolExecutor(1, "vspa-period", _give_way, (19,))
ERRANDS = ThreadPoolExecutor(3, "vspa-errand", _give_way, (10,))


_JOBS: "WeakSet[Job[Any]]" = WeakSet()


def stop_all() -> None:
    """Python waits for the workers before it exits."""
    for job in list(_JOBS):
        job.cancel.set()


class Job(Generic[Value]):
    """`work` gets the job, so that it can watch `cancel` and call `publish` as it goes."""

    def __init__(self, pool: ThreadPoolExecutor, work: "Callable[[Job[Value]], Value]") -> None:
        self.latest: Value | None = None
        self.error = ""
        self.complete = False
        self.cancel = threading.Event()
        _JOBS.add(self)
        self._future: Future[None] = pool.submit(self._run, work)

    def _run(self, work: "Callable[[Job[Value]], Value]") -> None:
        try:
            result = work(self)
            if not self.cancel.is_set():
                self.latest, self.complete = result, True
        except VspaError as error:
            self.error = str(error)
        except Exception as error:
            # Work that is cut off as the server stops is no failure.
            if "interpreter shutdown" not in str(error):
                logging.getLogger("vspa").exception("Background work failed")
            self.error = f"VSPA has a defect here ({type(error).__name__}); see the server's log"

    def publish(self, value: Value) -> None:
        self.latest = value

    def stop(self) -> None:
        self.cancel.set()
        self._future.cancel()

    @property
    def active(self) -> bool:
        return not (self._future.done() or self.cancel.is_set())

    @property
    def waiting(self) -> bool:
        return self.active and not self._future.running()


class Slot(Generic[Value]):
    """Runs the job for one key at a time, and remembers the last few that ended."""

    def __init__(self, pool: ThreadPoolExecutor, remembered: int) -> None:
        self._pool, self._remembered = pool, remembered
        self._jobs: OrderedDict[Hashable, Job[Value]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Job[Value] | None:
        return self._jobs.get(key)

    def latest(self, key: Hashable) -> Value | None:
        job = self.get(key)
        return job.latest if job else None

    def ensure(
        self, key: Hashable, work: Callable[[Job[Value]], Value], *, again: bool = False
    ) -> Job[Value]:
        """Starts the job unless it is running or has ended, or was stopped by the user."""
        self.keep_only(key)
        with self._lock:
            if key not in self._jobs or (again and not self._jobs[key].active):
                self._jobs[key] = Job(self._pool, work)
            self._jobs.move_to_end(key)
            while len(self._jobs) > self._remembered:
                self._jobs.popitem(last=False)
            return self._jobs[key]

    def keep_only(self, key: Hashable) -> None:
        """Stops and forgets a running job for any other key."""
        with self._lock:
            for other in [k for k, job in self._jobs.items() if k != key and job.active]:
                self._jobs.pop(other).stop()

    def forget(self, key: Hashable) -> None:
        with self._lock:
            if job := self._jobs.pop(key, None):
                job.stop()
