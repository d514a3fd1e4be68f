"""Whether draws have the shape that was stated, and which option fits them if not."""

from collections.abc import Sequence

import numpy as np

from sdcv.deferred import special
from sdcv.lattice.arrays import Array
from sdcv.statistics.autocorrelation import integrated_time
from sdcv.statistics.mass.result import Doubt, Reason
from sdcv.statistics.mass.shapes import MassShape

FALSE_ALARM = 1e-5
"""How often a symmetric correlator with normal noise is called asymmetric."""
ROUNDING = 1e-5
"""Relative differences below this can come from how a file was written."""
FLAT_END = 0.6
"""At nt/2 a periodic correlator is flat, so its last step is below this share of the usual one."""


def asymmetry(chains: Sequence[Array], shape: MassShape) -> float:
    """The largest difference between C(τ) and its mirror image, in errors; 0 if it is chance."""
    tau = np.arange(1, chains[0].shape[1] // 2 + 1)
    gaps = [chain[:, tau] - shape.mirror_signs(tau) * chain[:, -tau] for chain in chains]
    draws = np.concatenate(chains)
    known = np.isfinite(gaps[0][0])
    if not known.any():
        return 0.0
    gaps = [gap[:, known] for gap in gaps]
    independent = len(draws) / (2 * integrated_time(gaps))
    joined, sizes = np.concatenate(gaps), np.abs(draws).mean(axis=0)
    rounding = ROUNDING * np.fmax(sizes[tau], sizes[tau - 1])[known]  # C(τ) itself may vanish
    errors = np.hypot(joined.std(axis=0, ddof=1) / np.sqrt(independent), rounding)
    scores = np.abs(joined.mean(axis=0)) / (errors + 1e-300)
    limits = -special.stdtrit(np.maximum(independent - 1, 2), FALSE_ALARM / (2 * len(scores)))
    return float(scores.max()) if (scores > limits).any() else 0.0


def _cure_for_no_symmetry(mean: Array) -> str:
    """A correlator that falls to its end is folded or open. One that rises again is open."""
    sizes = np.abs(mean[np.isfinite(mean)])
    if len(sizes) < 6 or sizes[-2:].mean() > 2 * np.median(sizes[len(sizes) // 2 :]):
        return "For a baryon, or open boundaries, give {shape}"
    steps = -np.diff(np.log(sizes[len(sizes) // 2 :] + 1e-300))
    if steps[-1] < FLAT_END * np.median(steps):
        return "It looks folded already, up to nt/2: give {nt}. If it is not periodic, give {shape}"
    return (
        "If it is not periodic, give {shape}. If it is stored folded, with τ up to nt/2, give {nt}"
    )


def wrong_shape(chains: Sequence[Array], shape: MassShape) -> Doubt | None:
    """For draws (draw, nt) that are about to be folded."""
    if not (score := asymmetry(chains, shape)):
        return None
    length = chains[0].shape[1]
    finding = f"C(nt - τ) is {score:.0f}σ from what the shape {shape.name} needs"
    others = ["boson", "odd", *["fermion"] * (length % 2 == 0)]
    if fitting := [name for name in others if not asymmetry(chains, MassShape(name))]:
        return Doubt(
            Reason.WRONG_SHAPE, finding + ". Give {shape}, which fits", {"shape": fitting[0]}
        )
    cure = _cure_for_no_symmetry(np.concatenate(chains).mean(axis=0))
    return Doubt(
        Reason.WRONG_SHAPE, f"{finding}. {cure}", {"shape": "open", "nt": 2 * (length - 1)}
    )


def looks_transposed(draws: Array) -> bool:
    """Whether the numbers fall off along axis 0, as a correlator does, and not along axis 1."""
    sizes = np.abs(draws[np.isfinite(draws).any(axis=1)][:, np.isfinite(draws).any(axis=0)])
    if min(sizes.shape) < 4 or not np.isfinite(sizes).all():
        return False
    relative = sizes / (sizes.mean(axis=1, keepdims=True) + 1e-300)
    down, along = (
        np.log(profile + 1e-300) for profile in (sizes.mean(axis=1), relative.mean(axis=0))
    )
    is_smooth = np.median(np.abs(down[2:] - down[:-2])) < np.ptp(down) / 3
    return bool(
        is_smooth and down.argmax() in (0, 1, len(down) - 1) and down.std() > 2 * along.std()
    )


TRANSPOSED = Doubt(
    Reason.TRANSPOSED, "they fall off along axis 0, which must count the draws. Transpose them"
)
