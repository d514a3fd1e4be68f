"""Accidents in users' draws: unwritten ones, repeats from a restart, and chains that overlap."""

import hashlib
import math
from collections.abc import Callable, Sequence

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.lattice.fields import FieldKind, FieldSpace, real_numbers

SIGNATURE = 24
"""How many of a draw's numbers are kept to know it again by."""
TELLING = 12
"""So many independent numbers never agree by chance."""
CLOSE = 0.05
"""Numbers agree within this share of their scatter, which is more than half precision rounds."""
FILL = 1e30
"""Anything larger is a file format's fill value."""
FEW_VALUES = 64
"""Draws that take no more values than this are discrete, and repeat by chance."""


class UnwrittenDrawsError(InputError):
    """Inside a chain, where they cannot just be dropped."""

    def __init__(self, draws: str) -> None:
        self.finding = f"draw {draws} is unwritten (zeros, a fill value or NaN) inside the chain"
        super().__init__(f"{self.finding}. Cut the chain there, or write those draws again")


def _flat(chain: Array) -> Array:
    """(draw, number), as real numbers."""
    return (real_numbers(chain) if chain.dtype.kind == "c" else chain).reshape(len(chain), -1)


def spans(numbers: Array) -> str:
    """Like ``3 to 7, 12``."""
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1)
    texts = [f"{run[0]} to {run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs]
    return ", ".join(texts[:5]) + (f" and {len(texts) - 5} more stretches" if texts[5:] else "")


def signature_of(draws: Array, invariants: Callable[[Array], Array] = real_numbers) -> Array:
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


def _unwritten(flat: Array, space: FieldSpace) -> tuple[Array, Array]:
    """Which draws are wholly or partly blank, and which of them could be a cold start."""
    size, voids, zeros, same = flat.shape[1], [], [], []
    for block in np.array_split(flat, 1 + flat.size // 2**18):
        voids.append((np.isnan(block) | (np.isfinite(block) & (np.abs(block) > FILL))).sum(axis=1))
        zeros.append((block == 0).sum(axis=1))
        same.append((block == block[:, :1]).all(axis=1))
    void, zero, constant = map(np.concatenate, (voids, zeros, same))
    if space.kind is FieldKind.ISING:
        return zero > 0, zero == 0
    blank = void >= min(size, 4)
    usable = ~constant & ~blank
    if size < 4 or not usable.any():
        return blank, ~blank
    if space.kind is FieldKind.ANGLE or len(np.unique(signature_of(flat)[usable])) > FEW_VALUES:
        usual = np.median(zero[usable])  # a fixed gauge has zeros in every draw
        empty = constant | (zero > usual + 3 + 6 * math.sqrt(usual))
        only_at_the_end = empty[empty.argmax() :].all()
        if only_at_the_end or not space.may_vanish:
            blank |= empty
    return blank, (void == 0) & (np.abs(flat[:, 0]) < 7)


def repeats(chain: Array, may_vanish: bool) -> Array:
    """Which draws repeat earlier ones, other than their neighbour."""
    flat = _flat(chain)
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


def written_length(chain: Array, space: FieldSpace, first: int) -> int:
    """How many draws stand before any unwritten end. Unwritten ones inside it are refused.

    Messages count draws from ``first``.
    """
    flat = _flat(chain)
    blank, could_be_cold = _unwritten(flat, space)
    if blank.all():
        raise InputError("all its draws are unwritten: they hold a fill value or NaN")
    written = np.flatnonzero(~blank)
    end = int(written[-1]) + 1
    blank[: written[0]] &= ~could_be_cold[: written[0]]
    if blank[:end].any():
        raise UnwrittenDrawsError(spans(first + np.flatnonzero(blank[:end])))
    for number, row in enumerate(flat[:end]):
        if not np.abs(row).max() <= FILL:
            raise InputError(
                f"draw {first + number} has a value that is NaN, infinite or unwritten"
            )
    return end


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
