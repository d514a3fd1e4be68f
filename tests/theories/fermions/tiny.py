"""Small models, and the slow way to treat them."""

import runpy

import numpy as np
from support import ROOT

import sdcv


def shipped(name, **parameters):
    return runpy.run_path(str(ROOT / f"workflow/models/{name}.py"))["model"](**parameters)


def yukawa(nt=6, width=3, **changes):
    """Dense and complex, with a stiffness, two sources and an observable."""
    size, rng = nt * width, np.random.default_rng(0)
    hop = np.roll(np.eye(size), width, axis=0) * np.where(np.arange(size) < size - width, 0.5, -0.5)
    within = np.kron(np.eye(nt), 0.2j * np.ones((width, width)))
    step = np.eye(size) - np.roll(np.eye(size), 1, axis=0)
    arguments = {
        "matrix": lambda phi: (
            matrix := hop - hop.T + within + np.diag(1 + 0.3 * phi.ravel()),
            matrix.conj(),
        ),
        "shape": (nt, width),
        "nt": nt,
        "potential": lambda phi: phi**2 + 0.1 * phi**4,
        "stiffness": 0.5 * step.T @ step,
        "mass_term": 1.0,
        "sources": {"wall": np.ones((1, width)), "wave": np.exp(6j * rng.random((2, width)))},
        "observables": {"mixed": lambda phi, green: np.mean(phi * np.abs(green[0, :, 0]) ** 2)},
    }
    return sdcv.FermionModel(**arguments | changes)


def dense(statement, field):
    return np.array([one.toarray() for one in statement.matrices(field.ravel())])


def log_weight(statement, field):
    field = field.ravel()
    bosons = statement.potentials(field).sum() + field @ statement.quadratic.toarray() @ field / 2
    return statement.flavours * np.linalg.slogdet(dense(statement, field))[1].sum() - bosons


def blocks_of(inverse, nt):
    """As (species, t, t', width, width)."""
    width = inverse.shape[1] // nt
    return inverse.reshape(-1, nt, width, nt, width).swapaxes(2, 3)


def slow_correlator(inverse, vectors, nt):
    blocks, found = blocks_of(inverse, nt), np.zeros(nt)
    for t, tau in np.ndindex(nt, nt):
        terms = [(w.conj() @ g @ w).real for w in vectors for g in blocks[:, (t + tau) % nt, t]]
        found[tau] += (1 if t + tau < nt else -1) * np.mean(terms) / nt
    return found
