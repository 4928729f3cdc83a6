"""Where a study's runs go: this computer's cores, or a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

from vspa_core.errors import InputError

_CONNECT_S = 10
_SPAWN = multiprocessing.get_context("spawn")


def _end_with(lifeline: Connection) -> None:
    """A worker ends as soon as the study does, even if that was killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class _Processes(ThreadPoolExecutor):
    """Each thread has a process of its own, so that one that dies loses only its own run."""

    def __init__(self, count: int, lifeline: Connection) -> None:
        super().__init__(count)
        self._lifeline, self._own = lifeline, threading.local()

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future[Any]:
        return super().submit(self._in_process, partial(task, *arguments, **options))

    def _in_process(self, task: Callable[[], Any]) -> Any:
        if not hasattr(self._own, "process"):
            self._own.process = ProcessPoolExecutor(1, _SPAWN, _end_with, (self._lifeline,))
        try:
            return self._own.process.submit(task).result()
        except BrokenExecutor:
            del self._own.process
            raise


@contextmanager
def local_workers(count: int) -> Iterator[Executor]:
    lifeline, held = _SPAWN.Pipe(duplex=False)
    with lifeline, _Processes(count, lifeline) as executor, held:
        yield executor


@contextmanager
def dask_workers(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            '--scheduler needs Dask. Install it with: pip install "dask[distributed]"'
        ) from error
    # It logs a lost scheduler as tracebacks; the study reports the runs that went with it.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"The Dask scheduler at {address} cannot be reached: {error}") from error
    with client:
        if not client.nthreads():
            print("The cluster has no workers yet; waiting for one", file=sys.stderr)
        yield client.get_executor(pure=False)
