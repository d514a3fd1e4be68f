"""The continuum limit of a quantity that is known at several lattice spacings a."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sdcv.deferred import pd, special
from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.statistics.formatting import with_error


class Form(NamedTuple):
    """A constant, which is the limit, plus a multiple of each term."""

    terms: Callable[[Array], list[Array]]
    left_out: int = 0
    """So many of the coarsest lattices."""


FORMS = {
    "a²": Form(lambda a: [a**2]),
    "a², without the coarsest": Form(lambda a: [a**2], left_out=1),
    "a² and a⁴": Form(lambda a: [a**2, a**4]),
    "a² and a² log a": Form(lambda a: [a**2, special.xlogy(a**2, a)]),
}
FEWEST_SPACINGS = 3
BAD_P_VALUE = 0.01


def _values(form: Form, spacings: Array, *coefficients: float) -> Array:
    return np.array(coefficients) @ np.array([np.ones(len(spacings)), *form.terms(spacings)])


@dataclass(frozen=True)
class ContinuumLimit:
    """The average over several forms of the fit, by Akaike's criterion."""

    value: float
    error: float
    """The parts of the ``budget``, added in quadrature."""
    p_value: float
    """Of the fit with the most weight."""
    budget: dict[str, float]
    """``statistics``, and the spread between the ``forms``."""
    fits: pd.DataFrame = field(repr=False, compare=False)
    """A row for each form: its limit, χ², degrees of freedom, p-value, weight and coefficients."""

    @property
    def warning(self) -> str:
        """Why the error may be too small; empty if there is no such reason."""
        if len(self.fits) == 1:
            return "three spacings allow only the form a², so the error has no part for the form"
        return "no form fits these points" * bool(self.fits["p_value"].max() < BAD_P_VALUE)

    def curve(self, form: str, spacings: Array) -> Array:
        """The fit of one ``form`` at these ``spacings``."""
        coefficients = self.fits.set_index("form").loc[form, "coefficients"]
        return _values(FORMS[form], np.asarray(spacings, float), *coefficients)

    def __str__(self) -> str:
        warning = f". Warning: {self.warning}" * bool(self.warning)
        return f"{with_error(self.value, self.error)}, p = {self.p_value:.2g}{warning}"


def _fit(name: str, spacings: Array, values: Array, errors: Array) -> dict[str, object] | None:
    """None if it would have no degree of freedom. A χ² above those widens the error (PDG)."""
    from scipy.optimize import curve_fit

    form, distinct = FORMS[name], np.unique(spacings)
    kept, count = spacings <= distinct[-1 - form.left_out], 1 + len(form.terms(spacings))
    if len(distinct) - form.left_out <= count:
        return None
    a, y, sigma = spacings[kept], values[kept], errors[kept]
    design = np.array([np.ones(len(a)), *form.terms(a)]).T
    found, covariance = curve_fit(
        lambda a, *c: design @ c, a, y, np.zeros(count), sigma, True, jac=lambda a, *c: design
    )
    chi2, freedom = float(np.sum(((y - design @ found) / sigma) ** 2)), len(a) - count
    return {
        "form": name,
        "limit": found[0],
        "limit_error": math.sqrt(covariance[0, 0] * max(1, chi2 / freedom)),
        "chi2": chi2,
        "freedom": freedom,
        "p_value": special.chdtrc(freedom, chi2),
        "weight": chi2 + 2 * count + 2 * int(np.sum(~kept)),
        "coefficients": tuple(found),
    }


def extrapolate(spacings: Array, values: Array, errors: Array) -> ContinuumLimit:
    """Fit every form, and weigh each by exp(-χ²/2 - parameters - points left out).

    The weights are those of Jay and Neil, arXiv:2008.01069.

    Args:
        spacings: (lattice,), in any one unit.
        values: the quantity on each lattice, in physical units.
        errors: of the values, which must be independent.
    """
    if len(np.unique(spacings)) < FEWEST_SPACINGS:
        raise InputError(f"a continuum limit needs {FEWEST_SPACINGS} different spacings or more")
    fits = pd.DataFrame(filter(None, (_fit(name, spacings, values, errors) for name in FORMS)))
    fits["weight"] = special.softmax(-fits["weight"].to_numpy() / 2)
    value = float(fits["weight"] @ fits["limit"])
    budget = {
        "statistics": math.sqrt(fits["weight"] @ fits["limit_error"] ** 2),
        "forms": math.sqrt(fits["weight"] @ (fits["limit"] - value) ** 2),
    }
    p_value = float(fits["p_value"][fits["weight"].idxmax()])
    return ContinuumLimit(value, math.hypot(*budget.values()), p_value, budget, fits)
