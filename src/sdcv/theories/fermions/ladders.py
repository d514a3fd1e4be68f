"""The order in which a fit takes the variates, and which valences it leaves out.

The choices were made once, on other sizes and couplings than the study's.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdcv.generator import functions
from sdcv.generator.functions import DeterminantFunction
from sdcv.generator.ladder import Ladder, shifted, side_by_side
from sdcv.generator.poles import NO_VALENCE, PoleGuard
from sdcv.lattice.arrays import Array, Block
from sdcv.theories.fermions.valences import Valence

MOST_PARAMETERS = 40
SHIFTS = (2, 4)
"""A correlator also takes the variates of τ ± these, which cost nothing more."""
DETERMINANT_FUNCTIONS: dict[str, DeterminantFunction] = {"valence_log_det": functions.log_det}
"""The functions u whose variates serve every observable, by the name of their column."""
OWN_STRIDE = 2
"""The variates of the user's observables are costly, and are taken on every second valence."""


@dataclass(frozen=True)
class Rungs:
    """Some variates (draw, τ or 1, k), and the number of the valence behind each."""

    values: Array
    valences: Array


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
    measured = [name for name in DETERMINANT_FUNCTIONS if f"{name}_variates" in stored]
    shared = [*map(rungs, measured), Rungs(free, np.full(free.shape[2], NO_VALENCE))]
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
    guard = PoleGuard(list(map(str, valences)), owners[:most], stored["valence_nearness"])
    return Ladder(values[..., :most], fit=guard.fit)
