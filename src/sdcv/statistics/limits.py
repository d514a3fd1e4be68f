"""How few and how many draws an ensemble may have."""

from collections.abc import Sequence

from sdcv.errors import InputError

MIN_DRAWS = 20
MIN_CHAIN_DRAWS = 10
MAX_CHAINS = 1000
MAX_DRAWS = 10_000_000


def require_draws(lengths: Sequence[int]) -> None:
    """Raise InputError unless chains of these lengths can be fitted and analysed."""
    if sum(lengths) < MIN_DRAWS:
        raise InputError(f"too few draws: {sum(lengths)}, where at least {MIN_DRAWS} are needed")
    if min(lengths) < MIN_CHAIN_DRAWS:
        raise InputError(
            f"too few draws: a chain has {min(lengths)}, where each needs {MIN_CHAIN_DRAWS}"
        )
    if len(lengths) > MAX_CHAINS:
        raise InputError(f"{len(lengths)} chains are past the limit of {MAX_CHAINS}")
    if sum(lengths) > MAX_DRAWS:
        raise InputError(f"{sum(lengths)} draws are past the limit of {MAX_DRAWS}")
