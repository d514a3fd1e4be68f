"""``sdcv mass``."""

import argparse
import sys
from dataclasses import fields
from pathlib import Path

from sdcv.cli.outputs import load_estimates, require_plottable
from sdcv.errors import InputError, StorageError
from sdcv.figures.masses import effective_mass
from sdcv.pipeline.correlators import screened
from sdcv.pipeline.mass import ESTIMATORS, analysis_of, correlator_of
from sdcv.pipeline.metadata import Metadata
from sdcv.readers.correlators import read_correlator
from sdcv.readers.form import Reading
from sdcv.statistics.mass.average import fit_mass
from sdcv.statistics.mass.correlator import Correlator, MassOptions
from sdcv.statistics.mass.shapes import MassShape
from sdcv.storage.images import write_figure
from sdcv.storage.netcdf import FileInUseError, NewerFormatError, open_file
from sdcv.storage.results import stale_mark, warnings_beside

DEFAULT_SHAPE = MassShape("boson")


def _is_ours(path: Path) -> bool:
    try:
        with open_file(path):
            return True
    except (FileInUseError, NewerFormatError):
        raise
    except StorageError:
        return False


def _of_estimates(path: Path, options: MassOptions) -> dict[str, Correlator]:
    estimates = load_estimates(path)
    known = Metadata.of(estimates.attrs)
    if mark := stale_mark(path):
        print(f"Warning: {mark}{path}", file=sys.stderr)
    for caution in warnings_beside(path):
        print(f"Warning: {caution}", file=sys.stderr)
    return {
        f"{known.particle} mass, {which}".strip(): correlator_of(estimates, which, options)
        for which in ESTIMATORS
    }


def _of_draws(paths: list[Path], reading: Reading, options: MassOptions) -> dict[str, Correlator]:
    draws = [chain for path in paths for chain in read_correlator(path, reading)]
    chains, cautions = screened(draws)
    notes = [note for chain in draws for note in chain.notes]
    for line in dict.fromkeys([*notes, *(f"Warning: {caution}" for caution in cautions)]):
        print(line, file=sys.stderr)
    correlator = options.applied(chains, shape=DEFAULT_SHAPE)
    print(
        f"{sum(map(len, chains))} draws of {chains[0].shape[1]} τ, fitted as shape "
        f"{correlator.shape.name}",
        file=sys.stderr,
    )
    return {"mass": correlator}


def mass(arguments: argparse.Namespace) -> None:
    """Read draws or estimates, fit them, print and plot."""
    options = MassOptions(
        **{field.name: getattr(arguments, field.name) for field in fields(MassOptions)}
    )
    reading = Reading(
        variable=arguments.variable, skip=arguments.skip, header_lines=arguments.header_lines
    )
    if arguments.plot:
        require_plottable(arguments.plot, arguments.files, arguments.force)
    if not any(map(_is_ours, arguments.files)):
        correlators = _of_draws(arguments.files, reading, options)
    elif len(arguments.files) > 1 or reading != Reading():
        raise InputError(
            "give one file of estimates alone, without --variable, --skip or --header-lines"
        )
    else:
        correlators = _of_estimates(arguments.files[0], options)
    fits = list(map(fit_mass, correlators.values()))
    for label, fit in zip(correlators, fits, strict=True):
        print(f"{label}: {fit.text(as_flags=True)}")
    if arguments.plot:
        write_figure(effective_mass(analysis_of(correlators, fits)), arguments.plot)
