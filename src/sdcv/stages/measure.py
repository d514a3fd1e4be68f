"""Observables and basis on one chain."""

from functools import partial

from sdcv.stages.streaming import map_chain
from sdcv.variates.measurement import BASIS, OBSERVABLES, measure


def measure_chain(source: str, measurements: str, basis: str, probes: bool) -> None:
    """Write both files from one factorisation of each draw."""
    outputs = {measurements: OBSERVABLES, basis: BASIS}
    map_chain(source, outputs, lambda model: partial(measure, model, probes=probes), "measuring")
