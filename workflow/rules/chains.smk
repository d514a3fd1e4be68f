import re
import uuid

from sdcv.study.disk import Budget
from sdcv.study.requests import Request
from sdcv.study.stages.importing import import_chain
from sdcv.study.stages.measure import ladder_chain, measure_chain, observable_in
from sdcv.study.stages.sampling import sample_chain

# Snakemake may delete any declared output, so a chain is none: its job writes a receipt.
RECEIPT = ENSEMBLE + "/receipts/chain_{chain}.json"
IMPORTED = "|".join(map(re.escape, plan.imported)) or "(?!)"
BUDGET, NOW = Budget(), Path(".snakemake/now")
if workflow.is_main_process or not NOW.exists():
    NOW.parent.mkdir(exist_ok=True)
    NOW.write_text(uuid.uuid4().hex)


def request(wildcards):
    with plainly():
        return Request(ensemble(wildcards), int(wildcards.chain))


def with_room(folder, path):
    """An input, once the disk is known to have room for the job's file in this folder."""

    def checked_path(wildcards):
        name = folder.format(**wildcards)
        with plainly():
            if "folder" in wildcards.keys():
                observable_in(ensemble(wildcards).theory, name)
            if workflow.is_main_process:
                BUDGET.count(request(wildcards), name)
        return path(wildcards) if callable(path) else path.format(**wildcards)

    return checked_path


def clock(wildcards):
    """Newer than any file, unless the stored chain already answers the request."""
    return ancient(str(NOW)) if request(wildcards).is_answered() else str(NOW)


# Sample a chain, or continue it, or find that it is long enough.
use rule _job as sample_chain with:
    input:
        after=with_room("configurations", clock),
    output:
        RECEIPT,
    log:
        LOGS + "/sample_{chain}.log",
    wildcard_constraints:
        key=f"(?!(?:{IMPORTED})/)[^/]+",
    resources:
        **needs("sample"),
    params:
        call=call(sample_chain),
        request=request,


# Copy one of the user's chains into our layout.
use rule _job as import_chain with:
    input:
        after=with_room("configurations", clock),
    output:
        RECEIPT,
    log:
        LOGS + "/import_{chain}.log",
    wildcard_constraints:
        key=IMPORTED,
    resources:
        **needs("import"),
    params:
        call=call(import_chain),
        request=request,


rule keep_chain:
    input:
        RECEIPT,
    output:
        update(ENSEMBLE + "/configurations/chain_{chain}.nc"),
    """A chain asked for by its path. Snakemake leaves an output marked update() in place."""
    localrule: True


# The observables and the basis.
use rule _job as measure_chain with:
    input:
        chain=with_room("basis", RECEIPT),
        theory_code=code("observables"),
    output:
        ENSEMBLE + "/measurements/chain_{chain}.nc",
        ENSEMBLE + "/basis/chain_{chain}.nc",
    log:
        LOGS + "/measure_{chain}.log",
    resources:
        **needs("measure"),
    params:
        call=call(measure_chain),


# An observable's ladder of variates, or the observable alone.
use rule _job as generator_chain with:
    input:
        chain=with_room("{folder}", RECEIPT),
        theory_code=code("variates"),
    output:
        ENSEMBLE + "/{folder}/chain_{chain}.nc",
    log:
        LOGS + "/{folder}_{chain}.log",
    wildcard_constraints:
        folder=r"\w*variates|raw_\w+",
    resources:
        **needs("{folder}"),
    params:
        call=call(ladder_chain),
