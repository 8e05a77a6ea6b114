"""How routines are compiled, and whether that is happening now."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Lets loops over sums vectorise, but leaves NaN and infinity their meaning.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract"}}
# Entry points that nothing calls would only take time to compile.
_OPTIONS["no_cfunc_wrapper"] = True
_PRIVATE = _OPTIONS | {"no_cpython_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile on first use, without the GIL, and cache on disk where there is room to write."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A small helper that compiled routines of the same file call."""
    return cast(Function, numba.njit(forceinline=True, **_PRIVATE)(function))


def subroutine(function: Function) -> Function:
    """A larger helper, which is cached as part of its callers. Python must not call it."""
    return cast(Function, numba.njit(**_PRIVATE)(function))


class _CompileWatch(event.Listener):
    depth = 0

    def on_start(self, _: object) -> None:
        self.depth += 1

    def on_end(self, _: object) -> None:
        self.depth -= 1


_watch = _CompileWatch()
event.register("numba:compile", _watch)


def is_compiling() -> bool:
    """Whether numba is compiling, in any thread. Loading from its cache does not count."""
    return _watch.depth > 0
