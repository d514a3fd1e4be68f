"""The sums of states that are fitted to a correlator.

A state of energy E adds exp(-Eτ) ± exp(-E(nt-τ)), with the sign that the shape gives.
"""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.statistics.mass.shapes import MassShape


class Prior(NamedTuple):
    """On an energy gap: log gap = log ``centre`` ± ``width``."""

    centre: float
    width: float


USUAL_GAP = Prior(0.4, 0.5)
CLOSE_GAP = Prior(0.1, 0.5)
"""For a state just above the ground state, which the usual prior would all but forbid."""
BACKWARD_GAP = Prior(0.8, 1.0)
"""For a baryon this is the sum of its mass and its partner's; at a boundary, the first gap."""
BOSON_TOWERS = ("", "s", "o", "b", "ss", "so", "os", "bb", "sss"), ("s", "ss", "sb", "sss")
FERMION_TOWERS = ("", "b", "bb"), ("b", "bb")
"""The values of ``Model.excited``: the usual ones, and those that start with a close state."""


@dataclass(frozen=True)
class Model:
    """A ground state, and what may lie beside it."""

    shape: MassShape
    excited: str = ""
    """A letter for each excited state: it is smooth (s), oscillates as (-1)^τ (o), or has both
    amplitudes (b). A fermion's states all have both."""
    thermal: bool = False
    """Whether it has the terms from pairs that wind around a periodic lattice."""
    backward: bool = False
    """Whether it has a state that comes from the far end of an open correlator."""
    constant: bool = False
    first_gap: Prior = USUAL_GAP

    @property
    def states(self) -> int:
        """How many lead forward."""
        return 1 + len(self.excited)

    @property
    def energies(self) -> int:
        """How many are fitted. Each but the first has a prior."""
        return self.states + self.backward

    @property
    def amplitudes(self) -> int:
        """How many are solved for."""
        ground_and_thermal = (1 + self.shape.is_fermion) * (1 + self.thermal)
        excited = len(self.excited) + self.excited.count("b")
        return ground_and_thermal + excited + self.backward + self.constant

    @property
    def priors(self) -> tuple[Array, Array]:
        """The centre and the width of each gap's logarithm."""
        priors = [USUAL_GAP if n else self.first_gap for n in range(len(self.excited))]
        priors += [BACKWARD_GAP] * self.backward
        return np.log([p.centre for p in priors]), np.array([p.width for p in priors])


class Terms:
    """A model at some τ. Each amplitude multiplies one term, which is one of the model's curves
    times a fixed pattern in τ. The ground state's terms come first, and any constant last."""

    def __init__(self, model: Model, tau: Array, nt: int) -> None:
        self._model, self._tau, self._nt = model, tau[:, None], nt
        self._signs = model.shape.mirror_signs(tau)[:, None]
        ones, even, is_fermion = np.ones(len(tau)), 1.0 * (tau % 2 == 0), model.shape.is_fermion
        odd, flat = ones - even, model.energies
        patterns = {"s": [ones], "o": [even - odd], "b": [even, odd]}
        kinds = ("b" if is_fermion else "s") + model.excited + "s" * model.backward
        terms = [(curve, pattern) for curve, kind in enumerate(kinds) for pattern in patterns[kind]]
        if model.thermal:
            thermal = [even * (nt / 2 - tau), odd] if is_fermion else [even - odd]
            terms += [(flat, pattern) for pattern in thermal]
        terms += [(flat, ones)] * model.constant
        self._curve_of = np.array([curve for curve, _ in terms])
        self.is_background = self._curve_of == flat
        """For each term, whether it is thermal or the constant, and so no state."""
        self._patterns = np.stack([pattern for _, pattern in terms], axis=1)

    def _curves(self, logs: Array) -> tuple[Array, Array]:
        """The curves (fit, τ, curve), and the derivative of each state's curve by its energy.

        The curves are those of the states, then any backward one, and then the constant 1.
        """
        tau, back = self._tau, self._nt - self._tau
        energies = np.cumsum(np.exp(logs[:, None, : self._model.states]), axis=2)
        forward, mirrored = np.exp(-energies * tau), self._signs * np.exp(-energies * back)
        curves = [forward + mirrored]
        if self._model.backward:
            curves.append(forward[..., :1] * np.exp(-np.exp(logs[:, None, -1:]) * (tau[-1] - tau)))
        curves.append(np.ones((len(logs), len(tau), 1)))
        return np.concatenate(curves, axis=2), -tau * forward - back * mirrored

    def at(self, logs: Array) -> Array:
        """(fit, τ, amplitude), from the logarithms (fit, energy) of E and of the gaps."""
        return self._curves(logs)[0][..., self._curve_of] * self._patterns

    def slopes(self, logs: Array, amplitudes: Array) -> Array:
        """(fit, τ, energy): the derivatives of the whole sum by ``logs``."""
        curves, by_energy = self._curves(logs)
        belongs = self._curve_of[:, None] == np.arange(self._model.energies)
        weights = (self._patterns * amplitudes[:, None]) @ belongs
        by_state = weights[..., : self._model.states] * by_energy
        # A gap lifts all the states above it.
        by_gap = np.cumsum(by_state[..., ::-1], axis=2)[..., ::-1]
        if self._model.backward:
            term = weights[..., -1:] * curves[..., -2:-1]
            by_gap[..., :1] -= self._tau * term
            by_gap = np.concatenate([by_gap, (self._tau - self._tau[-1]) * term], axis=2)
        return by_gap * np.exp(logs[:, None])


def models_for(shape: MassShape, close: bool = False) -> list[Model]:
    """One to four states, with and without each extra term that the shape allows.

    With ``close``, the first excited state has the prior CLOSE_GAP. Such a state mimics a constant,
    so it then takes the place of any constant that is not known to be there.
    """
    usual_towers, close_towers = FERMION_TOWERS if shape.is_fermion else BOSON_TOWERS
    towers, first_gap = (close_towers, CLOSE_GAP) if close else (usual_towers, USUAL_GAP)
    thermal = (False, True) if shape.name in ("boson", "fermion") else (False,)
    backward = (False, True) if shape.is_open else (False,)
    constant = (False, True) if shape.constant is None else (shape.constant,)
    if not shape.can_have_constant or (close and shape.constant is None):
        constant = (False,)
    choices = itertools.product(towers, thermal, backward, constant)
    return [Model(shape, *choice, first_gap) for choice in choices]
