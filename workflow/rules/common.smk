import gc
import math
import os
import sys
from contextlib import contextmanager
from pathlib import Path

from sdcv.errors import InputError, SdcvError
from sdcv.study.config import load_config, read_yaml
from sdcv.study.interpreter import make_interpreter_callable
from sdcv.study.plan import Plan
from sdcv.study.resources import memory_mb, minutes
from sdcv.study.server import HANDOVER
from sdcv.study.sources import call, sources, theory_sources
from sdcv.theories.registry import FAMILIES, theory_of

gc.freeze()  # the collector need not scan the libraries again, nor at exit

HOME = Path(workflow.basedir)
ENVIRONMENT = str(HOME / "envs" / "environment.yaml")

# One thread a job makes the numbers independent of the core count. Each file has one writer,
# so HDF5's locks, which fail on network filesystems, are not needed. The last two make glibc
# reuse the memory of large temporary arrays; fresh pages cost a third of the time at 128×128.
JOB_VARIABLES = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")} | {
    "HDF5_USE_FILE_LOCKING": "FALSE",
    "MPLBACKEND": "agg",
    "MALLOC_MMAP_MAX_": "0",
    "MALLOC_TRIM_THRESHOLD_": "4000000000",
}
# Ctrl-C is ignored until the job's script takes it, so that it never shows a traceback.
EXPORTS = " ".join(map("=".join, JOB_VARIABLES.items()))
shell.prefix("set -euo pipefail; trap '' INT; export {EXPORTS}; {HANDOVER}")  # Snakemake fills it
os.environ.update(HDF5_USE_FILE_LOCKING="FALSE")
make_interpreter_callable()


@contextmanager
def plainly():
    """End the run with an error's own message, and no traceback."""
    try:
        yield
    except SdcvError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)


with plainly():
    local = Path("config.yaml")
    settings = load_config(HOME, read_yaml(local) if local.exists() else {}, config)
    plan = Plan(settings)

REGIMES = {name: key for name, key in (("weak", plan.weak), ("strong", plan.strong)) if key}

# On a cluster, the jobs of a group take turns. So it asks for one CPU, whatever the login node has.
workflow.register_resource("turn", 1)


resource_scopes:
    turn="local",


wildcard_constraints:
    family="|".join(FAMILIES),
    key="[^/]+",
    chain=r"\d{3}",
    regime="weak|strong",


def ensemble(wildcards):
    with plainly():
        return plan[theory_of(wildcards.key, wildcards.get("family")).key]


def files_of(keys, *names):
    """Files below the folder of each ensemble."""
    return [f"results/{plan[key].theory.family}/{key}/{name}.nc" for key in keys for name in names]


def estimates_of(keys, *methods):
    return files_of(keys, *(f"estimates/{method}" for method in methods))


def chains_of(key, folder):
    paths = files_of([key], *(f"{folder}/chain_{n:03d}" for n in plan[key].lengths))
    return [path.removesuffix("nc") + "json" for path in paths] if folder == "receipts" else paths


def checked(key, **folders):
    """An ensemble's measurements and these other folders, once it has passed its check."""
    named = {name: chains_of(key, folder) for name, folder in folders.items()}
    return {
        "measurements": chains_of(key, "measurements"),
        **named,
        "after": files_of([key], "check"),
    }


def code(*names):
    """The sources behind these files of the theory's folder."""
    return lambda wildcards: theory_sources(ensemble(wildcards).theory, *names)


def largest_first(wildcards):
    """Chains go before other jobs, so that a run does not end waiting for one."""
    return math.prod(ensemble(wildcards).theory.shape)


def doubling(**amounts):
    """Resources that double with each retry."""

    def doubled(amount):
        of = amount if callable(amount) else lambda wildcards: amount
        return lambda wildcards, attempt: of(wildcards) << (attempt - 1)

    turn = {"turn": lambda wildcards: int(workflow.non_local_exec)}
    return {name: doubled(amount) for name, amount in amounts.items()} | turn


def needs(stage, keys=()):
    """For one chain, one ensemble, or the largest of `keys`. A stage may hold wildcards."""

    def largest(request):
        return lambda wildcards: max(
            request(
                stage.format(**wildcards),
                e.theory,
                e.draws if "chain" in wildcards.keys() else e.total,
            )
            for e in [plan[key] for key in keys] or [ensemble(wildcards)]
        )

    return doubling(mem_mb=largest(memory_mb), runtime=largest(minutes))


def analyses(*names):
    return [f"results/analysis/{name}.nc" for name in names]


def analysis(name):
    return analyses(name)[0]


def follow_sources():
    """Make each rule depend on the modules that its function imports; a chain on none."""
    for each in workflow.rules:
        if "call" in each.params.keys() and "request" not in each.params.keys():
            each.input_modifier = workflow.modifier.path_modifier
            each.set_input(code=sources(each.params.call.split(":")[0]))


def work(name, function, data, outputs, log, params={}, uses=None, group="summary"):
    """As `_job`, for the jobs that a table lists, whose names are known only here."""

    rule:
        name:
            name
        input:
            *([unpack(data)] if callable(data) else []),
            **({} if callable(data) else data),
        output:
            *outputs,
        log:
            f"results/logs/{log}.log",
        group:
            group
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            **(uses or doubling(mem_mb=700, runtime=2)),
        params:
            **params,
            call=call(function),
        script:
            "../scripts/job.py"
