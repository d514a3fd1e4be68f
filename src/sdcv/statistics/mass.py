"""The mass of a correlator: fits of several models in every window, averaged.

Weights are exp(-(χ² + 2k + 2 N_cut)/2), for k parameters and N_cut points left out, and the spread
between models joins the error (Jay and Neil, arXiv:2008.01069). A covariance from N independent
draws is noisy. So χ² is read as Hotelling's T² and converted, and an error grows by N/(N - dof).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sdcv.deferred import pd, special
from sdcv.lattice.arrays import Array
from sdcv.statistics.autocorrelation import integrated_time
from sdcv.statistics.errors import mean_of, value_and_error
from sdcv.statistics.formatting import with_error
from sdcv.statistics.states import HEAVIEST, LIGHTEST, fit_states, models_for

MOST_POINTS, MOST_WINDOWS, DRAWS_PER_POINT = 40, 20, 4
SHORTEST = 7.0
"""The least E·nt. Below it, exact results show confident, wrong masses."""
THERMAL = 0.75
"""Particles that wind around the lattice shift E by a multiple of E exp(-E·nt), which is 0.3 in
exact results at weak coupling. A shift does not average out, so 2.5 times that joins the error."""
CLOSEST = 6.0
"""The least gap·nt. Fits to free correlators with a closer state come out high, at a good χ²."""
VAGUEST = 10
"""Fits to the noise at late τ keep a little weight, and their errors would swamp the average."""
LEAST_P, FEWEST_DRAWS = 1e-3, 25
COLUMNS = [
    "states",
    "excited",
    "thermal",
    "first",
    "last",
    "mass",
    "error",
    "chi2",
    "dof",
    "p_value",
    "weight",
]


@dataclass(frozen=True)
class MassFit:
    """A mass with its error. ``warning`` says why it is not ``trusted``, and what to do."""

    value: float
    error: float
    p_value: float
    """That of the fit with most weight."""
    warning: str
    models: pd.DataFrame = field(repr=False, compare=False)
    """Each fit with its window, χ² and weight."""
    _parts: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)

    @property
    def trusted(self) -> bool:
        """Whether the mass can be quoted."""
        return not self.warning

    def __str__(self) -> str:
        shown = with_error(self.value, self.error)
        shown += f", p = {self.p_value:.2g}" if math.isfinite(self.p_value) else ""
        return shown + (f", not trusted: {self.warning}" if self.warning else "")


def folded(draws: Array, nt: int, fermion: bool) -> Array:
    """τ from 0 to nt/2, by C(nt-τ) = C(τ), or -(-1)^τ C(τ) for a fermion."""
    tau = np.arange(nt // 2 + 1)
    if draws.shape[-1] < nt:
        return draws
    sign = np.where(fermion & (tau % 2 == 0) & (tau > 0), -1, 1)
    return (draws[..., tau] + sign * draws[..., -tau]) / 2


def _points(chains: Sequence[Array]) -> tuple[Array, float, float]:
    """The τ to fit, the independent draws and 2 τ_int."""
    whole = np.concatenate(chains)
    mean, noise = whole.mean(axis=0), whole.std(axis=0)
    tau = np.flatnonzero((mean != 0) | (noise != 0))
    if not len(tau):
        return tau, 0, 1
    inflation = 2 * float(np.median(integrated_time([chain[:, tau] for chain in chains])))
    independent = len(whole) / inflation
    clear = np.flatnonzero(np.abs(mean[tau]) > 4 * noise[tau] / math.sqrt(independent))
    tau = tau[: clear[-1] + 7] if len(clear) > 1 else tau[:0]
    most = int(min(MOST_POINTS, max(6, independent / DRAWS_PER_POINT)))
    if len(tau) > most:  # neighbouring pairs, ever further apart
        pairs = (
            np.arange(most // 2) + (len(tau) // 2 - most // 2) * np.linspace(0, 1, most // 2) ** 2
        )
        tau = tau[(2 * pairs.astype(int)[:, None] + (0, 1)).ravel()]
    return tau, independent, inflation


def _whitening(deltas: Array, mean: Array, inflation: float, firsts: Array) -> Array:
    """For each window, the inverse root of the mean's covariance. A singular one gets a floor."""
    covariance = deltas.T @ deltas * inflation / (len(deltas) * (len(deltas) - 1))
    covariance += np.diag(1e-10 * np.diag(covariance) + (1e-10 * mean) ** 2 + 1e-300)
    scale = np.sqrt(np.diag(covariance))
    # With the points reversed, a window's factor is a corner of the whole one.
    root = np.linalg.cholesky((covariance / np.outer(scale, scale))[::-1, ::-1])
    whole = np.linalg.inv(root)[::-1, ::-1] / scale
    return np.triu(whole) * (np.arange(len(mean)) >= firsts[:, None])[..., None]


