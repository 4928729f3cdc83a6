"""Decorators that compile with numba and cache the result on disk."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> Path:
    # numba notices a change to a function's own file only, not to the files that it calls.
    sources = sorted(Path(__file__).parent.glob("*.py"))
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("vspa", appauthor=False)
    return Path(root) / f"kernels-{digest[:12]}"


CACHE_FOLDER = _cache_folder()


def kernel(function: Function) -> Function:
    """For entry points, which Python calls and which may allocate."""
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, str(CACHE_FOLDER)
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # No folder can be written to.
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))
    finally:
        config.CACHE_DIR = users_folder


def _inner(function: Function, *, inline: bool) -> Function:
    # Counting references to every array passed would take most of the time.
    njit: Any = numba.njit  # Its stubs lack these options.
    compiler = njit(
        _nrt=False,
        forceinline=inline,
        error_model="numpy",
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
    )
    return cast(Function, compiler(function))


def step(function: Function) -> Function:
    """For functions that only kernels call and that allocate nothing."""
    return _inner(function, inline=False)


def inlined(function: Function) -> Function:
    """For the smallest steps."""
    return _inner(function, inline=True)
