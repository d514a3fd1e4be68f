"""``sdcv mass``."""

import argparse
import sys
from contextlib import ExitStack
from dataclasses import fields
from pathlib import Path

import numpy as np

from sdcv.cli.outputs import load_estimates, require_plottable
from sdcv.errors import InputError, StorageError
from sdcv.figures.masses import effective_mass
from sdcv.pipeline.correlator_screen import averaged, screened, to_be_fitted, together
from sdcv.pipeline.correlators import StoredDraws
from sdcv.pipeline.mass import ESTIMATORS, analysis_of, correlator_of
from sdcv.pipeline.metadata import Metadata
from sdcv.readers.correlators.files import TableOptions
from sdcv.readers.correlators.sets import read_correlator, rereadable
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


def _tell(line: str) -> None:
    print(line, file=sys.stderr)


def _of_draws(
    parts: list[StoredDraws], average_files: bool, options: MassOptions
) -> dict[str, Correlator]:
    stored = averaged(parts) if average_files else screened(together(parts))
    for caution in dict.fromkeys(stored.cautions):
        _tell(f"Warning: {caution}")
    correlator = to_be_fitted(stored, options, DEFAULT_SHAPE)
    _tell(_description(stored, correlator))
    return {"mass": correlator}


def _description(stored: StoredDraws, correlator: Correlator) -> str:
    """What is about to be fitted, so that a misreading shows."""
    first, chains = stored.chains[0].values, len(stored.chains)
    line = f"{stored.draws} draws of {np.isfinite(first[0]).sum()} τ"
    line += f" in {chains} independent chains" * (chains > 1)
    line += f", fitted as shape {correlator.shape.name}"
    line += f" with nt = {correlator.nt}" * (not correlator.shape.is_open)
    line += f" and the step {correlator.step:g}" * (correlator.step != 1)
    if not (correlator.shape.is_fermion or first[:, 1::2].any()):
        line += "\nWarning: every second value is 0. If those are imaginary parts, leave them out"
    return line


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
    table = TableOptions(arguments.columns, tuple(arguments.where))
    if len({path.resolve() for path in arguments.files}) < len(arguments.files):
        raise InputError("a file is listed twice, which would count its draws twice")
    with ExitStack() as stack:
        files = {path: stack.enter_context(rereadable(path)) for path in arguments.files}
        if not any(map(_is_ours, files.values())):
            parts = read_correlator(files, reading, table, _tell)
            correlators = _of_draws(parts, arguments.average_files, options)
        elif (
            len(files) > 1
            or (reading, table) != (Reading(), TableOptions())
            or arguments.average_files
        ):
            raise InputError("give one file of estimates alone, without options for reading draws")
        else:
            correlators = _of_estimates(files[arguments.files[0]], options)
    fits = list(map(fit_mass, correlators.values()))
    for label, fit in zip(correlators, fits, strict=True):
        print(f"{label}: {fit.text(as_flags=True)}")
    if arguments.plot:
        write_figure(effective_mass(analysis_of(correlators, fits)), arguments.plot)
