"""Which generator variates are measured, and in which order the fit takes them.

The choices were made once, on ensembles that the study does not use. Each is a function of
g² and m alone, so the count does not depend on the lattice or on the data.

Two variates that gain more are left out on purpose: Langevin on C at ρ near 1, and the heat
bath on C at a second light mass. Rare near-zero modes carry their means, so a fit that has
seen none returns error bars that are too small. Run the coverage study after any change here.
"""

from collections.abc import Callable, Iterable

import numpy as np

from sdcv.lattice.arrays import Array, Block, Columns
from sdcv.lattice.basis import angle_basis
from sdcv.theories.thirring.action import action_gradient, sea_propagator
from sdcv.theories.thirring.generator import HeatBath, Langevin, Valence
from sdcv.theories.thirring.parameters import Parameters
from sdcv.theories.thirring.perturbative import contract, perturbative_coefficients, screened
from sdcv.theories.thirring.pion import pion_correlator, pion_with_variate

VALENCES = {
    "sea": (1.0, 0.0, 0.0),
    "heavy": (1.0, 0.0, 0.1),
    "near": (0.95, 0.12, 0.0),
    "warm": (0.9, 0.08, 0.0),
    "cool": (0.65, 0.12, 0.05),
    "cold": (0.4, 0.1, 0.125),
    "plain": (0.65, 0.0, 0.15),
}
"""(ρ, k, κ): links ρU + (1 - ρ)U₀, and the mass m + κg² + k Σ (1 - cos A) over a site's links."""

CORRELATOR_LADDER = (
    "heatbath correlator warm",
    "heatbath correlator cold",
    "heatbath logdet plain",
    "heatbath correlator sea",
    "heatbath logdet warm",
    "heatbath correlator plain",
    "langevin correlator plain",
    "perturbative screened",
    "heatbath correlator near",
    "heatbath logdet near",
    "heatbath logdet cool",
    "langevin logdet plain",
    "perturbative light",
    "perturbative dressed",
    "heatbath logdet sea",
    "langevin logdet heavy",
    "heatbath correlator cool",
    "trace",
    "heatbath logdet cold",
    "langevin logdet sea",
    "heatbath logdet heavy",
    "heatbath correlator cold +1",
    "heatbath correlator cool +1",
    "heatbath correlator warm +1",
    "heatbath correlator plain -2",
    "heatbath correlator warm +2",
    "heatbath correlator cold -2",
    "heatbath correlator plain +1",
    "heatbath correlator cool +2",
    "heatbath correlator cool -2",
    "langevin logdet near",
    "heatbath correlator near +1",
    "heatbath correlator near -2",
)
"""A number at the end takes the variate of a neighbouring τ, which costs nothing more."""
PION_LADDER = (
    "heatbath pion sea",
    "heatbath logdet plain",
    "heatbath pion warm",
    "heatbath logdet cool",
    "heatbath pion cool",
    "heatbath pion cold",
    "heatbath logdet sea",
    "heatbath logdet heavy",
    "heatbath pion warm -1",
    "langevin logdet heavy",
    "heatbath pion warm -2",
    "heatbath pion cool -1",
    "trace",
    "heatbath pion sea -2",
    "heatbath pion cold -1",
    "heatbath logdet cold",
    "heatbath pion warm +1",
    "heatbath pion sea -1",
    "heatbath pion cool -2",
    "langevin logdet plain",
    "heatbath pion cold -2",
    "heatbath pion warm +2",
    "heatbath pion sea +2",
    "heatbath logdet warm",
)
CONDENSATE_LADDER = (
    "heatbath slope",
    "heatbath logdet plain",
    "langevin slope",
    "heatbath logdet warm",
    "langevin logdet heavy",
    "heatbath logdet heavy",
    "heatbath logdet cool",
    "langevin logdet plain",
    "heatbath logdet cold",
    "trace",
)
"""A slope is logdet heavy - logdet sea: a finite difference in mass, so nearly the condensate."""

