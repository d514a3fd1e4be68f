"""Figures as files."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from sdcv.deferred import Figure
from sdcv.storage.atomic import PathLike, writing

FORMATS: dict[str, dict[str, Any]] = {
    ".png": {"Software": "sdcv"},
    ".pdf": {"CreationDate": None, "Creator": "sdcv"},
    ".svg": {"Date": None, "Creator": "sdcv"},
}
"""Each ending, with metadata that names sdcv and leaves out the time of writing."""


def write_figure(figure: Figure, path: PathLike) -> None:
    """Save in the format that the name ends with."""
    suffix = Path(path).suffix.lower()
    with writing(path) as partial:
        figure.savefig(partial, format=suffix[1:], dpi=200, metadata=FORMATS[suffix])
    figure.set_layout_engine("none")  # its other formats keep this layout, which is slow to find
