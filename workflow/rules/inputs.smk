import re
import uuid

from sdcv.pipeline.estimate import BASIS_FITS, LADDERS, require_method
from sdcv.study.disk import Budget
from sdcv.study.requests import Request
from sdcv.study.stages.measure import observable_in

# Snakemake may delete any declared output, so a chain is none: its job writes a receipt.
RECEIPT = "results/{family}/{key}/receipts/chain_{chain}.json"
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


def fit_inputs(method):
    """What a method reads. An observable's name stands for its generator estimates."""

    def inputs(wildcards):
        name, theory = method.format(**wildcards), ensemble(wildcards).theory
        with plainly():
            require_method(name, [*theory.methods, *list(theory.observables)[1:]])
            if name in BASIS_FITS:
                plan.require_basis_fit(theory.key)
        folder = "variates" if name in LADDERS else "basis"
        if name in theory.observables:
            folder = theory.observables[name].folder
        own = "fit" if folder != "basis" else "scan" if name not in BASIS_FITS else ""
        few = sources("sdcv.statistics.few") if own == "fit" else []
        return checked(theory.key, variates=folder) | {
            "theory_code": theory_sources(theory, own) + few
        }

    return unpack(inputs)


def ladder_options(wildcards):
    name = wildcards.method
    return {"method": name} if name in LADDERS else {"method": "generator", "observable": name}
