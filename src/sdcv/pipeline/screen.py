"""Accidents in users' draws: unwritten ones, repeats from a restart, and chains that overlap."""

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array

SIGNATURE = 24
TELLING = 12  # so many independent numbers never agree by chance
CLOSE = 0.05  # of a number's scatter: more than the rounding of half precision
FILL = 1e30
FEW_VALUES = 64


@dataclass(frozen=True)
class Screened:
    """The draws of a chain to keep, and what to tell of the others."""

    kept: Array
    warnings: list[str]


def spans(numbers: Array) -> str:
    """Like ``3 to 7, 12``."""
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1)
    texts = [f"{run[0]} to {run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs]
    return ", ".join(texts[:5]) + (f" and {len(texts) - 5} more stretches" if texts[5:] else "")


def signature_of(draws: Array, invariants: Callable[[Array], Array] = np.asarray) -> Array:
    """A few of each draw's ``invariants``, by which it can be known again."""
    rows, step = [], max(1, 2**18 // draws[0].size)
    for start in range(0, len(draws), step):
        block = invariants(draws[start : start + step])
        flat = block.reshape(len(block), -1)
        rows.append(flat[:, np.unique(np.linspace(0, flat.shape[1] - 1, SIGNATURE).astype(int))])
    return np.concatenate(rows)


def fingerprint(chains: Sequence[Array]) -> str:
    """A name for these draws. pyerrors takes observables of one name to share their draws."""
    digest = hashlib.sha256()
    for chain in chains:
        digest.update(np.ascontiguousarray(chain).data)
    return digest.hexdigest()[:12]


def _moves(signature: Array) -> Array:
    return signature[np.diff(signature, axis=0, prepend=np.nan).any(axis=1)]


def _whitened(signature: Array) -> Array:
    """A map to the combinations that scatter independently and well above rounding."""
    scale = signature.std(axis=0)
    scale[scale <= 1e-9 * np.abs(signature).max()] = np.inf
    values, vectors = np.linalg.eigh(np.atleast_2d(np.cov((signature / scale).T)))
    strong = values > max(0.02 * values[-1], 1e-12)
    return vectors[:, strong] / np.sqrt(values[strong]) / scale[:, None]


def _run_length(signature: Array) -> int:
    """How many draws in a row must agree to rule out chance; 0 where no number would."""
    moves = _moves(signature)
    if len(moves) < 3 or len(np.unique(moves, axis=0)) < 0.2 * len(moves):
        return 0
    if len(np.unique(moves)) <= min(FEW_VALUES, moves.size // 2):
        return TELLING
    rank = _whitened(moves).shape[1]
    return rank and (1 if 2 * rank >= len(moves) else math.ceil(TELLING / rank))


def _unwritten(flat: Array, periodic: bool, may_vanish: bool) -> tuple[Array, Array]:
    """Which draws are wholly or partly blank, and which of them could be a cold start."""
    size, voids, zeros, same = flat.shape[1], [], [], []
    for block in np.array_split(flat, 1 + flat.size // 2**18):
        voids.append((np.isnan(block) | (np.isfinite(block) & (np.abs(block) > FILL))).sum(axis=1))
        zeros.append((block == 0).sum(axis=1))
        same.append((block == block[:, :1]).all(axis=1))
    void, zero, constant = map(np.concatenate, (voids, zeros, same))
    blank = void >= min(size, 4)
    usable = ~constant & ~blank
    if size < 4 or not usable.any():
        return blank, ~blank
    if periodic or len(np.unique(signature_of(flat)[usable])) > FEW_VALUES:
        usual = np.median(zero[usable])  # a fixed gauge has zeros in every draw
        empty = constant | (zero > usual + 3 + 6 * math.sqrt(usual))
        only_at_the_end = empty[empty.argmax() :].all()
        if only_at_the_end or not may_vanish:
            blank |= empty
    return blank, (void == 0) & (np.abs(flat[:, 0]) < 7)


def _repeats(flat: Array, may_vanish: bool) -> Array:
    """The draws that repeat earlier ones, other than their neighbour."""
    repeated = np.zeros(len(flat), bool)
    if not (needed := _run_length(signature_of(flat))):
        return repeated
    if may_vanish and (flat == flat[:, :1]).all(axis=1).any():
        needed = max(needed, 2)  # such a draw comes again by chance, but not with its neighbour
    names = np.array([hashlib.sha1(row.tobytes()).hexdigest()[:16] for row in flat])
    starts = np.flatnonzero(np.r_[True, names[1:] != names[:-1]])
    sizes, runs = np.diff(starts, append=len(flat)), names[starts].tolist()
    seen: dict[tuple[str, ...], int] = {}
    for here in range(len(runs) - needed + 1):
        first = seen.setdefault(tuple(runs[here : here + needed]), here)
        for step in range(needed if first < here else 0):
            # Repeats beyond those of the first time are rejections that came later.
            start, size = starts[here + step], sizes[here + step]
            follows = first + step + 1 == len(runs) or repeated[starts[first + step + 1]]
            repeated[start : start + (min(size, sizes[first + step]) if follows else size)] = True
    return repeated


def screen(chain: Array, periodic: bool, first: int = 0, may_vanish: bool = False) -> Screened:
    """Drop an unwritten end and a restart's repeats. Messages count draws from ``first``.

    A field is never zero by chance. Variates ``may_vanish``, so their zeros inside a chain stay.
    """
    flat, warnings = chain.reshape(len(chain), -1), []
    blank, plausible = _unwritten(flat, periodic, may_vanish)
    if blank.all():
        raise InputError("all its draws are unwritten: they hold a fill value or NaN")
    written = np.flatnonzero(~blank)
    end = written[-1] + 1
    blank[: written[0]] &= ~plausible[: written[0]]
    if blank[:end].any():
        raise InputError(
            f"draw {spans(first + np.flatnonzero(blank[:end]))} is unwritten (zeros, a fill value "
            "or NaN) inside the chain. Cut the chain there, or write those draws again"
        )
    if end < len(flat):
        warnings.append(
            f"draws {spans(first + np.arange(end, len(flat)))} at the end are unwritten (zeros, "
            "a fill value or NaN), and were dropped"
        )
    for number, row in enumerate(flat[:end]):
        if not np.abs(row).max() <= FILL:
            raise InputError(
                f"draw {first + number} has a value that is NaN, infinite or unwritten"
            )
    if (repeated := _repeats(flat[:end], may_vanish)).any():
        warnings.append(
            f"draws {spans(first + np.flatnonzero(repeated))} repeat earlier ones, as after a "
            "restart, and were dropped"
        )
    return Screened(np.flatnonzero(~repeated), warnings)


def without_zeros(signature: Array) -> Array:
    """The draws in which no entry vanishes, bar those that always do. Others agree by chance."""
    return signature[(signature[:, signature.any(axis=0)] != 0).all(axis=1)]


def require_apart(signatures: Sequence[Array], names: Sequence[str]) -> None:
    """Refuse chains that share draws: they would be fitted on what they estimate."""
    if len(signatures) < 2 or min(map(len, signatures)) == 0:
        return
    from scipy.spatial import KDTree

    moves = [_moves(signature) for signature in signatures]
    if moves[0].shape[1] >= 8:  # a common cold start does no harm
        moves = [m[(m == np.median(m, axis=1)[:, None]).mean(axis=1) <= 0.75] for m in moves]
    if needed := _run_length(np.concatenate(moves)):
        axes = _whitened(np.concatenate(moves))
        points = [
            np.hstack([(m @ axes)[k : max(k, len(m) - needed + 1 + k)] for k in range(needed)])
            for m in moves
        ]
    else:
        points = [1e9 * signature[-10:].reshape(1, -1) for signature in signatures]
        if any(
            len(signature) < 10 or not np.ptp(signature[-10:], axis=0).any()
            for signature in signatures
        ):
            return
    owner = np.repeat(np.arange(len(points)), list(map(len, points)))
    joined = np.concatenate(points)
    if needed and (width := joined.shape[1]) > SIGNATURE:  # a tree is slow in many dimensions
        joined = joined @ np.random.default_rng(0).normal(0, width**-0.5, (width, TELLING))
    tree = KDTree(joined)
    pairs = owner[tree.query_pairs(CLOSE, p=np.inf, output_type="ndarray")]
    if len(shared := pairs[pairs[:, 0] != pairs[:, 1]]):
        one, other = sorted(shared[0])
        raise InputError(
            f"{names[one]} and {names[other]} share draws; each chain must be its own run"
        )