COLUMNS: Columns = {
    "correlator_variates": (("tau", "variate"), "variates for C(τ), most useful first"),
    "condensate_variates": (("condensate_variate",), "variates for the condensate"),
    "pion": (("tau",), "pion correlator π(τ), with its disconnected part"),
    "pion_variates": (("tau", "variate"), "variates for π(τ), most useful first"),
}
PAPER_SOURCES = 4


class Recipe:
    """Evaluates named variates on stacks of draws. Each is (draw, τ) or (draw, 1)."""

    def __init__(self, model: Parameters, names: Iterable[str]) -> None:
        self.model, self._wanted = model, {name.rstrip(" +-12") for name in names}
        for process in ("heatbath", "langevin"):
            if f"{process} slope" in self._wanted:
                self._wanted |= {f"{process} logdet heavy", f"{process} logdet sea"}
        self._coefficients = {}
        if any(name.startswith("perturbative") for name in self._wanted):
            light, dressed = (model.mass + model.g2 * share for share in (1 / 8, 1 / 4))
            self._coefficients = {
                name: perturbative_coefficients(model.nt, model.nx, model.g2, mass)
                for name, mass in (("light", light), ("dressed", dressed))
            }
            self._coefficients["screened"] = screened(self._coefficients["dressed"], dressed)

    def __call__(self, fields: Array) -> Block:
        model = self.model
        propagator = sea_propagator(model, fields)
        sea = Valence(propagator, propagator.links)
        gradient = action_gradient(model, fields, propagator)
        bath = HeatBath(model, fields, sea)
        generators: dict[str, HeatBath | Langevin] = {
            "heatbath": bath,
            "langevin": Langevin(gradient),
        }
        basis = angle_basis(fields, gradient)
        found = {f"perturbative {n}": contract(c, basis) for n, c in self._coefficients.items()}
        found["trace"] = (basis[:, 0, 0, 0, 0] + basis[:, 1, 1, 0, 0])[:, None]
        for label, (rho, k, kappa) in VALENCES.items():
            if not (names := [name for name in self._wanted if name.endswith(f" {label}")]):
                continue
            mass = model.mass + kappa * model.g2
            valence = sea if label == "sea" else Valence.cooled(propagator, mass, rho, k)
            for name in names:
                process, observable, _ = name.split()
                generator = generators[process]
                if observable == "correlator":
                    found[name] = valence.correlator_variate(generator.response(valence))
                elif observable == "pion":
                    found[f"pion {label}"], found[name] = pion_with_variate(valence, bath)
                else:
                    found[name] = generator.log_determinant_variate(valence)[:, None]
        for process in generators:
            if f"{process} slope" in self._wanted:
                found[f"{process} slope"] = (
                    found[f"{process} logdet heavy"] - found[f"{process} logdet sea"]
                )
        return found


def _rung(found: Block, name: str, nt: int) -> Array:
    """A named variate as (draw, τ). Past the lattice's end, that of C(τ) changes sign."""
    base = name.rstrip(" +-12")
    values = np.broadcast_to(found[base], (len(found[base]), nt))
    tau = np.arange(nt) + int(name.removeprefix(base) or 0)
    return values[:, tau % nt] * np.where((tau // nt != 0) & ("correlator" in name), -1, 1)


def ladder(model: Parameters, observable: str, count: int | None) -> Callable[[Array], Block]:
    """The fermion's whole ladder brings the condensate's; the pion's brings the raw pion."""
    pion = observable == "pion"
    names = (PION_LADDER if pion else CORRELATOR_LADDER)[:count]
    if pion and not names:
        return lambda fields: {
            "pion": pion_correlator(sea_propagator(model, fields), PAPER_SOURCES)
        }
    more = ("heatbath pion sea",) if pion else CONDENSATE_LADDER if count is None else ()
    recipe = Recipe(model, names + more)

    def evaluate(fields: Array) -> Block:
        found = recipe(fields)
        stacked = np.stack([_rung(found, name, model.nt) for name in names], axis=-1)
        if pion:
            return {"pion": found["pion sea"], "pion_variates": stacked}
        others = {"condensate_variates": np.hstack([found[name] for name in more])} if more else {}
        return {"correlator_variates": stacked} | others

    return evaluate
