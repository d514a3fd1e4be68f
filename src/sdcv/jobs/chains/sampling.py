"""A sampled chain into its file. The job compares the file with the request, and only ever adds."""

import itertools
import json
import time
from collections.abc import Iterator

import numpy as np

from sdcv.errors import StorageError
from sdcv.jobs.chains.inspection import inspect_chain
from sdcv.jobs.requests import Request
from sdcv.lattice.arrays import Array
from sdcv.pipeline.sample import continued_chain, new_chain
from sdcv.sampling.chain import Chain
from sdcv.sampling.progress import Tell, slices
from sdcv.statistics.autocorrelation import integrated_time
from sdcv.storage.chains import IMPORTED, StoredChain, holding, move, set_aside
from sdcv.storage.checkpoints import Checkpoint, DamagedCheckpointError
from sdcv.storage.netcdf import open_file, write_chain
from sdcv.storage.receipts import write_receipt
from sdcv.theories.protocol import attrs_of

CHECKPOINT_SECONDS = 10.0
BLOCK_NUMBERS = 2**20


def clear_surplus(request: Request, tell: Tell) -> None:
    """The first chain's job moves aside chains of another origin that no job will look at."""
    ensemble = request.ensemble
    if request.number == min(ensemble.lengths):
        for path in request.path.parent.glob("chain_[0-9][0-9][0-9].nc"):
            if int(path.name[6:9]) not in ensemble.lengths:
                chain = StoredChain.at(path)
                if chain.origin != ensemble.origin or ensemble.sources:
                    tell(set_aside(chain))


def _claim(request: Request, tell: Tell) -> tuple[StoredChain | None, bool]:
    """The stored chain of the request's origin, put in its place, and whether it was there."""
    origin, key = request.ensemble.origin, request.ensemble.theory.key
    if request.path.exists():
        stored = StoredChain.at(request.path)
        if stored.attrs.get("key") != key:
            raise StorageError(
                f"{stored.path} is a chain of {stored.attrs.get('key')}. Move it away"
            )
        if stored.origin == origin:
            return stored, True
        tell(set_aside(stored))
    if (waiting := request.folder / "aside" / origin / request.path.name).exists():
        move(waiting, request.path)
        tell(f"{request.path} was brought back from {waiting.parent}")
        return StoredChain.at(request.path), False
    return None, False


def _chain_after(
    request: Request, stored: StoredChain | None, seed: int, kernel: str | None
) -> Chain:
    theory = request.ensemble.theory
    chain = new_chain(theory, seed, request.number, kernel)
    if not stored:
        return chain
    state = json.loads(stored.attrs.get("state", "{}"))
    with open_file(stored.path) as file:
        whole = state.get("draws") == stored.draws and "state_field" in file.variables
        if whole and state["sampler"] == chain.kernel.name:
            chain.restore(state, file["state_field"][...])
            return chain
        last, thinning = file[theory.space.name][-1], int(stored.attrs.get("thinning", 0))
    return continued_chain(theory, seed, request.number, last, stored.draws, thinning, kernel)


def _run(chain: Chain, checkpoint: Checkpoint, draws: int, label: str) -> None:
    saved = time.monotonic()
    for _ in slices(max(0, draws - checkpoint.draws), 1, label):
        kept = False
        while not kept:
            if kept := chain.step():
                checkpoint.waiting.append(chain.field)
            full = len(checkpoint.waiting) * chain.field.size > 4 * BLOCK_NUMBERS
            if full or time.monotonic() - saved > CHECKPOINT_SECONDS:
                checkpoint.save(chain.state(), chain.field)
                saved = time.monotonic()


def _stored_blocks(stored: StoredChain | None, name: str, size: int) -> Iterator[Array]:
    if stored:
        with open_file(stored.path, verify=True) as file:
            yield from (file[name][part] for part in slices(stored.draws, size))


def _extend(request: Request, stored: StoredChain | None, tell: Tell) -> None:
    theory, origin = request.ensemble.theory, request.ensemble.origin
    seed = int(origin.split("_")[1])
    stem = request.folder / "checkpoints" / f"{request.path.stem}.{origin}"
    checkpoint = Checkpoint(stem, theory.space, stored.draws if stored else 0)
    began_with = stored.attrs.get("sampler") if stored else checkpoint.sampler()
    chain = _chain_after(request, stored, seed, began_with)
    try:
        if saved := checkpoint.load(chain.kernel.name):
            chain.restore(*saved)
            tell(f"{request.path} resumes from its checkpoint at draw {checkpoint.draws}")
    except DamagedCheckpointError:
        tell(f"Warning: the checkpoint of {request.path} is damaged; its draws are sampled again")
    _run(chain, checkpoint, request.draws, f"{theory.key}, sampling")

    attrs = attrs_of(theory) | {"seed": seed, "chain_number": request.number}
    size, history = max(1, BLOCK_NUMBERS // chain.field.size), []
    with write_chain(request.path, theory.space.columns, checkpoint.draws, attrs) as writer:
        for block in itertools.chain(
            _stored_blocks(stored, theory.space.name, size), checkpoint.blocks(size)
        ):
            writer.append({theory.space.name: block})
            history.append(chain.monitor(block))
        writer.keep(
            "state_field", theory.space.axes, chain.field, "the field from which the chain goes on"
        )
        writer.annotate(
            {
                "sampler": chain.kernel.name,
                "thinning": chain.thinning,
                "acceptance": chain.acceptance,
                "tau_int": round(float(integrated_time([np.concatenate(history)]).max()), 6),
                "state": chain.state() | {"draws": checkpoint.draws},
            }
        )
    checkpoint.remove()


def sample_chain(request: Request, tell: Tell) -> None:
    """See that the chain has the draws that are asked for, and write its receipt."""
    with holding(request.folder, request.number):
        stored, was_in_place = _claim(request, tell)
        warning = inspect_chain(stored, request, was_in_place, tell) if stored else ""
        clear_surplus(request, tell)
        if request.ensemble.origin != IMPORTED and (not stored or stored.draws < request.draws):
            _extend(request, stored, tell)
        write_receipt(request.receipt, request.terms(), warning)
