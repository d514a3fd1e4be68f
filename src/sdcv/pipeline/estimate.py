"""The last stage: from measurements and variates to the estimates Dataset."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array, Variable
from sdcv.pipeline.comparison import Pair, compared
from sdcv.pipeline.datasets import Contents, tau_axis
from sdcv.pipeline.measurements import (
    NUMBER,
    Chains,
    block_of,
    blocks_of,
    joined,
    lengths_of,
    padded,
)
from sdcv.statistics.dense import DEFAULT_RIDGE, require_memory, ridge_fit
from sdcv.statistics.lasso import lasso_fit
from sdcv.statistics.splits import DEFAULT_FRACTION, holdout
from sdcv.statistics.subtraction import Fitted, subtract
from sdcv.theories.protocol import Estimable

LADDERS = {"generator": None, "generator8": 8}
"""The methods that take a ladder, and how much of it."""
BASIS_FITS = ("dense", "lasso")


def require_method(method: str, known: Sequence[str]) -> None:
    """Refuse a method that is not among these."""
    if method not in known:
        raise InputError(f"unknown method {method!r}; choose from {', '.join(known)}")


def on_draws(variables: Mapping[str, Variable], lengths: Sequence[int], **attrs: Any) -> Contents:
    """A result in which variables on the joined draws gain the dimension ``chain``."""
    axes: dict[str, Variable] = {
        "chain": ("chain", np.arange(len(lengths)), "chain number"),
        "draw": ("draw", np.arange(max(lengths)), "draw number within the chain"),
    }
    for name, (dims, values, about) in variables.items():
        joint = dims.startswith("draw")
        axes[name] = (f"chain {dims}", padded(values, lengths), about) if joint else variables[name]
    return Contents(axes, attrs)


def _basis_fit(
    method: str,
    raw: Array,
    basis: Chains,
    ridge: float = DEFAULT_RIDGE,
    train_fraction: float = DEFAULT_FRACTION,
) -> Fitted:
    """A coefficient for every variate, fitted on the start of each chain."""
    lengths = lengths_of(basis)
    count = basis[0].column("basis").width
    require_memory(sum(lengths), count)
    fit = ridge_fit(ridge) if method == "dense" else lasso_fit
    splits = holdout(raw, lengths, train_fraction)
    result = subtract(raw, joined(basis, "basis").reshape(len(raw), count), splits, fit)
    attrs: dict[str, Any] = {"fitting_draws": result.fitting_draws}
    if method == "lasso":
        # Every candidate and the penalty are chosen from data, so all of them count.
        attrs["n_nonzero"] = float(np.median(np.count_nonzero(result.coefficients[0], axis=1)))
        return Fitted(result.improved, count + 1, attrs)
    if count > result.fitting_draws:
        attrs["warning"] = (
            f"the dense fit has more coefficients ({count}) than fitting draws "
            f"({result.fitting_draws}): it is still unbiased, but may gain little or nothing"
        )
    return Fitted(result.improved, count, attrs | {"ridge": ridge})


def estimate_in_detail(
    theory: Estimable,
    measurements: Chains,
    variates: Chains,
    method: str,
    observable: str | None = None,
    refuse: bool = True,
    **settings: Any,
) -> tuple[Contents, Contents]:
    """``estimate``, and what else its method has to tell."""
    name = observable or next(iter(theory.observables))
    wanted, lengths = theory.observables[name], lengths_of(measurements)
    raw = joined(variates if wanted.column in variates[0] else measurements, wanted.column)

    unseen: Array | float = 0.0
    if method in LADDERS:
        chains, stored = [chain.block() for chain in measurements], block_of(variates)
        ladder = theory.stored_ladder(wanted.column, chains, stored)
        start = raw
        if ladder.fixed is not None:
            start, unseen = raw + ladder.fixed.values, ladder.fixed.unseen.mean(axis=0)
        fitted = theory.fit_ladder(start, ladder.fitted[..., : LADDERS[method]], lengths)
    elif method in BASIS_FITS:
        fitted = _basis_fit(method, raw, variates, **settings)
    else:
        basis = partial(blocks_of, variates, "basis")
        fitted = theory.fit_own(method, raw, basis, lengths, **settings)
    attrs = theory.result_attrs | fitted.attrs
    shared = tau_axis(raw.shape[1]) | fitted.variables
    details = on_draws(shared | fitted.details, lengths, **attrs)
    about = "improved estimator; NaN on draws used only for fitting"
    own = {
        "raw": ("draw tau", raw, "raw estimator"),
        "improved": ("draw tau", fitted.improved, about),
    }
    pairs = [Pair(name, raw, fitted.improved, unseen)]
    for number in wanted.companions if method == "generator" else ():
        plain = joined(measurements, number)
        own_ladder = theory.stored_ladder(number, chains, stored)
        found = theory.fit_ladder(plain[:, None], own_ladder.fitted, lengths)
        own[f"{number}_raw"] = ("draw", plain, f"raw {number}")
        own[f"{number}_improved"] = ("draw", found.improved[:, 0], f"improved {number}")
        pairs.append(Pair(number, plain[:, None], found.improved))
        attrs[f"{number}_parameters"] = found.parameters
    attrs |= {"method": method, "n_parameters": fitted.parameters}
    if wanted.mass_shape:
        attrs |= {"observable": name, "mass_shape": wanted.mass_shape}
    if all("configuration" in chain for chain in measurements):
        own["configuration"] = (
            "draw",
            joined(measurements, "configuration"),
            NUMBER["configuration"][1],
        )
    estimates = on_draws(own | shared, lengths, **attrs)
    return compared(estimates, pairs, lengths, theory.advice, refuse), details


def estimate(
    theory: Estimable,
    measurements: Chains,
    variates: Chains,
    method: str,
    observable: str | None = None,
    **settings: Any,
) -> Contents:
    """The estimates of one method. ``variates`` holds the ladder or the basis, as it needs.

    Raises WrongActionError if raw and improved disagree, unless ``refuse=False`` is given.
    """
    return estimate_in_detail(theory, measurements, variates, method, observable, **settings)[0]
