"""Kernels that numba compiles. numba is imported when the first one is called.

numba's cache misses edits to a callee in another file, so a kernel calls only its own file.
"""

import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordering lets sums vectorise. NaN and infinity keep their meaning, so guards still work.
_OPTIONS: dict[str, Any] = {"fastmath": {"contract", "reassoc", "nsz"}, "error_model": "numpy"}


def _dispatcher(function: Callable[..., Any]) -> Any:
    import numba
    from numba.core.caching import FunctionCache

    class ForgivingCache(FunctionCache):
        """A full disk or a kill can leave any bytes in a cache file. Then compile again."""

        def _index_key(self, sig: Any, codegen: Any) -> Any:
            """numba's own key leaves out the options, so a changed one would load old code."""
            options = json.dumps(_OPTIONS, sort_keys=True, default=sorted)
            return (*super()._index_key(sig, codegen), options)

        def load_overload(self, sig: Any, target_context: Any) -> Any:
            try:
                return super().load_overload(sig, target_context)
            except Exception:
                with suppress(OSError):
                    self.flush()
                return None

        def save_overload(self, sig: Any, data: Any) -> None:
            with suppress(Exception):
                super().save_overload(sig, data)

    dispatcher: Any = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # there is no folder that a cache could be written to
        dispatcher._cache = ForgivingCache(function)
    return dispatcher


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
