"""Estimates as text, for the command line and for the end of a run."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import xr
from sdcv.pipeline.comparison import largest_score
from sdcv.pipeline.mass import mass_of, with_mass
from sdcv.pipeline.metadata import Metadata
from sdcv.pipeline.summary import ESTIMATORS, companions_of, summarize, with_summary
from sdcv.statistics.formatting import with_error
from sdcv.statistics.mass.result import PARTS, MassFit, budget_text


def completed(estimates: xr.Dataset) -> xr.Dataset:
    """The ``estimates`` with all that is shown of them: a new summary, and the masses."""
    return with_mass(with_summary(estimates))


def _shown(data: xr.Dataset, name: str) -> str:
    return with_error(data[name].item(), data[f"{name}_error"].item())


def table_of(result: xr.Dataset) -> list[str]:
    """The lines that ``sdcv show`` prints for a ``result`` that is ``completed``."""
    known = Metadata.of(result.attrs)

    width = max([10, *map(len, companions_of(result))])

    def row(label: object, data: xr.Dataset, prefix: str = "") -> str:
        raw, mean, gain = (_shown(data, prefix + name) for name in ("raw_mean", "mean", "gain"))
        error_gain = data[f"{prefix}error_gain"].item()
        score = data.get(f"{prefix}difference_score")
        shown = "n/a" if score is None else f"{score.item():.1f}"
        return f"{label:>{width}} {raw:>17} {mean:>17} {gain:>11} {error_gain:>11.3g} {shown:>6}"

    lines = [
        f"{'tau':>{width}} {'raw C(tau)':>17} {'improved':>17} {'gain':>11} "
        f"{'error gain':>11} {'score':>6}"
    ]
    lines += [row(tau, result.sel(tau=tau)) for tau in result["tau"].values]
    for name in companions_of(result):
        if "tau" in result[f"{name}_mean"].dims:
            lines.append(f"the source {name}:")
            lines += [row(tau, result.sel(tau=tau), f"{name}_") for tau in result["tau"].values]
        else:
            lines.append(row(name, result, f"{name}_"))
    lines.append(
        f"median gain: {_shown(result, 'median_gain')} ({known.method}, "
        f"{known.n_parameters} parameters per tau)"
    )
    lines.append(f"median error gain: {result['median_error_gain'].item():.3g}")
    if (score := largest_score(result)) is not None:
        lines.append(
            f"score, raw - improved over its error: at most {score:.1f}, where the limit is "
            f"{known.difference_limit:.1f}"
        )
    for which, name in zip(ESTIMATORS, ("raw_mass", "fitted_mass"), strict=True):
        if name in result:
            p, warning = result[f"{name}_p_value"].item(), result.attrs[f"{name}_warning"]
            quality = (f", p = {p:.2g}" if np.isfinite(p) else "") + (
                ", not trusted" if warning else ""
            )
            lines.append(f"{known.particle} mass, {which}: {_shown(result, name)}{quality}")
    if "fitted_mass" in result and np.isfinite(result["fitted_mass"]):
        budget = {part: result[f"fitted_mass_error_{part}"].item() for part in PARTS}
        lines.append(f"its error: {budget_text(budget)}")
    lines += [f"Note: {n}" for n in (known.note, result.attrs.get("fitted_mass_note")) if n]
    if warning := result.attrs.get("fitted_mass_warning") or result.attrs.get("raw_mass_warning"):
        lines.append(f"Warning: {warning}")
    return lines


def lines_of_fit(label: str, fit: MassFit) -> list[str]:
    """The mass, the parts of its error, and the states that are resolved."""
    lines = [f"{label}: {fit.text(as_flags=True)}"]
    if np.isfinite(fit.value):
        lines.append(f"  its error: {budget_text(fit.budget)}")
    amplitudes = [
        name
        for name in fit.states
        if name.startswith("amplitude") and f"{name}_error" in fit.states
    ]
    for number, state in fit.states.iterrows():
        shown = (
            f"{name.replace('_', ' ', 1)} {with_error(state[name], state[f'{name}_error'])}"
            for name in ("energy", *amplitudes)
        )
        remarks = ["negative"] * (state.get("sign") == -1) + ["alternating"] * state["alternates"]
        lines.append(f"  state {number}: {', '.join([*shown, *remarks])}")
    return lines


def line_of(estimates: xr.Dataset) -> str:
    """The gain and the mass in one line."""
    summary, known = summarize(estimates), Metadata.of(estimates.attrs)
    gain = _shown(summary, "median_gain")
    line = f"{known.key:<26} {known.method:<12} gain {gain:<11}"
    line += f" error gain {summary['median_error_gain'].item():<5.3g}"
    if (score := largest_score(estimates)) is not None:
        line += f" score {score:.1f} "
    if not known.mass_shape:
        return line.rstrip()
    fit = mass_of(estimates)
    line += f" {known.particle} mass {with_error(fit.value, fit.error)}"
    line += f", p = {fit.p_value:.2g}" if np.isfinite(fit.p_value) else ""
    if fit.warning:
        return f"{line}; not trusted: {fit.reason}"
    return line + "; with a note" * bool(fit.note)
