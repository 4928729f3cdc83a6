"""Decorators that compile with numba and cache the result on disk."""

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import types
from numba.core.caching import UserProvidedCacheLocator
from platformdirs import user_cache_path

from vspa_core.model.satisfaction import TOUCH_KM, TOUCH_MIN
from vspa_core.travel.pace import SLOT_MIN, TOWN

Function = TypeVar("Function", bound=Callable[..., Any])


_SHARED = Path(__file__).parent


@cache
def cache_folder(kernels: Path = _SHARED) -> Path:
    """For one folder of kernels, which may call each other and the shared ones.

    numba notices a change to a function's own file only, not to the files that it calls.
    """
    sources = sorted({*_SHARED.glob("*.py"), *kernels.glob("*.py")})
    compiled_in = repr((TOUCH_KM, TOUCH_MIN, SLOT_MIN, TOWN)).encode()
    digest = hashlib.sha256(b"".join(map(Path.read_bytes, sources)) + compiled_in).hexdigest()
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("vspa", appauthor=False)
    versions = f"{sys.implementation.cache_tag}-numba-{numba.__version__}"
    return Path(root) / f"kernels-{digest[:12]}-{versions}"


class SharedLocator(UserProvidedCacheLocator):
    """Lets every copy of the same sources use one cache, whatever its path and dates."""

    def __init__(self, py_func: Callable[..., Any], py_file: str) -> None:
        super().__init__(py_func, py_file)
        self._folder = cache_folder(Path(py_file).parent)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._folder.name


def kernel(function: Function) -> Function:
    """For entry points, which Python calls and which may allocate."""
    config: Any = numba.config
    users_choice = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = (
        str(cache_folder()),
        f"{__name__}.SharedLocator",
    )
    options: Any = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No folder can be written to.
        return cast(Function, numba.njit(**options)(function))
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = users_choice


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
    compiled = compiler(function)
    # numba would compile it again for each constant that a caller passes.
    template = compiled.get_call_template
    compiled.get_call_template = lambda given, named: template([*map(_plain, given)], named)
    return cast(Function, compiled)


def _plain(kind: Any) -> Any:
    if isinstance(kind, types.Tuple):
        return types.Tuple([*map(types.unliteral, kind)])
    return types.unliteral(kind)


def step(function: Function) -> Function:
    """For functions that only kernels call and that allocate nothing."""
    return _inner(function, inline=False)


def inlined(function: Function) -> Function:
    """For the smallest steps."""
    return _inner(function, inline=True)


def part(function: Function) -> Function:
    """For a large step with one caller. As a step, all that it calls would be optimised again."""
    return cast(Function, numba.njit(inline="always")(function))
