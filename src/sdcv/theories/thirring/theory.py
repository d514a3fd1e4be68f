"""The Thirring model as a Theory."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any, Self

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array, Block, Columns, joined_blocks
from sdcv.sampling.chain import Kernel
from sdcv.statistics.ladder_fit import cross_fit, guarded_fit
from sdcv.statistics.mass import THERMAL
from sdcv.statistics.subtraction import Fitted
from sdcv.theories.keys import parse_size, spelt
from sdcv.theories.protocol import Observable, Theory, Variates
from sdcv.theories.suspects import Suspect, halved_staggered_mass, is_plausible
from sdcv.theories.thirring import action, identities, kernel, observables, scan, variates
from sdcv.theories.thirring.parameters import Parameters
from sdcv.theories.thirring.propagator import is_dissected


class ThirringTheory(Parameters, Theory):
    """S = -(2/g²) Σ cos A - log det D."""

    family, example, field, periodic = "ensembles", "L16x16_gsq0.8_m0.05", "A", True
    columns: Columns = observables.COLUMNS | variates.COLUMNS
    methods = ("dense", "lasso", "perturbative", "scan", "generator8", "generator")
    options = {"g2": (float, "the coupling g²"), "mass": (float, "the bare mass")}
    required = (("g2",), ("mass",))
    advice = (
        "Check that this action made the draws: g2, the mass, which component is time, and for a "
        "flat file the size, the layout and the precision"
    )
    watched = ("mean_cos", "condensate", "correlator")
    observables = {
        "fermion": Observable("correlator", ("condensate",), "fermion"),
        "pion": Observable("pion", (), "boson", "pion_variates"),
    }

    @classmethod
    def from_key(cls, key: str) -> Self | None:
        match = re.fullmatch(r"L([^_]+)_gsq([^_]+)_m([^_]+)", key)
        return cls(*parse_size(match[1]), float(match[2]), float(match[3])) if match else None

    @property
    def key(self) -> str:
        return f"L{self.nt}x{self.nx}_gsq{spelt(self.g2)}_m{spelt(self.mass)}"

    @property
    def attrs(self) -> dict[str, Any]:
        return {"key": self.key, **asdict(self)}

    @property
    def result_attrs(self) -> dict[str, Any]:
        """Against exact masses, the thermal shift is 0.3 at g² = 0.1, 4 at 0.6 and 8 at 0.8.

        Above the pion lies a pair of fermions, of mass m + g²/4, with the least opposite momenta.
        """
        momentum = math.sin(2 * math.pi / max(self.nx, 4))
        return self.attrs | {
            "thermal_shift": min(10.0, max(THERMAL, 12 * self.g2**2)),
            "pair_energy": 2 * math.asinh(math.hypot(self.mass + self.g2 / 4, momentum)),
        }

    @property
    def basis_size(self) -> int:
        return 4 * self.volume

    def action(self, fields: Array) -> Array:
        return action.action(self, fields, action.sea_propagator(self, fields))

    def gradient(self, fields: Array) -> Array:
        return action.action_gradient(self, fields, action.sea_propagator(self, fields))

    def kernel(self) -> Kernel:
        return kernel.choose_kernel(self)

    def start(self, rng: np.random.Generator) -> Array:
        """A draw of the theory without fermions."""
        return rng.vonmises(0.0, self.beta, self.shape)

    def monitor(self, fields: Array) -> Array:
        return kernel.monitor(fields)

    def measure(self, fields: Array, probes: bool = False) -> Block:
        return observables.measure(self, fields, probes)

    def plain(self, fields: Array) -> Array:
        return action.correlator(action.sea_propagator(self, fields))

    def ladder(self, observable: str, count: int | None = None) -> Callable[[Array], Block]:
        return variates.ladder(self, observable, count)

    def fit_ladder(self, raw: Array, variates: Array, lengths: Sequence[int]) -> Fitted:
        return cross_fit(raw, variates, lengths, guarded_fit)

    def settling(self, measured: Block) -> Array:
        """1 - cos A sums like a χ², whose cube root is close to normal."""
        return np.cbrt(1 - measured["mean_cos"])

    def pointed(self, chains: Sequence[Block]) -> Variates:
        return Variates.plain(identities.pointed_variates(joined_blocks(chains)))

    def other_conventions(self, boundary: str | Sequence[str] | None) -> Iterator[Suspect]:
        with suppress(InputError):
            yield halved_staggered_mass(replace(self, mass=self.mass / 2), self.mass / 2)

    def other_parameters(self, measured: Block) -> Iterator[Suspect]:
        g2 = float(f"{identities.suggested_coupling(self, measured):.3g}")
        if is_plausible(g2, self.g2):
            with suppress(InputError):
                remark = f"The data suggest g² = {g2:g}"
                yield Suspect("the coupling", {"g2": g2}, replace(self, g2=g2), remark=remark)
        for mass in (float(f"{factor * self.mass:.2g}") for factor in (0.1, 0.25, 2, 4, 10)):
            with suppress(InputError):
                yield Suspect("the mass", {"mass": mass}, replace(self, mass=mass))

    def fit_own(
        self,
        method: str,
        raw: Array,
        basis: Callable[[], Iterator[Array]],
        lengths: Sequence[int],
        **settings: Any,
    ) -> Fitted:
        return scan.METHODS[method](self, raw, basis, lengths, **settings)

    def cost(self, stage: str) -> tuple[float, float]:
        extent = max(self.nt, self.nx)
        blocks = 32 * self.volume * extent  # bytes of one factorisation, or of the wall solutions
        solve = 2e-6 * self.volume + 5e-9 * self.volume * extent**2
        if is_dissected(self.nt, self.nx) and stage != "sample" and "pion" not in stage:
            fronts, solve = 800 * self.volume * math.log2(extent), 1e-7 * self.volume * extent
            return (
                (2 * fronts + 2 * blocks, 5 * solve)
                if stage == "measure"
                else (3 * fronts + 3 * blocks, 25 * solve)  # with the perturbative coefficients
            )
        if stage == "sample" and kernel.prefers_trajectories(self):
            iterations = 1 + math.sqrt(max(self.g2, 0.1)) / self.mass
            return 2 * blocks, 5e-7 * self.volume**1.25 * iterations
        if "pion" in stage:
            return 1e8 + 14 * blocks, solve * (8 + 1.5 * self.nt) * (
                0.1 if stage == "raw_pion" else 1
            )
        held, solves = {"sample": (2, 6), "measure": (10, 3), "variates": (18, 7)}[stage]
        return held * blocks, solves * solve
