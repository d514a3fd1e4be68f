"""The pipeline's stages from file to file: what the rules call."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Files:
    """A job's paths, for a function that writes its outputs itself."""

    outputs: Sequence[str]
    attrs: Mapping[str, Any]
    """What each output must record."""
    unread: Sequence[str] = ()
    """The inputs that were not opened."""
