"""The numba decorator for the samplers' kernels.

numba's cache misses edits to a callee in another file, so a kernel calls only its own file.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

# Reordering lets sums vectorise. NaN and infinity keep their meaning, so guards still work.
_OPTIONS: dict[str, Any] = {"fastmath": {"contract", "reassoc", "nsz"}, "error_model": "numpy"}


def compiled(function: Kernel) -> Kernel:
    """Compile on first use, with a disk cache wherever one can be written."""
    try:
        return cast(Kernel, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Kernel, numba.njit(**_OPTIONS)(function))
