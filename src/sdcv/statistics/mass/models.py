"""The sums of states that are fitted to a correlator, and what is assumed of their gaps."""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

from sdcv.statistics.mass.shapes import MassShape


class Prior(NamedTuple):
    """On an energy gap: log gap = log ``centre`` ± ``width``."""

    centre: float
    width: float


USUAL_GAP = Prior(0.4, 0.5)
CLOSE_GAP = Prior(0.1, 0.5)
"""For a state just above the ground state, which the usual prior would all but forbid."""
PARTNER_GAP = Prior(0.3, 1.0)
"""For the first state that alternates in τ. It cannot pass for the ground state, however close."""
RESOLVED_GAP = Prior(0.25, 1.5)
"""Between the states that a matrix tells apart by their amplitudes."""
BACKWARD_GAP = Prior(0.8, 1.0)
"""For a baryon this is the sum of its mass and its partner's; at a boundary, the first gap."""

BOSON_TOWERS = ("s", "ss", "so", "sss", "sso", "ssoo", "ssso", "ssss")
FERMION_TOWERS = ("s", "so", "ss", "sso", "soo", "ssoo", "b", "bb", "bbb")
CLOSE_BOSON_TOWERS = ("ss", "sss", "ssso", "ssss")
CLOSE_FERMION_TOWERS = ("ss", "sso", "bb", "bbb")
ABOVE_A_MATRIX = ("", "s", "o", "ss", "so")
"""These are values of ``Model.tower``; for a matrix, what follows the states that factorise."""


@dataclass(frozen=True)
class Model:
    """A tower of states, and what may lie beside it."""

    shape: MassShape
    tower: str = "s"
    """A letter for each state, the ground state first: it is smooth (s), oscillates as (-1)^τ (o),
    or has both amplitudes at one energy (b)."""
    thermal: bool = False
    """Whether it has the terms from pairs that wind around a periodic lattice."""
    backward: bool = False
    """Whether it has a state that comes from the far end of an open correlator."""
    constant: bool = False
    is_close: bool = False
    """Whether it has a ``hidden`` state."""
    factorised: int = 0
    """So many of its first states add ± z_i z_j to a matrix. Any other state has an amplitude for
    each entry, and so can stand for several states."""

    @property
    def energies(self) -> int:
        """How many are fitted. Each but the first has a prior."""
        return len(self.tower) + self.backward

    @property
    def hidden(self) -> int | None:
        """The state that has the prior CLOSE_GAP. In a matrix it follows the factorised states, and
        has the ground state's overlaps: with other ones, the matrix would show it."""
        return max(1, self.factorised) if self.is_close else None

    def below(self, state: int) -> int:
        """The state from which this one's gap counts: the last of its kind, or the ground state."""
        if state < self.factorised:
            return state - 1
        oscillates = self.tower[state] == "o"
        alike = [n for n in range(state) if (self.tower[n] == "o") == oscillates]
        if self.factorised > 1:
            alike = [n for n in alike if n != self.hidden]
        return 0 if state == self.hidden else max(alike, default=0)

    def _prior(self, state: int) -> Prior:
        if state < self.factorised:
            return RESOLVED_GAP
        if (self.tower[state] == "o") != (self.tower[self.below(state)] == "o"):
            return PARTNER_GAP
        return CLOSE_GAP if state == self.hidden else USUAL_GAP

    @property
    def priors(self) -> list[Prior]:
        """For the gap of each excited state, and then of any backward one."""
        usual = [*map(self._prior, range(1, len(self.tower))), *[BACKWARD_GAP] * self.backward]
        return [Prior(self.shape.gap_unit * prior.centre, prior.width) for prior in usual]


def models_for(
    shape: MassShape, resolved: str = "", sources: int = 0, close: bool = False
) -> list[Model]:
    """Each tower, with and without each extra term that the shape allows, the simplest first.

    Args:
        shape: the correlators' symmetry.
        resolved: for a matrix, a letter for each state that its eigenvalue problem shows.
        sources: the size of that matrix. It may hold one more state than is shown.
        close: give the models with a close state instead. That mimics a constant, so it takes the
            place of any constant that is not known to be there.
    """
    if resolved:
        factorised = [resolved, *[resolved + "s"] * (len(resolved) < sources and not close)]
        hidden = resolved[0] * close
        towers = [(low + hidden + high, len(low)) for low in factorised for high in ABOVE_A_MATRIX]
    elif shape.is_fermion:
        towers = [(tower, 0) for tower in (CLOSE_FERMION_TOWERS if close else FERMION_TOWERS)]
    else:
        towers = [(tower, 0) for tower in (CLOSE_BOSON_TOWERS if close else BOSON_TOWERS)]
    thermal = (False, True) if shape.name in ("boson", "fermion") else (False,)
    backward = (False, True) if shape.is_open else (False,)
    constant = (False, True) if shape.constant is None else (shape.constant,)
    if not shape.can_have_constant or (close and shape.constant is None):
        constant = (False,)
    choices = itertools.product(towers, thermal, backward, constant)
    return [Model(shape, tower, t, b, c, close, count) for (tower, count), t, b, c in choices]
