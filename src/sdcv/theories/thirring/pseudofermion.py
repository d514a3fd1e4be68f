"""The action with one pseudofermion on the even sites, for hybrid Monte Carlo.

With Q = D - m, det D = det M for M = m² - Q_eo Q_oe, and the pseudofermion action is φ†M⁻¹φ.
Every solve starts from zero, so the force is a function of the field alone. A loose force
tolerance then costs acceptance, never exactness; only the accept step needs a tight one.
"""

import math
from functools import partial

import numpy as np

from sdcv.errors import SamplerError
from sdcv.lattice.arrays import Array
from sdcv.lattice.compiled import compiled
from sdcv.lattice.two_dimensional.geometry import free_links, link_sites, links_of, parity
from sdcv.sampling.hmc import Action
from sdcv.theories.thirring.parameters import Parameters

FORCE_TOLERANCE = 1e-3
ACTION_ERROR = 1e-8


@compiled
def _hop(entries: Array, neighbours: Array, vector: Array, out: Array) -> None:
    for i in range(len(out)):
        out[i] = (
            entries[i, 0] * vector[neighbours[i, 0]]
            + entries[i, 1] * vector[neighbours[i, 1]]
            + entries[i, 2] * vector[neighbours[i, 2]]
            + entries[i, 3] * vector[neighbours[i, 3]]
        )


@compiled
def _conjugate_gradient(
    entries: Array, neighbours: Array, mass: float, source: Array, tolerance: float, limit: int
) -> tuple[Array, bool]:
    """χ = M⁻¹ source in row 0 and Q_oe χ in row 1, and whether the solve converged."""
    size = len(source)
    result, work = np.zeros((2, size), np.complex128), np.zeros((4, size), np.complex128)
    residual, direction, odd, image = work[0], work[1], work[2], work[3]
    norm = 0.0
    for i in range(size):
        residual[i] = direction[i] = source[i]
        norm += source[i].real ** 2 + source[i].imag ** 2
    goal = tolerance**2 * norm
    for _ in range(limit):
        _hop(entries[1], neighbours[1], direction, odd)
        _hop(entries[0], neighbours[0], odd, image)
        curvature = 0.0
        for i in range(size):
            image[i] = mass * mass * direction[i] - image[i]
            curvature += direction[i].real * image[i].real + direction[i].imag * image[i].imag
        length, previous, norm = norm / curvature, norm, 0.0
        for i in range(size):
            result[0, i] += length * direction[i]
            residual[i] -= length * image[i]
            norm += residual[i].real ** 2 + residual[i].imag ** 2
        if norm <= goal:
            _hop(entries[1], neighbours[1], result[0], result[1])
            return result, True
        for i in range(size):
            direction[i] = residual[i] + (norm / previous) * direction[i]
    return result, False


class PseudofermionAction:
    """S = -(2/g²) Σ cos A + φ†M⁻¹φ."""

    def __init__(self, model: Parameters) -> None:
        self.model = model
        self.max_iterations = 200 + int(100 / model.mass)
        self._stiffness = model.beta / free_links(model.nt, model.nx).ravel()  # times U: β exp(iA)
        sign = parity(model.nt, model.nx).ravel()
        position = np.argsort(np.argsort(-sign, kind="stable"))  # even sites first
        a, b = link_sites(model.nt, model.nx)
        self._start, self._end, self._sign = position[a], position[b], sign[a]
        rows = np.concatenate([self._end, self._start])  # of U, then of -conj(U)
        columns = np.concatenate([self._start, self._end])
        self._entries = np.argsort(rows, kind="stable").reshape(2, -1, 4)
        self._neighbours = (columns[self._entries] % (model.volume // 2)).astype(np.uint32)

    def _hopping(self, links: Array) -> Array:
        return np.concatenate([links, -links.conj()])[self._entries]

    def _solve(self, links: Array, source: Array, tolerance: float) -> Array:
        solution, converged = _conjugate_gradient(
            self._hopping(links),
            self._neighbours,
            self.model.mass,
            source,
            tolerance,
            self.max_iterations,
        )
        if not converged:
            raise SamplerError(
                f"the conjugate gradient did not converge in {self.max_iterations} iterations"
            )
        return solution

    def pseudofermion(self, field: Array, rng: np.random.Generator) -> Array:
        """φ = m η_e + Q_eo η_o, whose covariance is M."""
        even, odd = rng.normal(0, math.sqrt(0.5), (2, self.model.volume)).view(complex)
        entries = self._hopping(links_of(field).ravel())[0]
        return self.model.mass * even + (entries * odd[self._neighbours[0]]).sum(axis=1)

    def value(self, field: Array, source: Array) -> float:
        """S. A residual r leaves an error of at most |r|²/m²."""
        tolerance = math.sqrt(ACTION_ERROR / np.vdot(source, source).real) * self.model.mass
        links = links_of(field).ravel()
        solution = self._solve(links, source, tolerance)[0]
        return float(np.vdot(source, solution).real - self._stiffness @ links.real)

    def gradient(self, field: Array, source: Array, tolerance: float = FORCE_TOLERANCE) -> Array:
        """∂S/∂A."""
        links = links_of(field).ravel()
        solution = self._solve(links, source, tolerance).ravel()
        current = (solution[self._end].conj() * links * solution[self._start]).imag
        return (self._stiffness * links.imag + 2 * self._sign * current).reshape(field.shape)

    def __call__(self, field: Array, rng: np.random.Generator) -> Action:
        """The action of one trajectory, with a fresh pseudofermion."""
        source = self.pseudofermion(field, rng)
        return partial(self.value, source=source), partial(self.gradient, source=source)
