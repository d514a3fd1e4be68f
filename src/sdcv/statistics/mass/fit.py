"""The mass fit from end to end: its points, its many fits, their average and any doubts."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from sdcv.deferred import pd
from sdcv.statistics.formatting import with_error
from sdcv.statistics.mass import advice
from sdcv.statistics.mass.average import Average, average_of
from sdcv.statistics.mass.best import BestFit
from sdcv.statistics.mass.candidates import PARAMETER_COST, Candidates, all_candidates, joined
from sdcv.statistics.mass.channels import Channels, Series, name_of, series_of
from sdcv.statistics.mass.correlator import Correlator
from sdcv.statistics.mass.doubts import SHORTEST_LATTICE, doubts_about, doubts_about_the_chains
from sdcv.statistics.mass.points import Points, points_of
from sdcv.statistics.mass.result import PARTS, Doubt, Estimate, MassFit, Reason
from sdcv.statistics.mass.states import states_of
from sdcv.statistics.mass.symmetry import looks_transposed

CLOSE_STATE_PENALTY = 3
"""Few correlators have a close state, so fits that have one join the average at worse odds."""
CLOSE_STATE_RULED_OUT = 5
"""The data rule out a close state if its best fit has a penalty so much above the best without it.
Its amplitude and its energy cost 6, so it survives if it lowers χ² at all. With this value most
hidden states get their note, and so do about a third of ordinary correlators."""
CLEAR_CONSTANT_PENALTY = 3
"""Constants mimic a close state, and rule one out only if each fits better by so much more."""
FAR_OFF = 3
"""The close state gets a note if its mass, with its error, reaches so many errors from the mass."""
CLEARLY_OPEN = 10
"""A difference in the penalty by which draws show that they are not periodic."""
MODEL_COLUMNS = ["states", "excited", "thermal", "backward", "close"]
FIT_COLUMNS = ["constant", "first", "last", "mass", "error", "chi2", "dof", "p_value", "weight"]


def _table(fits: Candidates, series: Series, step: float) -> pd.DataFrame:
    models = [one.terms.model for one in fits.fits]
    rows = [(len(m.tower), m.tower[1:], m.thermal, m.backward, m.is_close) for m in models]
    table = pd.DataFrame(rows, columns=MODEL_COLUMNS)
    table = table.assign(**{name: getattr(fits, name) for name in FIT_COLUMNS})
    table = table.assign(
        constant=fits.constant * series.unit, mass=fits.mass / step, error=fits.error / step
    )
    return table.sort_values("weight", ascending=False).reset_index(drop=True)


def _close_fits(
    usual: Average, series: Series, points: Points, correlator: Correlator
) -> Average | None:
    """The fits with a state just above the ground state, unless the data rule that out.

    None are needed for a theory that knows where its next state lies.
    """
    shape = correlator.shape
    if shape.is_isolated or math.isfinite(shape.pair_energy):
        return None
    fits = all_candidates(series, points, correlator, close=True)
    if fits is None or (close := average_of(fits, points, correlator)) is None:
        return None
    constants = len(series.names) * ((usual.fits.constant != 0) & (shape.constant is None))
    rival = (usual.fits.penalty + CLEAR_CONSTANT_PENALTY * constants).min()
    # Each further amplitude costs a parameter, and lowers χ² by 1 in any case.
    further = len(series.names) - max(1, len(series.pairs))
    limit = rival + CLOSE_STATE_RULED_OUT + (PARAMETER_COST - 1) * further
    return close if close.fits.penalty.min() < limit else None


def _with_close_fits(
    usual: Average, close: Average | None, points: Points, correlator: Correlator
) -> Average:
    """The average of both kinds, in which a close state counts as far as the data favour it."""
    if close is None:
        return usual
    disfavoured = replace(close.fits, penalty=close.fits.penalty + CLOSE_STATE_PENALTY)
    return average_of(joined([usual.fits, disfavoured]), points, correlator) or usual


def _budget(usual: Average, whole: Average, correlator: Correlator) -> dict[str, float]:
    """The parts of the error, in units of one slice."""
    mass, nt, shape = whole.median, correlator.nt, correlator.shape
    without_close = min(usual.width, whole.width)
    statistics = min(usual.statistical, without_close)
    winds = not shape.is_open and mass * nt >= SHORTEST_LATTICE
    return {
        "statistics": statistics,
        "models": math.sqrt(without_close**2 - statistics**2),
        "close_state": math.sqrt(whole.width**2 - without_close**2),
        "thermal": shape.thermal_shift * mass * math.exp(-mass * nt) if winds else 0.0,
    }


def _notes(fit: MassFit, series: Series) -> list[str]:
    notes = [series.note] * bool(series.note)
    if (close := fit.close_state) and abs(
        close.value - fit.value
    ) + close.error > FAR_OFF * fit.error:
        notes.append(
            "if a state hides just above the lightest, which these data cannot rule out, the mass "
            f"is {with_error(*close)}. A matrix of correlators with another source could tell"
        )
    if fit.states["alternates"][0]:
        notes.append("the lightest state alternates in τ")
    return notes


def _result_of(usual: Average, channels: Channels, series: Series, points: Points) -> MassFit:
    correlator = list(channels.values())[0]
    close, step = _close_fits(usual, series, points, correlator), correlator.step
    whole = _with_close_fits(usual, close, points, correlator)
    budget = {name: part / step for name, part in _budget(usual, whole, correlator).items()}
    value, error = whole.median / step, math.hypot(*budget.values())

    states = states_of(whole, channels, series, points)
    states[["energy", "energy_error"]] /= step
    states.loc[0, ["energy", "energy_error"]] = value, error
    best = BestFit.among(whole.fits, series, points)
    fit = MassFit(
        value=value,
        error=error,
        p_value=best.p_value,
        doubts=(),
        models=_table(whole.fits, series, step),
        states=states,
        budget=budget,
        close_state=Estimate(close.median / step, close.width / step) if close else None,
        best=best,
        fluctuations=points.deviations @ (whole.fits.weight @ whole.fits.influence) / step,
    )
    doubts = tuple(doubts_about(fit, points, correlator))
    return replace(fit, doubts=doubts, note=". Also, ".join(_notes(fit, series)))


def unmeasured(doubt: Doubt) -> MassFit:
    """The result that has no mass, for this reason."""
    return MassFit(
        value=math.nan,
        error=math.nan,
        p_value=math.nan,
        doubts=(doubt,),
        models=pd.DataFrame(columns=MODEL_COLUMNS + FIT_COLUMNS),
        states=pd.DataFrame(columns=["energy", "energy_error", "amplitude", "amplitude_error"]),
        budget=dict.fromkeys(PARTS, math.nan),
    )


def _is_not_periodic(
    usual: Average, series: Series, points: Points, correlator: Correlator
) -> bool:
    """Of draws that are said to be folded: whether states with no backward twin fit far better."""
    shape = replace(correlator.shape, name="open")
    window = replace(correlator.window, last=int(points.tau[-1]))
    if (
        fits := all_candidates(series, points, replace(correlator, shape=shape, window=window))
    ) is None:
        return False
    is_plain = fits.is_determined & [not one.terms.model.backward for one in fits.fits]
    return (
        fits.penalty.min(where=is_plain, initial=np.inf) < usual.fits.penalty.min() - CLEARLY_OPEN
    )


def _fitted_series(channels: Channels, series: Series) -> MassFit:
    correlator = list(channels.values())[0]
    nt, shape, window = correlator.nt, correlator.shape, correlator.window
    if (points := points_of(series.chains, shape, window)) is None:
        return unmeasured(advice.without_a_state(correlator))
    if (fits := all_candidates(series, points, correlator)) is None:
        if (window.first, window.last) != (None, None):
            return unmeasured(Doubt(Reason.NO_SIGNAL, "the window has too few points. Widen it"))
        return unmeasured(
            Doubt(Reason.SHORT_LATTICE, f"nt = {nt} leaves too few points. Take a longer one")
        )
    if (usual := average_of(fits, points, correlator)) is None:
        return unmeasured(advice.without_a_state(correlator))
    fit = _result_of(usual, channels, series, points)
    came_folded = not shape.is_open and correlator.chains[0].shape[1] < nt
    if (
        came_folded
        and correlator.is_foreign
        and _is_not_periodic(usual, series, points, correlator)
    ):
        cure = f"it does not flatten towards τ = {nt / 2:g}. If it is not periodic, give {{shape}}"
        return replace(fit, doubts=(Doubt(Reason.WRONG_SHAPE, cure, {"shape": "open"}),))
    return fit


def _fitted(channels: Channels) -> MassFit:
    """A matrix in which no factorised state is found is fitted as so many correlators."""
    series = series_of(channels)
    fit = _fitted_series(channels, series)
    if series.basis and math.isnan(fit.value):
        return _fitted_series(channels, series_of(channels, factorise=False))
    return fit


def _misreading(channels: Channels) -> Doubt | None:
    """Of the first correlator that does not have the stated shape."""
    for entry, one in channels.items():
        if one.chains[0].shape[1] == one.nt and not one.shape.is_open:
            doubt = advice.wrong_shape(one, lambda other: _fitted({"": other}))
        else:
            # An entry off the diagonal may well peak late, where its states cease to cancel.
            doubt = (
                advice.misplaced_source(one)
                if len(set(entry)) < 2 or isinstance(entry, str)
                else None
            )
        if doubt:
            return replace(doubt, subject=name_of(entry))
    return None


def fit_masses(channels: Channels) -> MassFit:
    """The lightest state of correlators on the same draws, and any others that they resolve.

    Draws that lack the stated shape are fitted all the same, and not trusted.
    """
    first = list(channels.values())[0]
    if looks_transposed(first.chains[0]):
        return unmeasured(advice.TRANSPOSED)
    fit, misread = _fitted(channels), _misreading(channels)
    doubts = (misread,) if misread else fit.doubts  # other advice would not apply
    return replace(fit, doubts=(*doubts_about_the_chains(first), *doubts), channels=channels)


def fit_mass(correlator: Correlator) -> MassFit:
    """The mass of one correlator."""
    return fit_masses({"": correlator})
