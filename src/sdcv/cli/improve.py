"""``sdcv improve``."""

from __future__ import annotations

import argparse
import sys
from dataclasses import asdict
from pathlib import Path

from sdcv.api.files import ending_of, save
from sdcv.api.inputs import require_distinct
from sdcv.api.results import fingerprint
from sdcv.cli.diagnosis import likely_cause
from sdcv.cli.outputs import require_writable
from sdcv.deferred import xr
from sdcv.errors import InputError, ZeroMeanError
from sdcv.lattice.arrays import Array
from sdcv.pipeline.check import WrongActionError, check
from sdcv.pipeline.datasets import block_of
from sdcv.pipeline.in_memory import estimate_all, measure_all, require_feasible
from sdcv.statistics.formatting import with_error
from sdcv.storage.images import FORMATS, write_figure
from sdcv.storage.readers.chains import Reading, read_chains, recorded_parameters
from sdcv.storage.readers.layout import Layout
from sdcv.theories.keys import parse_size
from sdcv.theories.thirring.identities import suggested_coupling
from sdcv.theories.thirring.theory import ThirringTheory


def _model(options: argparse.Namespace) -> ThirringTheory:
    """From the options, and from our own files for those that are left out."""
    recorded = next(filter(None, [recorded_parameters(path) for path in options.files]), None)
    given = {name: getattr(options, name) for name in ("size", "g2", "mass")}
    missing = [f"--{name}" for name, value in given.items() if value is None]
    if missing and not recorded:
        raise InputError(
            f"{options.files[0]} does not record its parameters: give {', '.join(missing)}"
        )
    values = {n: v for n, v in recorded.attrs.items() if n != "key"} if recorded else {}
    if (size := given.pop("size")) is not None:
        values["nt"], values["nx"] = parse_size(size)
    return ThirringTheory(**values | {name: v for name, v in given.items() if v is not None})


def _read(files: list[Path], model: ThirringTheory, reading: Reading) -> tuple[list[Array], Layout]:
    read = [read_chains(path, model, reading) for path in files]
    chains = [chain for found, _ in read for chain in found]
    names = [str(path) for path, (found, _) in zip(files, read, strict=True) for _ in found]
    require_distinct(chains, names)
    return chains, read[0][1]


def _check_options(options: argparse.Namespace) -> None:
    if options.skip < 0:
        raise InputError(f"--skip must be zero or more, not {options.skip}")
    Layout.parse(options.layout)
    ending_of(options.output)
    require_writable(options.output, options.files)
    if options.plot:
        if options.plot.suffix.lower() not in FORMATS:
            raise InputError(f"{options.plot}: the name must end in {', '.join(FORMATS)}")
        require_writable(options.plot, options.files)


def _print(result: xr.Dataset) -> None:
    from sdcv.study.analysis.masses import fermion_mass

    def shown(data: xr.Dataset, name: str) -> str:
        return with_error(data[name].item(), data[f"{name}_error"].item())

    def row(label: object, data: xr.Dataset, prefix: str = "") -> str:
        raw, mean, gain = (shown(data, prefix + name) for name in ("raw_mean", "mean", "gain"))
        return f"{label:>10} {raw:>17} {mean:>17} {gain:>11}"

    print(f"{'tau':>10} {'raw C(tau)':>17} {'improved':>17} {'gain':>11}")
    for tau in result["tau"].values:
        print(row(tau, result.sel(tau=tau)))
    if "condensate_mean" in result:
        print(row("condensate", result, "condensate_"))
    print(
        f"median gain: {shown(result, 'median_gain')} ({result.attrs['method']}, "
        f"{result.attrs['n_parameters']} parameters per tau)"
    )
    for which in ("raw", "improved"):
        fit = fermion_mass(result, which)
        mass = with_error(fit.value, fit.statistical)
        print(f"fermion mass, {which}: {mass}, window spread {fit.spread:.2g}")


def improve(options: argparse.Namespace) -> None:
    """Read, test the identities, estimate, write and print."""
    _check_options(options)
    model = _model(options)
    reading = Reading(options.layout, options.time_first, options.variable, options.skip)
    chains, layout = _read(options.files, model, reading)
    require_feasible(model, list(map(len, chains)), options.method)
    lengths = " + ".join(str(len(chain)) for chain in chains)
    print(f"{model.key}: measuring {lengths} draws", file=sys.stderr)
    measured = measure_all(model, chains, progress=True)
    try:
        checked = check(model, measured, measured)
    except WrongActionError as error:
        advice = likely_cause(model, chains, layout, suggested_coupling(model, block_of(measured)))
        raise ZeroMeanError(f"{error}. {advice} Nothing was written.") from None
    print("the Schwinger-Dyson identities hold; fitting", file=sys.stderr)
    estimates = estimate_all(model, chains, measured, options.method, progress=True).assign_attrs(
        fingerprint=fingerprint(chains),
        seed="none",
        sources=[path.name for path in options.files],
        settings=asdict(reading),
    )
    for dataset in (checked, estimates):
        if "warning" in dataset.attrs:
            print(f"Warning: {dataset.attrs['warning']}", file=sys.stderr)

    from sdcv.pipeline.summary import summarize  # pyerrors takes seconds to import
    from sdcv.study.figures.paper import correlator

    result = estimates.assign(summarize(estimates))
    save(result, options.output)
    if options.plot:
        write_figure(correlator(result.assign_attrs(draws=sum(map(len, chains)))), options.plot)
    _print(result)
