"""The order in which a fit takes the variates, and which valences it leaves out.

The choices were made once, on other sizes and couplings than the study's.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from sdcv.generator.ladder import Ladder, shifted, side_by_side
from sdcv.lattice.arrays import Array, Block
from sdcv.statistics.ladder_fit import guarded_fit
from sdcv.statistics.splits import DEFAULT_FOLDS, folds
from sdcv.statistics.subtraction import Fitted, subtract
from sdcv.theories.fermions.valences import Valence
from sdcv.theories.fermions.variates import OWN_STRIDE

MOST_PARAMETERS = 40
SHIFTS = (2, 4)
"""A correlator also takes the variates of τ ± these, which cost nothing more."""
NO_VALENCE = -1
OUTLIER, SAFE_RATIO = 3, 0.7
"""A valence is near a zero if a move lowers its determinant so many times more than on a typical
draw, and to below this ratio. The margin is wide, since the draws that decide are not those that
would meet the pole."""


@dataclass(frozen=True)
class Rungs:
    """Some variates (draw, τ or 1, k), and the number of the valence behind each."""

    values: Array
    valences: Array


def is_near_a_zero(nearness: Array) -> Array:
    """For each valence, from the least ratio of determinants on each draw as (draw, valence)."""
    typical = np.median(nearness, axis=0)
    limit = np.maximum(1 - OUTLIER * (1 - typical), typical / OUTLIER)
    return nearness.min(axis=0) < np.clip(limit, 0, SAFE_RATIO)


def _fit(
    valences: Sequence[Valence],
    owners: Array,
    nearness: Array,
    raw: Array,
    variates: Array,
    lengths: Sequence[int],
) -> Fitted:
    """Cross-fit. Each fold leaves out the valences that come near a zero on its fitting draws."""
    improved, coefficients, ever_left_out = raw.copy(), 0, np.zeros(len(valences), bool)
    for split in folds(raw, lengths, DEFAULT_FOLDS):
        if len(split.train):
            ever_left_out |= (left_out := is_near_a_zero(nearness[split.train]))
            kept = (owners == NO_VALENCE) | ~left_out[owners]
            result = subtract(raw, variates[..., kept], [split], guarded_fit)
            improved[split.test] = result.improved[split.test]
            coefficients = max(
                coefficients, int(np.count_nonzero(result.coefficients, axis=-1).max())
            )
    fitted = Fitted(improved, coefficients + len(valences))  # each choice counts as a parameter
    if not ever_left_out.any():
        return fitted
    listed = "; ".join(str(valences[n]) for n in np.flatnonzero(ever_left_out).tolist())
    note = f"these valences come near a zero of their determinant, and were left out: {listed}"
    return replace(fitted, left_out=note)


def ladder_of(
    valences: Sequence[Valence],
    own_names: Sequence[str],
    column: str,
    chains: Sequence[Block],
    stored: Block,
) -> Ladder:
    """For a source's correlator, the condensate or one of the user's observables."""
    every = np.arange(len(valences))

    def rungs(name: str, stride: int = 1) -> Rungs:
        values = stored[f"{name}_variates"][..., ::stride]
        return Rungs(values if values.ndim == 3 else values[:, None], every[::stride])

    free = stored["valence_free_variates"][:, None]
    shared = [rungs("valence_log_det"), Rungs(free, np.full(free.shape[2], NO_VALENCE))]
    traces, own = rungs("valence_trace"), {name: rungs(name, OWN_STRIDE) for name in own_names}
    if column == "condensate":
        parts = [traces, *shared, *own.values()]
    elif column in own:
        parts = [own.pop(column), *shared, traces, *own.values()]
    else:
        some = rungs(column, 2)
        both_ways = (shifted(some.values, -n) + shifted(some.values, n) for n in SHIFTS)
        others = list(own.values())
        parts = [
            rungs(column),
            *shared,
            *others[:1],
            traces,
            *(Rungs(one, some.valences) for one in both_ways),
            *others[1:],
        ]
    most = MOST_PARAMETERS - len(valences)
    values = side_by_side([part.values for part in parts], parts[0].values.shape[1])
    owners = np.concatenate([part.valences for part in parts])
    return Ladder(
        values[..., :most], fit=partial(_fit, valences, owners[:most], stored["valence_nearness"])
    )
