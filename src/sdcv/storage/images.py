"""Figures as files."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

from sdcv.deferred import Figure, mpl
from sdcv.storage.atomic import PathLike, writing

FORMATS: dict[str, dict[str, Any]] = {
    ".png": {"Software": "sdcv"},
    ".pdf": {"CreationDate": None, "Creator": "sdcv"},
    ".svg": {"Date": None, "Creator": "sdcv"},
}
"""Each ending, with metadata that names sdcv and leaves out the time of writing."""


SAVING: dict[Any, Any] = {"pdf.fonttype": 42, "svg.hashsalt": "sdcv"}
"""Fonts that journals accept, and names inside an SVG that are the same every time."""


def _fix_layout(figure: Figure) -> None:
    """The layout's last digits vary from run to run, and the names inside an SVG follow them."""
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    for axes in figure.axes:
        left, bottom, width, height = (round(side, 6) for side in axes.get_position().bounds)
        axes.set_position((left, bottom, width, height))


def write_figure(figure: Figure, path: PathLike) -> None:
    """Save in the format that the name ends with."""
    suffix = Path(path).suffix.lower()
    content = io.BytesIO()  # Matplotlib's PDF writer hides a full disk behind an error of its own
    with mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(SAVING)
        if suffix == ".svg":
            _fix_layout(figure)
        figure.savefig(content, format=suffix[1:], dpi=200, metadata=FORMATS[suffix])
    with writing(path) as partial:
        partial.write_bytes(content.getvalue())
    figure.set_layout_engine("none")  # its other formats keep this layout, which is slow to find
