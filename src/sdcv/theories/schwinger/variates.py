"""Which variates are measured, and in which order each observable's fit takes them.

The choices were made once, on other seeds and sizes than the study's.
"""

import numpy as np

from sdcv.lattice.arrays import Array, Block, Columns
from sdcv.lattice.geometry import laplacian
from sdcv.theories.schwinger.action import Dirac, action_gradient
from sdcv.theories.schwinger.generator import (
    fermion_variates,
    jump_variates,
    photon_spectrum,
    plaquette_variate,
)
from sdcv.theories.schwinger.parameters import Parameters

VALENCES = {
    "sea": (1.0, 0.0, 0.0),
    "warm": (0.7, 0.05, 0.3),
    "cold": (0.3, 0.05, 0.6),
    "heavy": (1.0, 0.03, 0.15),
    "light": (0.75, 0.0, 0.05),
    "half": (0.4, 0.0, 0.15),
}
"""(ρ, a, b): cooled links, with the mass raised by a + b/β."""
LADDERS: dict[str, tuple[str, ...]] = {}
COLUMNS: Columns = {
    "pion_variates": (("tau", "variate"), "variates for the pion, most useful first"),
    "plaquette_variates": (("plaquette_variate",), "variates for the plaquette"),
    "condensate_variates": (("condensate_variate",), "variates for the condensate"),
}


def named_variates(model: Parameters, fields: Array) -> Block:
    """Each as (draw, τ) or (draw, 1)."""
    sea = Dirac(model, fields)
    gradient, photon = action_gradient(model, fields, sea), photon_spectrum(model)
    found = jump_variates(model, fields, sea, pion=True)
    found |= {
        f"{name} {step:+}": np.roll(found[name], -step, axis=1)
        for name in list(found)
        if "pion" in name
        for step in (-1, 1)
    }
    for harmonic in (1, 2, 3):
        found[f"photon plaquette {harmonic}"] = plaquette_variate(
            fields, gradient, photon, harmonic
        )
    found["local plaquette"] = plaquette_variate(fields, gradient, laplacian(model.nt, model.nx))
    for power in (1, 2, 4):
        found[f"soft plaquette {power}"] = plaquette_variate(
            fields, gradient, photon * (1 - photon) ** power
        )
    found["smooth plaquette"] = plaquette_variate(
        fields, gradient, photon * np.exp(-laplacian(model.nt, model.nx) / 2)
    )
    for label, (rho, a, b) in VALENCES.items():
        both = fermion_variates(model, fields, gradient, rho, a + b / model.beta)
        found[f"{label} logdet"], found[f"{label} condensate"] = np.hsplit(both, 2)
    return found


def ladders(model: Parameters, fields: Array) -> Block:
    """All three."""
    found, shape = named_variates(model, fields), (len(fields), model.nt)
    block = {
        f"{name}_variates": np.hstack([found[n] for n in LADDERS[name]])
        for name in ("plaquette", "condensate")
    }
    return block | {
        "pion_variates": np.stack(
            [np.broadcast_to(found[n], shape) for n in LADDERS["pion"]], axis=-1
        )
    }
