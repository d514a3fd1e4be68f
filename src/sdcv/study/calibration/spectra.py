"""The mass fit on made correlators, whose masses are known by construction."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sdcv.deferred import pd, xr
from sdcv.lattice.arrays import Array
from sdcv.pipeline.datasets import Datasets, build
from sdcv.sampling.progress import slices
from sdcv.statistics.mass.average import fit_mass
from sdcv.statistics.mass.correlator import Correlator
from sdcv.statistics.mass.shapes import MassShape
from sdcv.theories.keys import chain_entropy

KINDS = ("pion", "baryon", "constant", "close_states", "dense_tower")
CHAIN_MEMORIES = (0.0, 0.6)
"""The correlation of successive draws. The second gives τ_int = 2."""


@dataclass(frozen=True)
class Spectrum:
    """A correlator, and the noise of one draw of it."""

    mass: float
    shape: str
    mean: Array
    noise: Array
    smoothness: float
    """The correlation of the noise at neighbouring τ."""

    def draws(self, count: int, memory: float, rng: np.random.Generator) -> Array:
        """(draw, τ), each correlated with the one before by ``memory``."""
        normal = rng.standard_normal((count, len(self.mean)))
        for series, correlation in ((normal.T, self.smoothness), (normal, memory)):
            for step in range(1, len(series)):
                series[step] = (
                    correlation * series[step - 1] + np.sqrt(1 - correlation**2) * series[step]
                )
        return self.mean + self.noise * normal


def random_spectrum(kind: str, rng: np.random.Generator) -> Spectrum:
    """Of one of KINDS, with its extent, energies, amplitudes and noise picked at random."""
    nt, mass = int(rng.choice([32, 48, 64])), rng.uniform(0.27, 0.5)
    tau, relative_noise, smoothness = np.arange(nt), rng.uniform(0.05, 0.2), rng.uniform(0.7, 0.95)
    gaps = [0, *np.cumsum(rng.uniform(0.35, 0.6, 2))]
    if kind == "close_states":
        gaps = [0, rng.uniform(0.06, 0.12), gaps[1] + 0.15]
    if kind == "dense_tower":
        gaps = list(rng.uniform(0.08, 0.15) * np.arange(12))
    amplitudes = np.r_[1, rng.uniform(0.5, 1.5, len(gaps) - 1)]
    if kind == "baryon":  # its partner is heavier, and its noise falls more slowly than it does
        mass *= 2
        forward = np.exp(-np.outer(tau, mass + np.array(gaps))) @ amplitudes
        backward = np.exp(-(mass + rng.uniform(0.1, 0.4)) * (nt - tau))
        growth = np.exp(0.15 * mass * np.minimum(tau, nt - tau))
        mean = forward + backward
        return Spectrum(mass, "open", mean, relative_noise * growth * mean, smoothness)
    energies = mass + np.array(gaps)
    mean = (np.exp(-np.outer(tau, energies)) + np.exp(-np.outer(nt - tau, energies))) @ amplitudes
    share = rng.choice([-1, 1]) * 10 ** rng.uniform(-2.3, -0.3) if kind == "constant" else 0
    return Spectrum(mass, "boson", mean + share * mean[nt // 2], relative_noise * mean, smoothness)


def made_draws(
    kind: str, seed: int, trials: int, draws: Sequence[int]
) -> Iterator[tuple[Spectrum, Array]]:
    """Each trial has a spectrum of its own. They take turns at each length and autocorrelation."""
    rng = np.random.default_rng(chain_entropy(seed, kind, 0))
    for trial in range(trials):
        turn, length = divmod(trial, len(draws))
        spectrum = random_spectrum(kind, rng)
        yield spectrum, spectrum.draws(draws[length], CHAIN_MEMORIES[turn % 2], rng)


def calibration(kind: str, seed: int, trials: int, draws: Sequence[int]) -> xr.Dataset:
    """The fit of each trial, beside its true mass."""
    rows, made = [], made_draws(kind, seed, trials, draws)
    for _, (spectrum, values) in zip(slices(trials, 1, kind), made, strict=True):
        fit = fit_mass(Correlator([values], values.shape[1], MassShape(spectrum.shape)))
        rows.append((spectrum.mass, len(values), fit.value, fit.error, fit.p_value, fit.trusted))
    names = ("exact", "draws", "fitted", "fitted_error", "p_value", "trusted")
    columns = zip(names, np.array(rows).T, strict=True)
    return build({name: ("trial", values, name) for name, values in columns}, kind=kind)


def table(analyses: Datasets) -> pd.DataFrame:
    """A row for each kind: how many fits are trusted, and the pulls among those."""
    rows = []
    for analysis in analyses:
        trusted = analysis.to_dataframe().query("trusted > 0")
        pulls = (trusted["fitted"] - trusted["exact"]) / trusted["fitted_error"]
        rows.append(
            {
                "spectrum": analysis.attrs["kind"].replace("_", " "),
                "fits": analysis.sizes["trial"],
                "trusted": len(trusted),
                "within_2_sigma": int((pulls.abs() < 2).sum()),
                "over_3_sigma": int((pulls.abs() > 3).sum()),
                "mean_pull": pulls.mean(),
                "median_relative_error": (trusted["fitted_error"] / trusted["exact"]).median(),
            }
        )
    return pd.DataFrame(rows)
