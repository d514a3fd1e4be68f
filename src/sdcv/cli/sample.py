"""``sdcv sample``."""

import argparse
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from sdcv.api.inputs import whole
from sdcv.api.models import LARGEST_SEED
from sdcv.cli.outputs import require_writable
from sdcv.cli.theories import stated_theory
from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.pipeline.durations import notice_of, sampling_seconds
from sdcv.pipeline.sample import new_chain
from sdcv.sampling.chain import Chain
from sdcv.sampling.progress import slices
from sdcv.statistics.limits import MAX_DRAWS, require_room
from sdcv.storage.netcdf import write_chain
from sdcv.storage.npy import write_npy
from sdcv.theories.costs import SAMPLE
from sdcv.theories.protocol import Theory, attrs_of


def _write(fields: Array, chain: Chain, theory: Theory, options: argparse.Namespace) -> None:
    path: Path = options.output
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


@contextmanager
def _termination_as_exit() -> Iterator[None]:
    """SIGTERM, which a batch system sends at a time limit, would skip every ``finally``."""
    usual = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)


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
    try:
        with _termination_as_exit():
            for part in slices(draws, 1, "sampling"):
                fields[part], done = chain.draw(1), part.stop
    finally:
        if done == draws or (done and not path.exists()):
            _write(fields[:done], chain, theory, options)
            print(f"wrote {done} draws to {path}")