def _all_fits(
    deltas: Array, mean: Array, tau: Array, nt: int, fermion: bool, inflation: float
) -> dict[str, Array]:
    draws = len(deltas) / inflation
    firsts = np.arange(max(1, len(tau) - 1))
    firsts = np.unique(
        np.r_[firsts[: MOST_WINDOWS // 2], firsts[:: 1 + len(tau) // (MOST_WINDOWS // 2)]]
    )
    whiten, rows = _whitening(deltas, mean, inflation, firsts), []
    sharp = np.abs(mean) > 10 * deltas.std(axis=0) / math.sqrt(draws)
    late = np.flatnonzero(sharp).max(initial=0)
    guesses = np.geomspace(0.01, 5, 28).tolist()
    for model in models_for(fermion):
        dof = len(tau) - firsts - model.amplitudes - 1
        if not (able := dof >= (1 if model.states == 1 else model.states)).any():
            continue
        fits = fit_states(model, mean, tau, nt, whiten[able], guesses)
        mass, dof, total = np.exp(fits.logs[:, 0]), dof[able], fits.chi2 + fits.prior_chi2
        if model.states == 1 and not model.thermal:  # its masses are good starts for the others
            guesses = np.unique(
                np.r_[
                    mass[:: 1 + len(mass) // 6], np.median(mass) * np.array([0.6, 0.8, 0.9, 0.97])
                ]
            ).tolist()
        spare = np.maximum(draws - dof, 2)
        p_value = special.fdtrc(dof, spare, total * spare / (dof * (spare + dof - 1)))
        chi2 = np.where(p_value > 1e-250, special.chdtri(dof, p_value), np.maximum(total, 2000))
        influence = fits.influence * ((spare + dof) / spare)[:, None]
        noise = np.sqrt(((deltas @ influence.T) ** 2).sum(axis=0) * inflation) / len(deltas)
        error = np.hypot(noise, fits.prior_error)
        columns = {
            **{name: getattr(model, name) for name in ("states", "excited", "thermal")},
            **{"first": tau[firsts[able]], "last": tau[-1], "mass": mass, "error": error},
            **{"chi2": total, "dof": dof, "p_value": p_value, "prior_error": fits.prior_error},
            "penalty": chi2 + 2 * (model.amplitudes + model.states) + 2 * firsts[able],
            # A ground state that the data do not call for could have any mass.
            "seen": ((fits.strength > 3) | (abs(fits.ground[:, late] / mean[late] - 1) < 0.4))
            & (error < mass / 3)
            & (mass > 1.01 * LIGHTEST)
            & (mass < 0.99 * HEAVIEST),
        }
        rows.append(
            {n: np.broadcast_to(v, mass.shape) for n, v in columns.items()}
            | {"influence": influence, "curve": fits.curves}
        )
    return {name: np.concatenate([row[name] for row in rows]) for name in rows[0]} if rows else {}


def _weighted(fits: dict[str, Array], kept: Array) -> dict[str, Array]:
    fits = {name: values[kept] for name, values in fits.items()}
    weight = np.exp((fits["penalty"].min() - fits["penalty"]) / 2)
    return fits | {"weight": weight / weight.sum()}


def _informative(fits: dict[str, Array]) -> Array:
    """All but the fits that agree with the median one, at VAGUEST times its error or more."""
    mass, error = (
        np.quantile(fits[name], 0.5, weights=fits["weight"], method="inverted_cdf")
        for name in ("mass", "error")
    )
    return (fits["error"] <= VAGUEST * error) | (abs(fits["mass"] - mass) > 3 * fits["error"])


def _too_short(mass: float, nt: int) -> str:
    longer = 2 * math.ceil(5 / mass)
    return (
        f"the lattice is too short for this mass: E·nt = {mass * nt:.1f}, and below {SHORTEST:g} "
        f"thermal states bias it by more than its error shows. Take nt of about {longer} or more"
    )


def _unmeasured(reason: str) -> MassFit:
    return MassFit(math.nan, math.nan, math.nan, reason, pd.DataFrame(columns=COLUMNS))


def fit_mass(
    chains: Sequence[Array], nt: int, fermion: bool, shift: float = THERMAL, above: float = math.inf
) -> MassFit:
    """From chains (draw, τ), with τ up to nt - 1 or already folded.

    For ``shift`` see THERMAL. ``above`` is the energy of an excited state, if one is known.
    """
    chains = [folded(chain, nt, fermion) for chain in chains]
    tau, independent, inflation = _points(chains)
    whole = np.concatenate(chains)[:, tau]
    unit = np.abs(whole).max(initial=0)
    mean, deltas = whole.mean(axis=0) / unit, (whole - whole.mean(axis=0)) / unit
    no_signal = "there is no signal of a decaying state. Take more draws, or check the shape"
    if len(tau) < 2:
        return _unmeasured(no_signal)
    if not (fits := _all_fits(deltas, mean, tau, nt, fermion, inflation)):
        return _unmeasured(f"the lattice is too short to fit a mass: nt = {nt}. Take a longer one")
    if not (seen := fits["seen"] & np.isfinite(fits["penalty"])).any():
        return _unmeasured(no_signal + (", or take a longer lattice" if nt < 16 else ""))
    fits = _weighted(fits, seen)
    fits = _weighted(fits, _informative(fits))
    weight = fits["weight"]
    value, best = float(weight @ fits["mass"]), int(weight.argmax())

    # The fits that count move together, so their mean shows how this mass is autocorrelated.
    series = deltas @ (weight @ fits["influence"])
    padded = np.full((len(chains), max(map(len, chains))), np.nan)
    padded[np.arange(padded.shape[1]) < np.array([[len(chain)] for chain in chains])] = series
    assumed = math.sqrt(series @ series * inflation) / len(series)
    slower = max(1.0, value_and_error(mean_of(padded))[1] / assumed) if assumed else 1.0
    statistical = slower * math.sqrt(weight @ fits["error"] ** 2)
    spread = math.sqrt(weight @ (fits["mass"] - value) ** 2)
    thermal = shift * value * math.exp(-value * nt) * (value * nt >= SHORTEST)
    error, p_value = (
        math.hypot(statistical, spread, thermal, 1e-9 * value),
        float(fits["p_value"][best]),
    )

    reasons = []
    if value * nt < SHORTEST:
        reasons.append(_too_short(value, nt))
    elif (above - value) * nt < CLOSEST:
        reasons.append(
            f"an excited state is too close to separate: it lies near {above:.2f}, and pulls the "
            "mass up. Take a longer lattice, or a narrower one"
        )
    if p_value < LEAST_P:
        reasons.append(
            f"no model fits: the best has p = {p_value:.1g}. Check the shape and that the "
            f"chains have settled, or take a longer lattice"
        )
    if error > value / 4:
        reasons.append("the signal is too weak to fix the mass. Take more draws")
    if independent < FEWEST_DRAWS:
        reasons.append(f"there are only about {independent:.0f} independent draws. Take more")
    table = pd.DataFrame({name: fits[name] for name in COLUMNS}).sort_values(
        "weight", ascending=False
    )
    parts: dict[str, Any] = {
        "statistical": statistical,
        "spread": spread,
        "first": int(fits["first"][best]),
    }
    parts |= {"tau": tau, "curve": unit * fits["curve"][best]}
    return MassFit(
        value, error, p_value, ". Also, ".join(reasons), table.reset_index(drop=True), parts
    )
