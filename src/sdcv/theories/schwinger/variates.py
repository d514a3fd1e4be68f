"""Which variates are measured, and in which order each observable's fit takes them.

The choices were made once, on other seeds and sizes than the study's.
"""

import numpy as np

from sdcv.lattice.arrays import Array, Block, Columns
from sdcv.lattice.two_dimensional.geometry import laplacian
from sdcv.theories.schwinger.action import Dirac, action_gradient
from sdcv.theories.schwinger.generator import (
    fermion_variates,
    jump_variates,
    photon_spectrum,
    plaquette_variate,
    soft_spectrum,
)
from sdcv.theories.schwinger.parameters import Parameters

VALENCES = {"heavy": (1.0, 0.03, 0.15), "light": (0.75, 0.0, 0.05), "cold": (0.35, 0.03, 0.4)}
"""(ρ, a, b): cooled links, with the mass raised by a + b/β, from zero if it is negative.

A valence at a positive mass has no zero modes. One that had would have poles that the sea's
determinant does not cancel, and variates with no mean.
"""
LADDERS = {
    "pion": (
        "instanton pion",
        "light condensate",
        "space logdet",
        "instanton charge",
        "time pion",
        "soft plaquette 1",
        "instanton sector",
        "soft plaquette 4",
        "cold condensate",
        "space pion",
        "heavy condensate",
        "time logdet",
        "space pion +1",
        "light logdet",
        "photon plaquette 1",
        "instanton condensate",
        "instanton logdet",
        "cold logdet",
        "instanton pion -1",
        "instanton pion +1",
        "time condensate",
        "space pion -1",
        "space condensate",
        "heavy logdet",
        "local plaquette",
    ),
    "plaquette": (
        "photon plaquette 1",
        "cold logdet",
        "instanton charge",
        "light logdet",
        "soft plaquette 2",
        "cold condensate",
        "space condensate",
        "heavy logdet",
        "heavy condensate",
        "photon plaquette 2",
        "smooth plaquette",
        "time logdet",
        "photon plaquette 3",
        "local plaquette",
        "space logdet",
        "light condensate",
        "soft plaquette 1",
    ),
    "condensate": (
        "instanton condensate",
        "heavy condensate",
        "instanton charge",
        "space condensate",
        "light condensate",
        "time logdet",
        "soft plaquette 4",
        "instanton sector",
        "cold condensate",
        "light logdet",
        "space logdet",
        "instanton logdet",
        "time condensate",
        "soft plaquette 1",
        "cold logdet",
        "heavy logdet",
        "photon plaquette 1",
    ),
}
COLUMNS: Columns = {
    "pion_variates": (("tau", "variate"), "variates for the pion, most useful first"),
    "plaquette_variates": (("plaquette_variate",), "variates for the plaquette"),
    "condensate_variates": (("condensate_variate",), "variates for the condensate"),
    "pion_unseen": (("tau",), "variance of the instanton jump of the pion from rare draws"),
}


def named_variates(model: Parameters, fields: Array) -> Block:
    """Each as (draw, τ) or (draw, 1)."""
    sea = Dirac(model, fields)
    gradient, photon = action_gradient(model, fields, sea), photon_spectrum(model)
    found = jump_variates(model, fields, sea, pion=True)
    found |= {
        f"{name} {step:+}": np.roll(found[name], -step, axis=1)
        for name in ("instanton pion", "space pion", "time pion")
        for step in (-1, 1)
    }
    for harmonic in (1, 2, 3):
        found[f"photon plaquette {harmonic}"] = plaquette_variate(
            fields, gradient, photon, harmonic
        )
    found["local plaquette"] = plaquette_variate(fields, gradient, laplacian(model.nt, model.nx))
    for power in (1, 2, 4):
        found[f"soft plaquette {power}"] = plaquette_variate(
            fields, gradient, soft_spectrum(model, power)
        )
    found["smooth plaquette"] = plaquette_variate(
        fields, gradient, photon * np.exp(-laplacian(model.nt, model.nx) / 2)
    )
    for label, (rho, a, b) in VALENCES.items():
        both = fermion_variates(
            model, fields, gradient, rho, a + b / model.beta + max(0.0, -model.mass)
        )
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
        "pion_unseen": found["instanton pion unseen"],
        "pion_variates": np.stack(
            [np.broadcast_to(found[n], shape) for n in LADDERS["pion"]], axis=-1
        ),
    }
