"""The names of the bosonic ensembles."""

import re

from sdcv.errors import InputError
from sdcv.models.oscillator import Oscillator
from sdcv.models.parameters import MASS_RANGE, checked_positive
from sdcv.models.scalar import Scalar
from sdcv.storage.keys import parse_size, spelt

QUARTIC_RANGE = (0.0, 1e3)
SPACING_RANGE = (1e-3, 4.0)
SITES_RANGE = (4, 8192)


def bosonic_key(model: Scalar | Oscillator) -> str:
    """``L20x20_lambda0.5_msq0.1`` for φ⁴ theory, ``N64_lambda24_a0.125`` for the oscillator."""
    if isinstance(model, Oscillator):
        return f"N{model.sites}_lambda{spelt(model.quartic)}_a{spelt(model.spacing)}"
    size = "x".join(map(str, model.shape))
    return f"L{size}_lambda{spelt(model.quartic)}_msq{spelt(model.mass2)}"


def _parse(key: str) -> Scalar | Oscillator:
    if match := re.fullmatch(r"L([^_]+)_lambda([^_]+)_msq([^_]+)", key):
        mass2 = checked_positive("mass2", float(match[3]), MASS_RANGE)
        return Scalar(
            parse_size(match[1]), mass2, checked_positive("quartic", float(match[2]), QUARTIC_RANGE)
        )
    if match := re.fullmatch(r"N([0-9]+)_lambda([^_]+)_a([^_]+)", key):
        return Oscillator(
            int(checked_positive("sites", int(match[1]), SITES_RANGE)),
            checked_positive("spacing", float(match[3]), SPACING_RANGE),
            checked_positive("quartic", float(match[2]), QUARTIC_RANGE),
        )
    raise InputError("the form is like L20x20_lambda0.5_msq0.1 or N64_lambda24_a0.125")


def parse_bosonic_key(key: str) -> Scalar | Oscillator:
    """The inverse of ``bosonic_key``. Any other spelling is refused, and told the right one."""
    try:
        model = _parse(key)
    except ValueError as error:
        raise InputError(f"bad ensemble key {key}: {error}") from None
    if bosonic_key(model) != key:
        raise InputError(f"bad ensemble key {key}: write it as {bosonic_key(model)}")
    return model
