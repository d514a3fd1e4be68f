"""From masses on several lattices to the continuum."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sdcv.api.inputs import warn_of
from sdcv.cautions import Caution, Kind
from sdcv.errors import InputError
from sdcv.numpy_state import with_usual_errors
from sdcv.statistics.continuum import ContinuumLimit, extrapolate
from sdcv.statistics.mass.result import MassFit


@with_usual_errors
def continuum_limit(masses: Sequence[Any], spacings: ArrayLike) -> ContinuumLimit:
    """Extrapolate M = (aM)/a to the spacing a = 0, in four forms whose errors start at a².

    Args:
        masses: aM on independent ensembles, in lattice units. Each is what ``fit_mass`` returned,
            or a pair of a value and its error.
        spacings: a for each of them, in any unit. M comes out in the inverse of that unit. At
            least three must differ.

    Returns:
        ``value``, ``error``, ``p_value`` and ``warning``; the parts of the error in ``budget``; and
        in ``fits`` a table of each form, with its χ².
    """
    masses = list(masses)
    pairs = [(one.value, one.error) if isinstance(one, MassFit) else one for one in masses]
    try:
        (values, errors), lengths = (
            np.array(pairs, float).reshape(len(pairs), 2).T,
            np.array(spacings, float),
        )
    except (TypeError, ValueError):
        raise InputError(
            "each mass is a result of fit_mass or a pair (value, error), and each spacing a number"
        ) from None
    if lengths.shape != values.shape or not (np.isfinite(lengths) & (lengths > 0)).all():
        raise InputError(f"the {len(values)} masses need as many spacings, all of them positive")
    if len(bad := np.flatnonzero(~(np.isfinite(values + errors) & (errors > 0)))):
        raise InputError(f"mass {bad[0]} has no value or no error; leave it out, with its spacing")
    limit = extrapolate(lengths, values / lengths, errors / lengths)
    texts = [
        f"mass {number} is not trusted: {one.warning}"
        for number, one in enumerate(masses)
        if isinstance(one, MassFit) and not one.trusted
    ]
    warn_of(Caution(Kind.OTHER, text) for text in (*texts, limit.warning) if text)
    return limit
