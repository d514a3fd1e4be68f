"""Which generator variates are measured, and in which order the fit takes them.

The choices were made once, on ensembles that the study does not use. Each is a function of
g² and m alone, so the count does not depend on the lattice or on the data.

Two variates that gain more are left out on purpose: Langevin on C at ρ near 1, and the heat
bath on C at a second light mass. Rare near-zero modes carry their means, so a fit that has
seen none returns error bars that are too small. Run the coverage study after any change here.
"""

import numpy as np

from sdcv.lattice.arrays import Array, Block, Columns
from sdcv.lattice.basis import angle_basis
from sdcv.theories.thirring.action import action_gradient, sea_propagator
from sdcv.theories.thirring.generator import HeatBath, Langevin, Valence
from sdcv.theories.thirring.parameters import Parameters
from sdcv.theories.thirring.perturbative import contract, perturbative_coefficients, screened

VALENCES = {
    "sea": (1.0, 0.0),
    "heavy": (1.0, 0.1),
    "warm": (0.9, 0.05),
    "cool": (0.65, 0.15),
    "cold": (0.3, 0.25),
}
"""(ρ, κ): links ρU + (1 - ρ)U₀ at the valence mass m + κg²."""

CORRELATOR_LADDER = (
    "heatbath correlator warm",
    "heatbath logdet cold",
    "heatbath correlator cold",
    "heatbath logdet warm",
    "heatbath correlator sea",
    "langevin correlator cool",
    "perturbative light",
    "perturbative screened",
    "perturbative dressed",
    "heatbath logdet heavy",
    "heatbath logdet cool",
    "langevin logdet cold",
    "langevin logdet warm",
    "heatbath logdet sea",
    "langevin logdet sea",
    "langevin logdet cool",
    "trace",
    "langevin correlator cold",
)
CONDENSATE_LADDER = (
    "heatbath slope",
    "heatbath logdet cool",
    "langevin slope",
    "heatbath logdet warm",
    "langevin logdet heavy",
    "heatbath logdet heavy",
    "heatbath logdet cold",
    "langevin logdet warm",
    "langevin logdet cool",
    "langevin logdet cold",
)
"""A slope is logdet heavy - logdet sea: a finite difference in mass, so nearly the condensate."""

COLUMNS: Columns = {
    "correlator_variates": (("tau", "variate"), "variates for C(τ), most useful first"),
    "condensate_variates": (("condensate_variate",), "variates for the condensate"),
}


class Recipe:
    """Evaluates both ladders on stacks of draws, or only the first ``count`` for C(τ)."""

    def __init__(self, model: Parameters, count: int | None = None) -> None:
        self.model = model
        self._ladder, self._whole = CORRELATOR_LADDER[:count], count is None
        self._wanted = set(self._ladder)
        if self._whole:
            self._wanted |= set(CONDENSATE_LADDER)
        light, dressed = (model.mass + model.g2 * share for share in (1 / 8, 1 / 4))
        self._coefficients = {
            name: perturbative_coefficients(model.nt, model.nx, model.g2, mass)
            for name, mass in (("light", light), ("dressed", dressed))
        }
        self._coefficients["screened"] = screened(self._coefficients["dressed"], dressed)

    def __call__(self, fields: Array) -> Block:
        found = self._evaluate(fields)
        shape = (len(fields), self.model.nt)
        columns = [np.broadcast_to(found[name], shape) for name in self._ladder]
        block = {"correlator_variates": np.stack(columns, axis=-1)}
        if self._whole:
            for process in ("heatbath", "langevin"):
                heavy, sea = (found[f"{process} logdet {label}"] for label in ("heavy", "sea"))
                found[f"{process} slope"] = heavy - sea
            block["condensate_variates"] = np.hstack([found[name] for name in CONDENSATE_LADDER])
        return block

    def _evaluate(self, fields: Array) -> Block:
        model = self.model
        propagator = sea_propagator(model, fields)
        sea = Valence(propagator, propagator.links)
        gradient = action_gradient(model, fields, propagator)
        generators: dict[str, HeatBath | Langevin] = {
            "heatbath": HeatBath(model, fields, sea),
            "langevin": Langevin(gradient),
        }
        basis = angle_basis(fields, gradient)
        found = {f"perturbative {n}": contract(c, basis) for n, c in self._coefficients.items()}
        found["trace"] = (basis[:, 0, 0, 0, 0] + basis[:, 1, 1, 0, 0])[:, None]
        for label, (rho, kappa) in VALENCES.items():
            names = [name for name in self._wanted if name.endswith(f" {label}")]
            if not names:
                continue
            mass = model.mass + kappa * model.g2
            valence = sea if label == "sea" else Valence.cooled(propagator, mass, rho)
            for name in names:
                process, observable, _ = name.split()
                generator = generators[process]
                if observable == "correlator":
                    found[name] = valence.correlator_variate(generator.response(valence))
                else:
                    found[name] = generator.log_determinant_variate(valence)[:, None]
        return found
