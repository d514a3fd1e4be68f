"""A user's files as one chain of an ensemble. The copy outlives them."""

import json

import numpy as np

from sdcv.errors import InputError
from sdcv.pipeline.measurements import NUMBER
from sdcv.sampling.progress import Tell
from sdcv.storage.chains import IMPORTED, StoredChain, digest_of, holding, move, set_aside
from sdcv.storage.netcdf import open_file, write_chain
from sdcv.storage.readers.chains import Draws, read_source
from sdcv.storage.readers.form import Reading
from sdcv.storage.readers.sources import Source
from sdcv.storage.receipts import write_receipt
from sdcv.study.requests import Request
from sdcv.study.stages.sampling import clear_surplus


def _is_copy(chain: StoredChain, request: Request, source: Source, digest: str | None) -> bool:
    """Whether it was read from this source in this way. No ``digest``: the source has gone."""
    settings = json.loads(chain.attrs.get("settings", "{}"))
    if chain.origin != IMPORTED or Reading(**settings) != Reading(**request.ensemble.reading):
        return False
    if digest and "source_sha256" in chain.attrs:
        return chain.attrs["source_sha256"] == f"{digest}:{source.chain}"
    if chain.attrs.get("source") != source.label:
        return False
    # Release 1 kept no digest.
    return not digest or all(
        f.stat().st_mtime <= chain.path.stat().st_mtime for f in source.files()
    )


def _is_start_of(chain: StoredChain, draws: Draws, name: str) -> bool:
    if chain.origin != IMPORTED or chain.draws > len(draws.fields):
        return False
    with open_file(chain.path) as file:
        return all(np.array_equal(file[name][n], draws.fields[n]) for n in range(chain.draws))


def _provide(request: Request, source: Source, tell: Tell) -> None:
    theory, reading = request.ensemble.theory, request.ensemble.reading
    digest = digest_of(*source.files()) if source.exists() else None
    stored = StoredChain.at(request.path) if request.path.exists() else None
    if stored and _is_copy(stored, request, source, digest):
        return
    waiting = sorted(request.folder.glob(f"aside/{IMPORTED}*/chain_*.nc"))
    copy = next((p for p in waiting if _is_copy(StoredChain.at(p), request, source, digest)), None)
    if copy:
        if stored:
            tell(set_aside(stored))
        move(copy, request.path)
        tell(f"{request.path} was brought back from {copy}")
        return
    chains = read_source(source, theory, Reading(**reading))
    if len(chains) > 1:
        raise InputError(f"{source.name} holds {len(chains)} chains; name its chain axis in layout")
    (draws,) = chains
    for line in draws.notes:
        tell(line)
    if theory.shape[-1] == theory.shape[-2] and "time_first" not in reading and draws.foreign:
        tell(
            f"Note: {source.name}: component 0 is assumed to be space; if it is time, set "
            f"time_first"
        )
    if stored and not _is_start_of(stored, draws, theory.field):
        tell(set_aside(stored))
    attrs = theory.attrs | {"seed": "none", "chain_number": request.number, "source": source.label}
    attrs |= {"settings": dict(reading), "source_sha256": f"{digest}:{source.chain}"}
    if warnings := draws.warnings:
        attrs["warning"] = "\n".join(warnings)
    numbers = {} if draws.numbers is None else {"configuration": draws.numbers}
    with write_chain(request.path, theory.columns | NUMBER, len(draws.fields), attrs) as writer:
        writer.append({theory.field: draws.fields} | numbers)


def import_chain(request: Request, tell: Tell) -> None:
    """See that the chain is a copy of its source, and write its receipt."""
    assert request.source
    with holding(request.folder, request.number):
        _provide(request, request.source, tell)
        clear_surplus(request, tell)
        write_receipt(request.receipt, request.terms())
