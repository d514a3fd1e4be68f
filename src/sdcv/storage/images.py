"""Figures as files."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from sdcv.storage.atomic import PathLike, writing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS: dict[str, dict[str, Any]] = {
    ".png": {},
    ".pdf": {"CreationDate": None},
    ".svg": {"Date": None},
}
"""Each ending, with the metadata that keeps the time of writing out of the file."""


def write_figure(figure: "Figure", path: PathLike) -> None:
    """Save in the format that the name ends with."""
    suffix = Path(path).suffix.lower()
    with writing(path) as partial:
        figure.savefig(partial, format=suffix[1:], dpi=200, metadata=FORMATS[suffix])
