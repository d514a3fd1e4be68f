"""Generator variates on one chain."""

from sdcv.stages.streaming import map_chain
from sdcv.variates.recipe import COLUMNS, Recipe


def evaluate_variates(source: str, path: str) -> None:
    """Write both ladders."""
    map_chain(source, {path: COLUMNS}, Recipe, "generator variates")
