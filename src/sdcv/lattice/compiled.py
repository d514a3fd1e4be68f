"""Kernels that numba compiles. numba is imported when the first one is called.

numba's cache misses edits to a callee in another file, so a kernel calls only its own file.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordering lets sums vectorise. NaN and infinity keep their meaning, so guards still work.
_OPTIONS: dict[str, Any] = {"fastmath": {"contract", "reassoc", "nsz"}, "error_model": "numpy"}


def _dispatcher(function: Callable[..., Any]) -> Any:
    import numba

    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # there is no folder that a cache could be written to
        return numba.njit(**_OPTIONS)(function)


class _Waiting:
    """On the first call, every kernel of the file takes its place, so that they can nest."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def __call__(self, *arguments: Any) -> Any:
        names = self.function.__globals__
        for name, value in list(names.items()):
            if isinstance(value, _Waiting):
                names[name] = _dispatcher(value.function)
        return names[self.function.__name__](*arguments)


def compiled(function: Function) -> Function:
    """Compile on first use, with a disk cache wherever one can be written."""
    return cast(Function, _Waiting(function))
