"""``sdcv improve``."""

import argparse
import sys
from dataclasses import asdict
from pathlib import Path

import xarray as xr

from sdcv.api.files import ending_of, save
from sdcv.api.inputs import require_distinct
from sdcv.api.results import fingerprint
from sdcv.arrays import Array
from sdcv.cli.diagnosis import likely_cause
from sdcv.cli.outputs import require_writable
from sdcv.errors import InputError, ZeroMeanError
from sdcv.estimators.identities import WrongActionError, check_identities, suggested_coupling
from sdcv.estimators.in_memory import estimate, measure_chains, require_feasible
from sdcv.formatting import with_error
from sdcv.models.parameters import Parameters
from sdcv.storage.foreign.chains import Reading, read_chains, recorded_parameters
from sdcv.storage.foreign.layout import Layout
from sdcv.storage.images import FORMATS, write_figure
from sdcv.storage.keys import key_of, parse_size


def _model(options: argparse.Namespace) -> Parameters:
    """From the options, and from our own files for those that are left out."""
    recorded = next(filter(None, [recorded_parameters(path) for path in options.files]), None)
    given = {name: getattr(options, name) for name in ("size", "g2", "mass")}
    missing = [f"--{name}" for name, value in given.items() if value is None]
    if missing and not recorded:
        raise InputError(
            f"{options.files[0]} does not record its parameters: give {', '.join(missing)}"
        )
    values = asdict(recorded) if recorded else {}
    if (size := given.pop("size")) is not None:
        values["nt"], values["nx"] = parse_size(size)
    return Parameters(**values | {name: v for name, v in given.items() if v is not None})


def _read(files: list[Path], model: Parameters, reading: Reading) -> tuple[list[Array], Layout]:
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
    from sdcv.analysis.masses import fermion_mass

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
    require_feasible(model, chains, options.method)
    lengths = " + ".join(str(len(chain)) for chain in chains)
    print(f"{key_of(model)}: measuring {lengths} draws", file=sys.stderr)
    measured = measure_chains(model, chains, probes=True, progress=True)
    try:
        check = check_identities(measured, measured)
    except WrongActionError as error:
        advice = likely_cause(model, chains, layout, suggested_coupling(measured))
        raise ZeroMeanError(f"{error}. {advice} Nothing was written.") from None
    print("the Schwinger-Dyson identities hold; fitting", file=sys.stderr)
    estimates = estimate(chains, measured, options.method, progress=True).assign_attrs(
        key=key_of(model),
        fingerprint=fingerprint(chains),
        seed="none",
        sources=[path.name for path in options.files],
        settings=asdict(reading),
    )
    for dataset in (check, estimates):
        if "warning" in dataset.attrs:
            print(f"Warning: {dataset.attrs['warning']}", file=sys.stderr)

    from sdcv.analysis.gains import summarize  # pyerrors takes seconds to import
    from sdcv.figures.paper import correlator

    result = estimates.assign(summarize(estimates))
    save(result, options.output)
    if options.plot:
        write_figure(correlator(result.assign_attrs(draws=sum(map(len, chains)))), options.plot)
    _print(result)
