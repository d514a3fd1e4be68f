"""The action and the observables of the staggered Thirring model, on stacks of draws."""

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.lattice.two_dimensional.geometry import links_of
from sdcv.theories.thirring.parameters import Parameters
from sdcv.theories.thirring.propagator import Propagator


def sea_propagator(model: Parameters, fields: Array) -> Propagator:
    """D⁻¹ at the mass of the action, for fields (draw, 2, nt, nx)."""
    return Propagator(links_of(fields), model.mass)


def action(model: Parameters, fields: Array, sea: Propagator) -> Array:
    """S = -(2/g²) Σ cos A - log det D."""
    return -model.beta * np.cos(fields).sum(axis=(1, 2, 3)) - sea.log_determinant()


def action_gradient(model: Parameters, fields: Array, sea: Propagator) -> Array:
    """∂S/∂A = (2/g²) sin A - tr D⁻¹∂D, where the trace is -2 Im(U G[a, b]).

    Args:
        model: the lattice and its couplings.
        fields: link angles, (draw, 2, nt, nx). The gradient has the same shape.
        sea: ``sea_propagator`` on those fields.
    """
    return model.beta * np.sin(fields) + 2 * (sea.links * sea.local[1]).imag


def condensate(propagator: Propagator) -> Array:
    """Re tr G / V."""
    return propagator.local[0].mean(axis=(1, 2))


def average_over_sources(wall_to_wall: Array, nx: int) -> Array:
    """(1/V) Σ_t w Σ_p (-1)^(pt) Re M[t, t+τ, p], with w = -1 where t + τ wraps.

    M (..., t, t', p) is a matrix between the wall (-1)^(xt) on slice t and the sites of
    x-parity p on slice t'. For M made of G, this is the correlator.
    """
    nt = wall_to_wall.shape[-2]
    t, tau = np.indices((nt, nt))
    real = wall_to_wall.real
    phased = real[..., 0] + (-1.0) ** t * real[..., 1]
    terms = phased[..., t, (t + tau) % nt] * np.where(t + tau >= nt, -1.0, 1.0)
    return terms.sum(axis=-2) / (nt * nx)


def correlator(propagator: Propagator) -> Array:
    """C(τ) = Re (1/V) Σ_{t,x,x'} w (-1)^((x+x')t) G[(t,x), (t+τ,x')], as (draw, nt)."""
    return average_over_sources(propagator.between_walls(), propagator.nx)


def meson_correlator(propagator: Propagator, source: int = 0) -> Array:
    """(1/nx) Σ_{x,x'} |G[(source,x), (source+τ,x')]|², as (draw, nt)."""
    columns = np.full((propagator.nt, propagator.nx), -1)
    columns[source] = np.arange(propagator.nx)
    solutions = propagator.solve(columns, propagator.nx).view(float)
    by_slice = np.einsum("dtxj,dtxj->dt", solutions, solutions) / propagator.nx
    return np.roll(by_slice, -source, axis=1)
