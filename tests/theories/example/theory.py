"""A whole theory in one file: the XY model in three dimensions, S = -β Σ cos(θ(x+μ) - θ(x)).

Copied into a folder of ``sdcv/theories``, it is known to the command line and the workflow.
"""

import re
from dataclasses import dataclass

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.fields import FieldKind, FieldSpace, size_text
from sdcv.sampling.sampler import hmc_sampler
from sdcv.statistics.mass.shapes import MassShape
from sdcv.theories.entry import Entry, Option
from sdcv.theories.identities import Identities, Measured
from sdcv.theories.keys import checked_positive, parse_extents, spelt
from sdcv.theories.observable import Observable
from sdcv.theories.protocol import Theory

AXES = (1, 2, 3)


def along_time(later, earlier):
    """Re Σ_t later(t + τ)* earlier(t) / V, of the sums over each time slice."""
    one, other = (np.fft.fft(spins.sum(axis=(2, 3))) for spins in (later, earlier))
    return np.fft.ifft(one * other.conj()).real / later[0].size


def correlator(theta):
    return along_time(np.exp(1j * theta), np.exp(1j * theta))


@dataclass(frozen=True)
class XY(Theory):
    extents: tuple
    beta: float

    @property
    def key(self):
        return f"L{size_text(self.extents)}_xy{spelt(self.beta)}"

    @property
    def parameters(self):
        return self.space.extent_attrs | {"stiffness": self.beta}

    @property
    def space(self):
        return FieldSpace(self.extents, FieldKind.ANGLE, name="theta", long_name="angle θ")

    def action(self, theta):
        return -self.beta * sum(np.cos(np.roll(theta, -1, a) - theta) for a in AXES).sum(AXES)

    def gradient(self, theta):
        return self.beta * sum(np.sin(theta - np.roll(theta, s, a)) for a in AXES for s in (1, -1))

    def sampler(self):
        return hmc_sampler(self.space, self.action, self.gradient)

    def langevin(self, theta):
        """(∂² - ∂S ∂) C(τ), as (draw, τ, 1)."""
        spins = np.exp(1j * theta)
        moved = (-1 - 1j * self.gradient(theta)) * spins
        variate = along_time(moved, spins) + along_time(spins, moved)
        variate[:, 0] += 2
        return variate[..., None]

    def measure(self, theta, probes=False):
        """The basis is ∂g - g ∂S for g = sin(θ(x) - θ(x+μ)), in each direction."""
        steps = [theta - np.roll(theta, -1, axis) for axis in AXES]
        basis = [(np.cos(step) - np.sin(step) * self.gradient(theta)).mean(AXES) for step in steps]
        return Measured({"correlator": correlator(theta)}, np.stack(basis, axis=1))

    @property
    def identities(self):
        columns = {"correlator": (("tau",), "C(τ)"), "basis": (("direction",), "basis")}
        return Identities(self.measure, len(AXES), ("correlator",), columns)

    @property
    def observables(self):
        spin = Observable(
            column="correlator",
            measure=correlator,
            variates=lambda count: lambda theta: {"correlator_variates": self.langevin(theta)},
            columns={"correlator_variates": (("tau", "variate"), "Langevin applied to C(τ)")},
            mass_shape=MassShape("boson"),
        )
        return {"spin": spin}


def from_options(extents, stiffness):
    if len(extents) != 3:
        raise InputError(f"a size is written like 8x4x4, not {size_text(extents)}")
    return XY(extents, checked_positive("stiffness", stiffness, (0.01, 10)))


def from_key(key):
    match = re.fullmatch(r"L([^_]+)_xy([^_]+)", key)
    return match and from_options(parse_extents(match[1]), float(match[2]))


ENTRIES = [
    Entry(
        name="xy",
        family="rotors",
        example="L8x4x4_xy0.3",
        from_key=from_key,
        from_options=from_options,
        options={"stiffness": Option(float, "the coupling β of the XY model", r"\beta")},
        required=(("stiffness",),),
    )
]
