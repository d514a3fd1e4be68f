"""NumPy's handling of floating-point errors, which users may have changed with ``seterr``."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def with_usual_errors(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run a public function with NumPy's defaults. A correlator's tail may well underflow."""

    @wraps(function)
    def wrapped(*arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        with np.errstate(all="warn", under="ignore"):
            return function(*arguments, **named)

    return wrapped
