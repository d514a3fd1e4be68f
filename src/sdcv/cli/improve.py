"""``sdcv improve``."""

from __future__ import annotations

import argparse
import os
import sys
from dataclasses import asdict, fields
from pathlib import Path

from sdcv.api.files import ending_of, write_estimates
from sdcv.api.inputs import ensemble_attrs, whole
from sdcv.cli.diagnosis import Input
from sdcv.cli.main import AlreadyShown
from sdcv.cli.outputs import require_plottable, require_writable
from sdcv.deferred import xr
from sdcv.figures.ensemble import ensemble
from sdcv.figures.text import completed, table_of
from sdcv.pipeline.check import WrongActionError, check
from sdcv.pipeline.datasets import warned, warnings_of
from sdcv.pipeline.in_memory import (
    chosen_observable,
    estimate_all,
    measure_all,
    require_feasible,
    working_bytes,
)
from sdcv.pipeline.measurements import Measurements
from sdcv.pipeline.screen import fingerprint, require_apart, signature_of
from sdcv.pipeline.workers import Workers
from sdcv.readers.chains import Draws, read_source, recorded_key
from sdcv.readers.form import Reading
from sdcv.readers.sources import expanded, sources_of
from sdcv.statistics.limits import machine_bytes
from sdcv.storage.images import write_figure
from sdcv.theories.protocol import Theory
from sdcv.theories.registry import THEORIES, described, theory_of


def _tell(line: str) -> None:
    print(line, file=sys.stderr)


def _theory(options: argparse.Namespace) -> Theory:
    """From the options, and from our own files for those that are left out."""
    values = {name: value for name, value in vars(options).items() if value is not None}
    if key := recorded_key(expanded(options.files)):
        recorded = theory_of(key)
        name = next(name for name, kind in THEORIES.items() if type(recorded) is kind)
        known = recorded.attrs | {"theory": name, "size": "{nt}x{nx}".format(**recorded.attrs)}
        for choice in recorded.required:  # like --kappa for a recorded mass
            if values.keys() & set(choice):
                known = {option: known[option] for option in known if option not in choice}
        values = known | values
    absent = str(options.files[0]).replace("{", "{{").replace("}", "}}")
    return described(values, absent + " does not record its parameters: give {}", "--")


def _read(files: list[Path], theory: Theory, reading: Reading) -> list[Draws]:
    sources = sources_of(files, theory.shape, reading)
    chains = [chain for source in sources for chain in read_source(source, theory, reading)]
    require_apart(
        [signature_of(c.fields, theory.invariants) for c in chains], [c.name for c in chains]
    )
    return chains


def _cores(wanted: int | None, working: float) -> int:
    every = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    return max(1, min(wanted or every, int(machine_bytes() / 2 / working)))


def _estimates(
    options: argparse.Namespace, given: Input, observable: str, draws: list[Draws]
) -> xr.Dataset:
    theory, chains = given.theory, given.chains
    cores = _cores(options.cores, working_bytes(theory, options.method, observable))
    measured = measure_all(theory, chains, workers=Workers(cores, "measuring"))
    if all(d.numbers is not None for d in draws):
        measured = [
            m | Measurements({"configuration": d.numbers}, m.draws)
            for m, d in zip(measured, draws, strict=True)
        ]
    try:
        checked = check(theory, measured, measured)
        _tell("the Schwinger-Dyson identities hold; fitting")
        estimates = estimate_all(
            theory, chains, measured, options.method, observable, Workers(cores, "variates")
        )
    except WrongActionError as error:
        _tell(f"Error: {error}. Nothing was written.\nLooking for the cause; Ctrl-C skips this.")
        _tell(
            given.likely_cause([chain.block(with_basis=True) for chain in measured], Workers(cores))
        )
        raise AlreadyShown from None
    unsaid = not options.time_first and any(d.foreign for d in draws)
    if unsaid and (note := given.assumed_convention()):
        _tell(note)
    estimates = completed(estimates)
    for line in (*warnings_of(checked), *warnings_of(estimates)):
        _tell(f"Warning: {line}")
    estimates = warned(
        estimates, *warnings_of(checked), *(line for d in draws for line in d.warnings)
    )
    return estimates.assign_attrs(fingerprint=fingerprint(chains), seed="none")


def improve(options: argparse.Namespace) -> None:
    """Read, test the identities, estimate, write and print."""
    reading = Reading(**{field.name: getattr(options, field.name) for field in fields(Reading)})
    attrs = ensemble_attrs(options.ensemble)
    if options.cores is not None:
        whole("--cores", options.cores, 1, 4096)
    if options.output:
        ending_of(options.output)
        require_writable(options.output, expanded(options.files), options.force)
    if options.plot:
        require_plottable(options.plot, options.files, options.force)
    theory = _theory(options)
    observable = chosen_observable(theory, options.method, options.observable)
    draws = _read(options.files, theory, reading)
    lengths = [len(chain.fields) for chain in draws]
    require_feasible(theory, lengths, options.method, observable)
    for chain in draws:
        for line in chain.notes:
            _tell(line)
    shown = (
        " + ".join(map(str, lengths))
        if len(lengths) < 9
        else f"{len(lengths)} chains, {sum(lengths)}"
    )
    _tell(f"{theory.key}: measuring {shown} draws")
    given = Input(
        theory,
        reading,
        [chain.fields for chain in draws],
        lambda *how: [chain.fields for chain in _read(options.files, *how)],
    )
    result = _estimates(options, given, observable, draws).assign_attrs(
        attrs, sources=[path.name for path in options.files[:1000]], settings=asdict(reading)
    )
    if options.output:
        write_estimates(result, options.output)
    if options.plot:
        write_figure(ensemble(result), options.plot)
    print(*table_of(result), sep="\n")
