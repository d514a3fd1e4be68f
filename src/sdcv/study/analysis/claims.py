"""Each quantitative claim of arXiv:2404.10707 beside our value, with a verdict by rule.

The form of the paper's figure sets the rule; σ is our error.

- A value agrees if ours is within twice the combined error. The paper's error is the printed
  one, or 5 % of the value where none is printed.
- A bound or a range agrees if ours is inside by 2σ, differs if it is outside by 2σ, and is
  inconclusive otherwise.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import numpy as np

from sdcv.deferred import pd, xr
from sdcv.pipeline.datasets import Chains

UNPRINTED_ERROR = 0.05
Claim = tuple[str, str, float, float]


def verdict(paper: str, measured: float, error: float) -> str:
    """``paper`` is like ``0.27(1)``, ``10``, ``> 1``, ``< 2`` or ``1 to 10``."""
    if not (math.isfinite(measured) and math.isfinite(error)):
        return "not measured"
    if value := re.fullmatch(r"(\d+(?:\.(\d+))?)(?:\((\d+)\))?", paper):
        centre = float(value[1])
        theirs = int(value[3]) / 10 ** len(value[2] or "") if value[3] else UNPRINTED_ERROR * centre
        return "agrees" if abs(measured - centre) <= 2 * math.hypot(error, theirs) else "differs"
    if " to " in paper:
        low, high = map(float, paper.split(" to "))
    else:
        low, high = (
            (float(paper[1:]), math.inf) if paper[0] == ">" else (-math.inf, float(paper[1:]))
        )
    margin = min(measured - low, high - measured)
    return "agrees" if margin >= 2 * error else "differs" if margin < -2 * error else "inconclusive"


def pair(dataset: xr.Dataset, name: str) -> tuple[float, float]:
    """A scalar variable and its error."""
    return float(dataset[name]), float(dataset[f"{name}_error"])


def _weak_claims(coupling: xr.Dataset, weak: xr.Dataset) -> Iterator[Claim]:
    for estimator, power in (("raw", "1"), ("dense", "2")):
        for size in coupling["size"].values:
            point = coupling.sel(estimator=estimator, size=size)
            yield f"Power of g2 in the {estimator} noise, {size}", power, *pair(point, "exponent")
    yield (
        "Perturbative gain at weak coupling: an order of magnitude",
        "10",
        *pair(weak, "median_gain"),
    )
    pulls = np.abs(weak["difference"] / weak["difference_error"])
    # The largest of many pulls is judged as it stands: a pull has no error of its own.
    yield "Raw and perturbative agree: largest pull over tau", "< 3.5", float(pulls.max()), 0.0


def _strong_claims(fit: xr.Dataset, strong: xr.Dataset) -> Iterator[Claim]:
    best, dressed = fit.attrs["selected_mass"], fit.attrs["dressed_mass"]
    excess, error = pair(fit, "bare_excess")
    yield (
        f"The best trial mass ({best:g}) is above m: noise at m over noise there",
        "> 1",
        excess if best >= fit.attrs["mass"] else 1 / excess,
        error,
    )
    yield (
        "The optimum is broad: share of its cut a factor 1.5 away",
        "> 0.5",
        *pair(fit, "flank_share"),
    )
    yield (
        f"The optimum includes {dressed:g}: share of its cut there",
        "1",
        *pair(fit, "dressed_share"),
    )
    yield "The scan is as good as the dense fit: share of its cut", "1", *pair(fit, "dense_share")
    for name in ("dense", "scan"):
        yield f"No factor of 2 at strong coupling: {name} gain", "< 2", *pair(fit, f"{name}_gain")
    gain, error = pair(strong, "median_gain")
    yield "Error bars shrink by about 10 % at strong coupling", "0.1", 1 - 1 / gain, error / gain**2


def _mass_claims(weak: xr.Dataset, strong: xr.Dataset) -> Iterator[Claim]:
    fermion, meson = (pair(weak.sel(channel=c), "fitted") for c in ("fermion improved", "meson"))
    ratio = meson[0] / fermion[0]
    yield "Fermion mass at weak coupling", "0.27(1)", *fermion
    yield (
        "Meson over fermion mass at weak coupling",
        "2",
        ratio,
        ratio * math.hypot(meson[1] / meson[0], fermion[1] / fermion[0]),
    )
    yield (
        "Fermion mass at strong coupling",
        "0.25(2)",
        *pair(strong.sel(channel="fermion improved"), "fitted"),
    )
    yield "Meson mass at strong coupling", "0.30(3)", *pair(strong.sel(channel="meson"), "fitted")


def _draw_claims(needs: Chains) -> Iterator[Claim]:
    for need in needs:
        nt, nx = need.attrs["nt"], need.attrs["nx"]
        draws, error = pair(need, "needed")
        claim = f"A dense fit needs of order V draws: draws/V for half its gain, {nt}x{nx}"
        yield claim, "1 to 10", draws / (nt * nx), error / (nt * nx)


def claims(
    coupling: xr.Dataset,
    weak: xr.Dataset,
    fit: xr.Dataset,
    strong: xr.Dataset,
    masses: Chains,
    needs: Chains,
) -> pd.DataFrame:
    """The table, from the analyses behind the figures; ``masses`` is weak, then strong."""
    rows = [
        *_weak_claims(coupling, weak),
        *_strong_claims(fit, strong),
        *_mass_claims(*masses),
        *_draw_claims(needs),
    ]
    table = pd.DataFrame(rows, columns=["claim", "paper", "measured", "error"])
    return table.assign(verdict=[verdict(*row[1:]) for row in rows])
