"""The mass of an estimates Dataset."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sdcv.deferred import xr
from sdcv.errors import InputError
from sdcv.lattice.arrays import Variable
from sdcv.pipeline.datasets import build
from sdcv.pipeline.metadata import Metadata
from sdcv.pipeline.summary import ESTIMATORS, axes_of, draws_of, replicas_of
from sdcv.statistics.mass.correlator import Correlator, Labels, MassOptions
from sdcv.statistics.mass.effective import effective_masses_of
from sdcv.statistics.mass.fit import fit_mass
from sdcv.statistics.mass.result import PARTS, MassFit
from sdcv.statistics.mass.shapes import MassShape

NO_OPTIONS = MassOptions()


def shape_of(estimates: xr.Dataset) -> MassShape | None:
    """The symmetry of the main correlator of ``estimates``; None if it has no mass."""
    return Metadata.of(estimates.attrs).mass_shape


def correlator_of(
    estimates: xr.Dataset,
    which: str,
    options: MassOptions = NO_OPTIONS,
    observable: str | None = None,
) -> Correlator:
    """The draws that an estimator has, with what the estimates and the options say of them.

    Args:
        estimates: of any method.
        which: ``"raw"`` or ``"improved"``.
        options: the user's.
        observable: another correlator than the main one, like a second source.
    """
    padded, known = (
        np.moveaxis(draws_of(estimates, which, observable), 0, -1),
        Metadata.of(estimates.attrs),
    )
    if not axes_of(estimates, observable):
        raise InputError(f"the {observable} is a single number, and has no mass")
    has_value, replicas = ~np.isnan(padded[..., 0]), replicas_of(estimates, uneven=True)
    numbers = np.indices(has_value.shape)[1] + 1 if replicas.numbers is None else replicas.numbers
    chains = [chain[kept] for chain, kept in zip(padded, has_value, strict=True)]
    labels = Labels(
        [own[kept] for own, kept in zip(numbers, has_value, strict=True)],
        replicas.names(len(chains)),
    )
    return replace(options.applied(chains, known.nt, known.mass_shape), labels=labels)


def mass_of(estimates: xr.Dataset, which: str = "improved") -> MassFit:
    """The mass fit to the ``raw`` or to the ``improved`` correlator of some estimates."""
    return fit_mass(correlator_of(estimates, which))


def with_mass(estimates: xr.Dataset) -> xr.Dataset:
    """The estimates with their masses, ``raw_mass`` and ``fitted_mass``, if they have a shape.

    Masses that an older release stored, which have no parts of their errors, are fitted again.
    """
    if "fitted_mass_error_statistics" in estimates or not shape_of(estimates):
        return estimates
    for which, name in zip(ESTIMATORS, ("raw_mass", "fitted_mass"), strict=True):
        fit = mass_of(estimates, which)
        variables: dict[str, Variable] = {
            name: ("", fit.value, f"mass from the {which} correlator"),
            f"{name}_error": ("", fit.error, "its error"),
            f"{name}_p_value": ("", fit.p_value, "p-value of its best fit"),
            **{
                f"{name}_error_{part}": ("", size, "part of its error")
                for part, size in fit.budget.items()
            },
        }
        texts = {f"{name}_warning": fit.warning, f"{name}_note": fit.note}
        estimates = estimates.assign(build(variables)).assign_attrs(texts)
    return estimates


def mass_analysis(estimates: xr.Dataset, estimators: tuple[str, ...] = ESTIMATORS) -> xr.Dataset:
    """The mass fits of an ensemble's main correlator, laid out by ``analysis_of``.

    Args:
        estimates: what an ``improve`` or ``load`` returned.
        estimators: ``raw``, ``improved`` or both; each gives a channel.
    """
    particle = Metadata.of(estimates.attrs).particle
    return analysis_of({f"{particle} {which}": mass_of(estimates, which) for which in estimators})


def analysis_of(named: Mapping[str, MassFit]) -> xr.Dataset:
    """Fits of one correlator each, along ``channel``, with all that a figure or table shows."""
    fits = list(named.values())
    of_draws, lines = zip(*(effective_masses_of(fit)[""] for fit in fits), strict=True)
    effective = np.array(of_draws)
    return build(
        {
            "channel": ("channel", list(named), "correlator"),
            "tau": ("tau", np.arange(effective.shape[1]) + 1, "midpoint of the step of 2"),
            "fitted": ("channel", [fit.value for fit in fits], "mass, averaged over models"),
            "fitted_error": ("channel", [fit.error for fit in fits], "total error of the mass"),
            **{
                f"error_{part}": (
                    "channel",
                    [fit.budget[part] for fit in fits],
                    "part of the error",
                )
                for part in PARTS
            },
            "note": ("channel", [fit.note for fit in fits], "what else is to be known of it"),
            "p_value": ("channel", [fit.p_value for fit in fits], "p-value of the best fit"),
            "caution": ("channel", [fit.warning for fit in fits], "why it is not trusted"),
            "reason": ("channel", [fit.reason for fit in fits], "the same in a few words"),
            "effective": (
                "channel tau",
                effective[..., 0],
                "effective mass, without the fit's thermal terms and constant",
            ),
            "effective_error": ("channel tau", effective[..., 1], "its error"),
            "curve": ("channel tau", lines, "effective mass of the best fit, in its window"),
        }
    )
