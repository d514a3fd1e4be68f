"""The Hubbard model at half filling, with an Ising field and a matrix for each spin."""

import numpy as np
from scipy.linalg import expm
from scipy.sparse import coo_array

import sdcv


def model(size="4x4", U=4.0, slices=20, step=0.125, source="fermi_surface"):
    extents = tuple(int(extent) for extent in str(size).split("x"))
    site = np.arange(np.prod(extents)).reshape(extents)
    unit = np.eye(site.size)
    hopping = -sum(unit[np.roll(site, s, mu).ravel()] for mu in range(site.ndim) for s in (1, -1))
    energies, modes = np.linalg.eigh(hopping)
    fermi_surface = modes.T[abs(energies) < abs(energies).min() + 1e-9]
    coupling, transfer = np.arccosh(np.exp(step * U / 2)), expm(-step * hopping)
    t, i, j = np.indices((slices, site.size, site.size))
    signs, diagonal = np.where(t < slices - 1, -1, 1), np.arange(slices * site.size)
    rows = np.r_[diagonal, ((t + 1) % slices * site.size + i).ravel()]
    columns = np.r_[diagonal, (t * site.size + j).ravel()]

    def matrix(s):  # D[t+1, t] = -exp(-step K) diag(exp(λ s(t))), and ones on the diagonal
        blocks = signs * transfer * np.exp(coupling * s)[:, None, :]
        return coo_array((np.r_[np.ones(len(diagonal)), blocks.ravel()], (rows, columns)))

    def double_occupancy(s, green):
        up, down = 1 - np.diagonal(green, axis1=2, axis2=3)
        return np.mean(up * down)

    x = np.indices(extents).reshape(len(extents), -1)
    waves = np.cos(2 * np.pi * (x.T / extents) @ x), np.sin(2 * np.pi * (x.T / extents) @ x)

    def structure(s, green):  # of the spin n↑ - n↓ at each momentum, for a batch of fields
        filled = np.diagonal(green, axis1=3, axis2=4)
        spin = filled[:, 1] - filled[:, 0]
        pairs = spin.swapaxes(1, 2) @ spin - np.einsum("bstij,bstji->bij", green, green)
        pairs += unit * filled.sum(axis=(1, 2))[:, None]
        spectrum = sum(((wave @ pairs) * wave).sum(axis=2) for wave in waves)
        return spectrum.reshape(-1, *extents) / (slices * site.size)

    staggered = np.diag((-1.0) ** x.sum(axis=0))
    return sdcv.FermionModel(
        matrix=lambda s: (matrix(s), matrix(-s)),
        shape=(slices, site.size),
        nt=slices,
        field="ising",
        sources={source: {"fermi_surface": fermi_surface, "local": unit}[source]},
        observables={"double_occupancy": double_occupancy, "structure": sdcv.Batched(structure)},
        correlators={"spin": sdcv.Bilinear([[staggered, -staggered]])},
    )
