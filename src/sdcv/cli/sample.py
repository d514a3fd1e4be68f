"""``sdcv sample``."""

import argparse
import itertools
import sys
import uuid
from contextlib import suppress
from pathlib import Path

import numpy as np

from sdcv.api.inputs import whole
from sdcv.api.models import LARGEST_SEED
from sdcv.cli.outputs import require_writable
from sdcv.cli.theories import stated_theory
from sdcv.errors import InputError, StorageError
from sdcv.lattice.arrays import Array
from sdcv.pipeline.durations import notice_of, sampling_seconds
from sdcv.pipeline.sample import new_chain
from sdcv.sampling.chain import Chain
from sdcv.sampling.progress import slices
from sdcv.signals import on_stop
from sdcv.statistics.limits import MAX_DRAWS, require_room
from sdcv.storage.atomic import disk_errors
from sdcv.storage.netcdf import write_chain
from sdcv.storage.npy import write_npy
from sdcv.theories.costs import SAMPLE
from sdcv.theories.protocol import Theory, attrs_of


def _write(
    path: Path, fields: Array, chain: Chain, theory: Theory, options: argparse.Namespace
) -> None:
    if path.suffix.lower() == ".npy":
        write_npy(fields, path)
        return
    attrs = attrs_of(theory) | {"seed": options.seed, "chain_number": options.chain}
    attrs |= {
        "sampler": chain.kernel.name,
        "thinning": chain.thinning,
        "acceptance": chain.acceptance,
    }
    with write_chain(path, theory.space.columns, len(fields), attrs) as writer:
        writer.append({theory.space.name: fields})


class _Stop:
    """A signal handler that ends the sampling, once. After that, signals wait for the writing."""

    def __init__(self) -> None:
        self.is_sampling = True

    def __call__(self, number: int) -> None:
        if self.is_sampling:
            self.is_sampling = False
            sys.exit(128 + number)


def _claimed(path: Path) -> Path:
    """Take the first free name of ``run.nc``, ``run_2.nc`` and so on, so that no other run can."""
    others = (path.with_stem(f"{path.stem}_{number}") for number in itertools.count(2))
    for candidate in itertools.chain([path], others):
        with suppress(FileExistsError):
            candidate.touch(exist_ok=False)
            break
    return candidate


def _keep(fields: Array, chain: Chain, theory: Theory, options: argparse.Namespace) -> Path:
    """Write the draws, and return where. Only a finished run with --force replaces a file."""
    wanted: Path = options.output
    own = wanted.with_name(f".{uuid.uuid4().hex[:12]}{wanted.suffix}")
    try:
        _write(own, fields, chain, theory, options)
    except StorageError as error:
        raise StorageError(str(error).replace(str(own), str(wanted))) from None
    with disk_errors(wanted):
        replaces = options.force and len(fields) == options.draws
        path = own.replace(wanted if replaces else _claimed(wanted))
    with suppress(OSError):  # the terminal may have gone
        why = "" if path == wanted else f", since {wanted} holds another run"
        print(f"wrote {len(fields)} draws to {path}{why}", flush=True)
    return path


def sample(options: argparse.Namespace) -> None:
    """Sample a chain, and write it. If the run is stopped, the draws so far are written."""
    draws, path = whole("--draws", options.draws, 1, MAX_DRAWS), options.output
    whole("--seed", options.seed, 0, LARGEST_SEED)
    whole("--chain", options.chain, 0, LARGEST_SEED)
    if path.suffix.lower() not in (".nc", ".npy"):
        raise InputError(f"{path}: the name must end in .nc or .npy")
    if path.is_file() and not options.force:
        raise InputError(f"{path} exists; choose another name, or replace it with --force")
    require_writable(path, [], force=True)
    theory = stated_theory(options)
    needed = draws * theory.space.bytes_per_draw + theory.costs.of(SAMPLE).working_bytes
    require_room(
        needed, f"sampling {draws} draws of {theory.key}", "take fewer, or use the workflow"
    )
    if notice := notice_of(sampling_seconds(theory, draws)):
        print(notice, file=sys.stderr, flush=True)
    print(f"{theory.key}: warming up, and sampling {draws} draws", file=sys.stderr)
    chain, done = new_chain(theory, options.seed, options.chain), 0
    fields = np.empty((draws, *theory.space.shape), theory.space.dtype)
    with on_stop(stop := _Stop()):
        try:
            for part in slices(draws, 1, "sampling"):
                fields[part], done = chain.draw(1), part.stop
            stop.is_sampling = False  # a signal at the start of `finally` would skip the rest
        finally:
            stop.is_sampling = False
            written = _keep(fields[:done], chain, theory, options) if done else path
    if written != path:
        raise StorageError(f"{path} appeared during this run, whose draws are in {written}")
