"""The Schwinger model as a Theory."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, Self

import numpy as np

from sdcv.lattice.arrays import Array, Block, Columns
from sdcv.lattice.two_dimensional.geometry import flux
from sdcv.sampling.chain import Kernel
from sdcv.statistics.ladder_fit import cross_fit, guarded_fit
from sdcv.statistics.subtraction import Fitted
from sdcv.theories.keys import parse_size, spelt
from sdcv.theories.protocol import Ladder, Observable, Theory, Variates
from sdcv.theories.schwinger import (
    action,
    identities,
    kernel,
    observables,
    suspects,
    topology,
    variates,
)
from sdcv.theories.schwinger.boundary import boundary_shift
from sdcv.theories.schwinger.parameters import Parameters
from sdcv.theories.suspects import Suspect


class SchwingerTheory(Parameters, Theory):
    """S = -β Σ cos θ - N log |det D|."""

    family, example, field, periodic = "schwinger", "L16x16_beta4_m0.05_wilson", "A", True
    columns: Columns = observables.COLUMNS | variates.COLUMNS
    options = {
        "beta": (float, "the gauge coupling β of the Schwinger model"),
        "mass": (float, "the bare mass"),
        "kappa": (float, "for Wilson fermions, κ = 1/(2 mass + 4) in place of the mass"),
        "fermions": (str, "wilson (the default) or staggered"),
        "flavours": (float, "the power of |det D|, 0 if quenched; default: 2, or 1 if staggered"),
    }
    required = (("beta",), ("mass", "kappa"))
    advice = (
        "Check that this action made the draws: the flavours (0 if quenched), the boundary, beta, "
        "the mass or kappa, the kind of fermion, and for a flat file the size, the layout and the "
        "precision"
    )
    watched = ("plaquette", "condensate", "pion")
    observables = {"pion": Observable("pion", ("plaquette", "condensate"), "boson")}

    @classmethod
    def from_key(cls, key: str) -> Self | None:
        match = re.fullmatch(r"L([^_]+)_beta([^_]+)_m([^_]+)_([^_]+)(?:_nf([^_]+))?", key)
        if not match:
            return None
        size, beta, mass, fermions, flavours = match.groups()
        power = None if flavours is None else float(flavours)
        return cls(*parse_size(size), float(beta), float(mass), fermions, flavours=power)

    @property
    def key(self) -> str:
        key = f"L{self.nt}x{self.nx}_beta{spelt(self.beta)}_m{spelt(self.mass)}_{self.fermions}"
        return key if self.unusual_flavours is None else f"{key}_nf{spelt(self.flavours)}"

    @property
    def attrs(self) -> dict[str, Any]:
        names = ("key", "nt", "nx", "beta", "mass", "fermions")
        return {name: getattr(self, name) for name in names} | {"flavours": float(self.flavours)}

    @property
    def block_draws(self) -> int:
        return max(1, 2**17 // (self.spins * self.volume) ** 2)

    @property
    def basis_size(self) -> int:
        return self.volume

    def action(self, fields: Array) -> Array:
        return action.action(self, fields)

    def gradient(self, fields: Array) -> Array:
        return action.action_gradient(self, fields)

    def kernel(self) -> Kernel:
        return kernel.InstantonHMC(self)

    def start(self, rng: np.random.Generator) -> Array:
        return kernel.start(self, rng)

    def monitor(self, fields: Array) -> Array:
        return kernel.monitor(fields)

    def invariants(self, fields: Array) -> Array:
        return np.sin(flux(fields))

    def boundary_shift(self, boundary: str | Sequence[str] | None) -> Array:
        return boundary_shift(boundary, self.nt, self.nx)

    def measure(self, fields: Array, probes: bool = False) -> Block:
        return observables.measure(self, fields, probes)

    def plain(self, fields: Array) -> Array:
        return action.Dirac(self, fields).pion()

    def ladder(self, observable: str, count: int | None = None) -> Callable[[Array], Block]:
        return partial(variates.ladders, self)

    def stored_ladder(self, column: str, chains: Sequence[Block], variates: Block) -> Ladder:
        return topology.trusted_ladder(column, chains, variates)

    def fit_ladder(self, raw: Array, variates: Array, lengths: Sequence[int]) -> Fitted:
        return cross_fit(raw, variates, lengths, guarded_fit)

    def settling(self, measured: Block) -> Array:
        return np.cbrt(1 - measured["plaquette"])

    def pointed(self, chains: Sequence[Block]) -> Variates:
        return identities.pointed_variates(chains)

    def other_conventions(self, boundary: str | Sequence[str] | None) -> Iterator[Suspect]:
        return suspects.conventions(self, boundary)

    def other_parameters(self, measured: Block) -> Iterator[Suspect]:
        return suspects.parameters(self, measured)

    def cautions(self, chains: Sequence[Block]) -> list[str]:
        return identities.pole_warnings(self) + topology.charge_warnings(chains)

    def cost(self, stage: str) -> tuple[float, float]:
        size, width = self.spins * self.volume, 2 * self.spins * self.nx
        factors, whole = 1e-3 + 2e-9 * size * width**2, 1e-9 * size**2 * width
        dense = 48 * size**2 + 100 * self.volume**2
        if stage == "sample":
            return 100 * size * width, 60 * factors
        if stage == "measure":
            return 1e8 + 200 * size * width + dense * (
                self.volume <= observables.LARGEST_PROBED
            ), 8 * factors + 4 * whole
        return 1e8 + dense, 10 * factors + 14 * whole + 2e-9 * self.volume**3
