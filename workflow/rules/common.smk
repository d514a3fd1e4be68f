import os
import re
import sys
from contextlib import contextmanager
from pathlib import Path

from sdcv.errors import SdcvError
from sdcv.methods import BOSONIC_METHODS, METHODS
from sdcv.models.oscillator import Oscillator
from sdcv.storage.manifest import write_manifest
from sdcv.storage.scalar_keys import parse_bosonic_key
from sdcv.study import resources as needs
from sdcv.study.config import load_config, read_yaml
from sdcv.study.interpreter import make_interpreter_callable
from sdcv.study.plan import Plan
from sdcv.study.sources import sources

HOME = Path(workflow.basedir)
ENVIRONMENT = str(HOME / "envs" / "environment.yaml")
ENSEMBLE = "results/ensembles/{key}"
BOSONIC = "results/bosonic/{key}"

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
    for argument in sys.argv[1:]:
        if "=" not in argument:
            plan.check_target(argument)

REGIMES = {"weak": plan.weak, "strong": plan.strong}
IMPORTED = "|".join(map(re.escape, plan.imported)) or "(?!)"


wildcard_constraints:
    key="[^/]+",
    chain=r"\d{3}",
    regime="weak|strong",


def ensemble(key):
    with plainly():
        return plan[key]


def chains_of(key, folder):
    """The files of one ensemble, in the order of its chains."""
    return [
        f"{ENSEMBLE.format(key=key)}/{folder}/chain_{number:03d}.nc"
        for number in range(ensemble(key).chains)
    ]


def chains(folder):
    return lambda wildcards: chains_of(wildcards.key, folder)


def files_of(keys, *names):
    """Files below the folder of each ensemble."""
    return [f"{ENSEMBLE.format(key=key)}/{name}.nc" for key in keys for name in names]


def estimates_of(keys, *methods):
    return files_of(keys, *(f"estimates/{method}" for method in methods))


def own_file(wildcards):
    return ensemble(wildcards.key).files[int(wildcards.chain)]


def file_stamp(wildcards):
    """Makes a rerun follow when a user's file is replaced by an older one."""
    status = os.stat(own_file(wildcards))
    return f"{status.st_size} bytes at {int(status.st_mtime)}"


def basis_that_fits(wildcards):
    """The basis, for a fit that holds all of it in memory."""
    with plainly():
        plan.require_basis_fit(wildcards.key)
    return chains_of(wildcards.key, "basis")


def bosonic_model(wildcards):
    with plainly():
        return parse_bosonic_key(wildcards.key)


def bosonic_draws(wildcards):
    is_path = isinstance(bosonic_model(wildcards), Oscillator)
    return settings["oscillator" if is_path else "scalar"]["draws"]


def fit_settings(wildcards):
    """Only what the method reads, so that another method's setting does not rerun it."""
    share = {"train_fraction": settings["train_fraction"]}
    dense = share | {"ridge": settings["dense"]["ridge"]}
    return {"dense": dense, "lasso": share}.get(wildcards.method, {})


def extent_of(wildcards, keys):
    """(nt, nx, draws) of what a job holds: one chain, one ensemble, or the largest of `keys`."""
    if keys == "bosonic":
        model = bosonic_model(wildcards)
        shape = (model.sites, 1) if isinstance(model, Oscillator) else model.shape
        return *shape, bosonic_draws(wildcards)
    held = [ensemble(key) for key in keys or [wildcards.key]]
    draws = held[0].draws if wildcards.get("chain") else max(e.total for e in held)
    return max(e.model.nt for e in held), max(e.model.nx for e in held), draws


def memory(stage, keys=()):
    return lambda wildcards, attempt: needs.memory_mb(stage, *extent_of(wildcards, keys), attempt)


def minutes(stage, keys=()):
    return lambda wildcards, attempt: needs.minutes(stage, *extent_of(wildcards, keys), attempt)


def sampling_minutes(wildcards, attempt):
    wanted = ensemble(wildcards.key)
    return needs.sampling_minutes(wanted.model, wanted.draws, attempt)


def doubling(amount):
    return lambda wildcards, attempt: amount << (attempt - 1)


def analyses(*names):
    return [f"results/analysis/{name}.nc" for name in names]


def analysis(name):
    return analyses(name)[0]


def figure_files(name):
    return [f"results/figures/{name}.pdf", f"results/figures/{name}.png"]


def table_files(name):
    folder = "results" if name == "claims" else "results/tables"
    return [f"{folder}/{name}.csv", f"results/tables/{name}.tex"]


def results_of(*sections):
    """The figures and the tables of these sections of the report."""
    return [
        path
        for entries, files in ((FIGURES, figure_files), (TABLES, table_files))
        for name, (section, *_) in entries.items()
        if section in sections
        for path in files(name)
    ]


def code_of(call, writer):
    """The source files behind a `module:function`, and behind writing what it returns."""
    return sources(call.split(":")[0], f"sdcv.storage.{writer}")


def record_run():
    try:
        write_manifest(Path("results"), HOME, settings)
    except SdcvError as error:
        print(f"Error: {error}", file=sys.stderr)
