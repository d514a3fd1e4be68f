"""Slow, obvious versions of the fast paths, written from the definitions."""

import itertools

import numpy as np


def dirac(field, mass, rho=1.0, k=0.0):
    _, nt, nx = field.shape
    matrix = mass * np.eye(nt * nx, dtype=complex)
    for mu, t, x in np.ndindex(field.shape):
        sign = (-1) ** t if mu == 0 else (-1 if t == nt - 1 else 1)
        link = 0.5 * sign * (rho * np.exp(1j * field[mu, t, x]) + 1 - rho)
        a, b = t * nx + x, (t + mu) % nt * nx + (x + 1 - mu) % nx
        matrix[b, a] += link
        matrix[a, b] -= np.conj(link)
        matrix[[a, b], [a, b]] += k * (1 - np.cos(field[mu, t, x]))
    return matrix


def propagator(field, mass, rho=1.0, k=0.0):
    return np.linalg.inv(dirac(field, mass, rho, k)).reshape(field.shape[1:] * 2)


def log_det(field, mass, rho=1.0, k=0.0):
    return np.linalg.slogdet(dirac(field, mass, rho, k))[1]


def action(field, g2, mass):
    return -2 / g2 * np.cos(field).sum() - log_det(field, mass)


def correlator(field, mass, rho=1.0, k=0.0):
    _, nt, nx = field.shape
    inverse, result = propagator(field, mass, rho, k), np.zeros(nt)
    for tau, t in itertools.product(range(nt), repeat=2):
        phase = (-1.0) ** (np.arange(nx) * t)
        wrap = -1 if t + tau >= nt else 1
        result[tau] += wrap * (phase @ inverse[t, :, (t + tau) % nt] @ phase).real
    return result / (nt * nx)


def pion(field, mass, rho=1.0, k=0.0):
    _, nt, nx = field.shape
    inverse = propagator(field, mass, rho, k)
    loops = [sum((-1) ** (t + x) * inverse[t, x, t, x].real for x in range(nx)) for t in range(nt)]
    pairs = (np.abs(inverse) ** 2).sum(axis=(1, 3)) - np.outer(loops, loops)
    return np.array([sum(pairs[t, (t + tau) % nt] for t in range(nt)) for tau in range(nt)]) / (
        nt * nx
    )


def wilson(field, mass):
    _, nt, nx = field.shape
    gammas = np.array([[[0, 1], [1, 0]], [[1, 0], [0, -1]]])
    matrix = (mass + 2) * np.eye(2 * nt * nx, dtype=complex).reshape(nt * nx, 2, nt * nx, 2)
    for mu, t, x in np.ndindex(field.shape):
        link = np.exp(1j * field[mu, t, x]) * (-1 if mu == 1 and t == nt - 1 else 1)
        a, b = t * nx + x, (t + mu) % nt * nx + (x + 1 - mu) % nx
        matrix[b, :, a] -= (np.eye(2) + gammas[mu]) * link / 2
        matrix[a, :, b] -= (np.eye(2) - gammas[mu]) / link / 2
    return matrix.reshape(2 * nt * nx, -1)


def turned(field, index, angle):
    result = field.copy()
    result[index] += angle
    return result


def gradient(function, field, step=1e-5):
    """Central differences; the field's axes come first."""
    rows = [
        (function(turned(field, index, step)) - function(turned(field, index, -step))) / (2 * step)
        for index in np.ndindex(field.shape)
    ]
    return np.reshape(rows, field.shape + np.shape(rows[0]))


def langevin(function, action, field, step=3e-4):
    total, here = 0.0, function(field)
    force = gradient(action, field)
    for index in np.ndindex(field.shape):
        up, down = (function(turned(field, index, s)) for s in (step, -step))
        total += (up - 2 * here + down) / step**2 - force[index] * (up - down) / (2 * step)
    return total


def heatbath(function, action, field, angles):
    total, here = 0.0, function(field)
    for index in np.ndindex(field.shape):
        trials = [turned(field, index, 2 * np.pi * k / angles) for k in range(angles)]
        weights = np.exp([action(field) - action(trial) for trial in trials])
        total += weights @ np.array([function(trial) for trial in trials]) / weights.sum() - here
    return total


def invariant_basis(g, slope, force):
    lattice = g.shape[1:]
    basis = np.zeros((len(g), len(g), *lattice))
    for a, b, *r in np.ndindex(basis.shape):
        shifted = np.roll(g[b], [-step for step in r], tuple(range(len(lattice))))
        contact = slope[a].sum() if a == b and not any(r) else 0
        basis[(a, b, *r)] = contact - (shifted * force[a]).sum()
    return basis
