"""The mass fit on many independent ensembles, against exact masses."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import pd, xr
from sdcv.pipeline.datasets import Datasets, build
from sdcv.pipeline.estimate import estimate
from sdcv.pipeline.in_memory import ladders_of, measure_all
from sdcv.pipeline.mass import ESTIMATORS, mass_of
from sdcv.pipeline.sample import new_chain
from sdcv.sampling.progress import slices
from sdcv.statistics.mass.doubts import SHORTEST_LATTICE
from sdcv.theories.protocol import attrs_of
from sdcv.theories.thirring.exact import exact_masses
from sdcv.theories.thirring.theory import ThirringTheory


def calibration(theory: ThirringTheory, seed: int, ensembles: int, draws: int) -> xr.Dataset:
    """Ensemble n is chain n of the theory, thermalised on its own."""
    exact, found = exact_masses(theory.model), []
    for number in slices(ensembles, 1, f"{theory.key}, calibration"):
        chains = [new_chain(theory, seed, number.start).draw(draws)]
        measured = measure_all(theory, chains, probes=False)
        results = [
            estimate(
                theory, measured, ladders_of(theory, chains, particle), "generator", particle
            ).dataset()
            for particle in exact
        ]
        fits = [[mass_of(result, which) for which in ESTIMATORS] for result in results]
        found.append([[(f.value, f.error, f.p_value, f.trusted) for f in row] for row in fits])
    names = ("fitted", "fitted_error", "p_value", "trusted")
    columns = zip(names, np.moveaxis(np.array(found), -1, 0), strict=True)
    return build(
        {
            "particle": ("particle", list(exact), "particle"),
            "estimator": ("estimator", ESTIMATORS, "estimator"),
            "exact": ("particle", list(exact.values()), "mass from the transfer matrix"),
            **{name: ("ensemble particle estimator", values, name) for name, values in columns},
        },
        draws=draws,
        **attrs_of(theory),
    )


def table(analyses: Datasets) -> pd.DataFrame:
    """The share that is trusted, and the pulls among those. ``error_ratio`` is raw over this."""
    rows = []
    for analysis in analyses:
        for particle in analysis["particle"].values:
            both = analysis.sel(particle=particle)
            exact = float(both["exact"])
            for which in ESTIMATORS:
                fits = both.sel(estimator=which)
                trusted = fits["trusted"] > 0
                pulls = pd.Series(
                    ((fits["fitted"] - exact) / fits["fitted_error"]).values[trusted.values]
                )
                ratio = both["fitted_error"].sel(estimator="raw") / fits["fitted_error"]
                is_long = exact * analysis.attrs["nt"] >= SHORTEST_LATTICE
                rows.append(
                    {
                        "key": analysis.attrs["key"],
                        "particle": particle,
                        "estimator": which,
                        "lattice": "long" if is_long else "short",
                        "exact": exact,
                        "ensembles": len(trusted),
                        "trusted": float(trusted.mean()),
                        "within_2_sigma": (pulls.abs() < 2).mean(),
                        "mean_pull": pulls.mean(),
                        "median_error": pd.Series(fits["fitted_error"].values).dropna().median(),
                        "error_ratio": pd.Series(ratio.values).dropna().median(),
                    }
                )
    return pd.DataFrame(rows)
