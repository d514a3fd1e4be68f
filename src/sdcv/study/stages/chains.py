"""A chain into its file: sampled, or read from a user's file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sdcv.errors import InputError
from sdcv.pipeline.sample import new_chain
from sdcv.statistics.autocorrelation import integrated_time
from sdcv.storage.netcdf import write_chain
from sdcv.storage.readers.chains import Reading, read_chains
from sdcv.theories.protocol import Theory


def provide_chain(
    theory: Theory, job: Any, seed: int, draws: int, reading: Mapping[str, Any]
) -> None:
    """Write the chain that the job's wildcards name."""
    attrs = theory.attrs | {"chain_number": int(job.wildcards.chain)}
    if source := job.input.get("file"):
        (fields, *others), _ = read_chains(Path(source), theory, Reading(**reading))
        if others:
            raise InputError(f"{source} holds several chains; the config needs one file a chain")
        attrs |= {"seed": "none", "source": Path(source).name, "settings": dict(reading)}
    else:
        chain = new_chain(theory, seed, attrs["chain_number"])
        fields = chain.draw(draws)
        attrs |= {"seed": seed, "sampler": chain.kernel.name, "thinning": chain.thinning}
        attrs["acceptance"] = chain.acceptance
        attrs["tau_int"] = float(integrated_time([theory.monitor(fields)]).max())
    with write_chain(job.output[0], theory.columns, len(fields), attrs) as writer:
        writer.append({theory.field: fields})
