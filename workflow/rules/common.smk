import sys
from contextlib import contextmanager
from pathlib import Path

from sdcv.errors import InputError, SdcvError
from sdcv.storage.manifest import write_manifest
from sdcv.study.config import load_config, read_yaml
from sdcv.study.interpreter import make_interpreter_callable
from sdcv.study.plan import Plan
from sdcv.study.resources import memory_mb, minutes
from sdcv.study.sources import call, sources, theory_sources
from sdcv.theories.registry import FAMILIES, theory_of

HOME = Path(workflow.basedir)
ENVIRONMENT = str(HOME / "envs" / "environment.yaml")
ENSEMBLE = "results/{family}/{key}"
LOGS = "results/logs/{family}/{key}"

# One thread a job makes the numbers independent of the core count. Each file has one writer,
# so HDF5's locks, which fail on network filesystems, are not needed. The last two make glibc
# reuse the memory of large temporary arrays; fresh pages cost a third of the time at 128×128.
shell.prefix(
    "set -euo pipefail; export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 "
    "NUMBA_NUM_THREADS=1 HDF5_USE_FILE_LOCKING=FALSE MPLBACKEND=agg "
    "MALLOC_MMAP_MAX_=0 MALLOC_TRIM_THRESHOLD_=4000000000; "
)

make_interpreter_callable()


@contextmanager
def plainly():
    """End the run with an error's own message, and no traceback."""
    try:
        yield
    except SdcvError as error:
        sys.exit(f"Error: {error}")


with plainly():
    local = Path("config.yaml")
    settings = load_config(HOME, read_yaml(local) if local.exists() else {}, config)
    plan = Plan(settings)

REGIMES = {"weak": plan.weak, "strong": plan.strong}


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
    return files_of([key], *(f"{folder}/chain_{n:03d}" for n in range(plan[key].chains)))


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


def doubling(**amounts):
    """Resources that double with each retry."""

    def doubled(amount):
        of = amount if callable(amount) else lambda wildcards: amount
        return lambda wildcards, attempt: of(wildcards) << (attempt - 1)

    return {name: doubled(amount) for name, amount in amounts.items()}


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


def record_run():
    with plainly():
        write_manifest(Path("results"), HOME, settings)


def follow_sources():
    """Make each rule depend on the modules that its function imports."""
    for each in workflow.rules:
        if "call" in each.params.keys():
            each.input_modifier = workflow.modifier.path_modifier
            each.set_input(code=sources(each.params.call.split(":")[0]))


# The template of every rule that does work. `call` names a function; see sdcv.study.job.
rule _job:
    log:
        "results/logs/job.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **doubling(mem_mb=1000, runtime=5),
    script:
        "../scripts/job.py"


def work(name, function, data, outputs, log, params={}, uses=None, group="summary"):
    """The same for rules that a table lists, which `use rule` cannot name."""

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
            **(uses or doubling(mem_mb=600, runtime=3)),
        params:
            **params,
            call=call(function),
        script:
            "../scripts/job.py"
