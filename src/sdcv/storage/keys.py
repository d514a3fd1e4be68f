"""The name of an ensemble, and the seeds that follow from it."""

import hashlib
import re
from decimal import Decimal

from sdcv.errors import InputError
from sdcv.models.parameters import Parameters, checked_extent

EXAMPLE = "L16x16_gsq0.8_m0.05"


def spelt(number: float) -> str:
    """A number's one spelling: its shortest decimal, with no exponent and no trailing zero."""
    return format(Decimal(repr(float(number))).normalize(), "f")


def parse_size(text: object) -> tuple[int, int]:
    """``"16x12"`` gives (nt, nx) = (16, 12)."""
    match = re.fullmatch(r"\s*([0-9]{1,9})\s*[xX×]\s*([0-9]{1,9})\s*", str(text))
    if not match:
        raise InputError(f"a size is written <nt>x<nx>, like 16x16, not {text!r}")
    return checked_extent("nt", int(match[1])), checked_extent("nx", int(match[2]))


def key_of(model: Parameters) -> str:
    """``L<nt>x<nx>_gsq<g²>_m<mass>``."""
    return f"L{model.nt}x{model.nx}_gsq{spelt(model.g2)}_m{spelt(model.mass)}"


def parse_key(key: str) -> Parameters:
    """The inverse of ``key_of``. Any other spelling is refused, and told the right one."""
    match = re.fullmatch(r"L([^_]+)_gsq([^_]+)_m([^_]+)", key)
    try:
        if not match:
            raise InputError(f"the form is L<nt>x<nx>_gsq<g²>_m<mass>, like {EXAMPLE}")
        model = Parameters(*parse_size(match[1]), float(match[2]), float(match[3]))
    except ValueError as error:
        raise InputError(f"bad ensemble key {key}: {error}") from None
    if key_of(model) != key:
        raise InputError(f"bad ensemble key {key}: write it as {key_of(model)}")
    return model


def chain_entropy(seed: int, key: str, chain: int) -> int:
    """The seed of one chain: a hash of the study's seed, the key and the chain's number."""
    return int.from_bytes(hashlib.sha256(f"{seed}/{key}/{chain}".encode()).digest()[:16], "big")
