"""What every job shares: open the inputs, call one function, write what it returns, keep a log."""

from __future__ import annotations

import inspect
import resource
import sys
import time
import traceback
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from sdcv.deferred import pd, xr
from sdcv.errors import SdcvError, StorageError
from sdcv.pipeline.datasets import Contents, warnings_of
from sdcv.sampling.progress import Tell
from sdcv.storage.images import write_figure
from sdcv.storage.netcdf import (
    DamagedFileError,
    open_dataset,
    open_measurements,
    write_contents,
    write_dataset,
)
from sdcv.storage.receipts import open_taken
from sdcv.storage.tables import write_csv, write_latex, write_macros
from sdcv.theories.registry import theory_of

NOT_DATA = ("code", "after", "theory_code")


def _provenance(opened: Sequence[xr.Dataset], settings: Mapping[str, Any]) -> dict[str, Any]:
    seeds = sorted({str(dataset.attrs["seed"]) for dataset in opened} - {"none"})
    seed = settings.get("seed", int(seeds[0]) if len(seeds) == 1 and seeds[0].isdigit() else None)
    keys = list(dict.fromkeys(d.attrs["key"] for d in opened if "key" in d.attrs))
    attrs = {"seed": ",".join(seeds) or "none" if seed is None else seed, "settings": settings}
    return attrs | ({"ensembles": keys} if len(keys) > 1 else {})


def _write(result: Any, path: str, attrs: Mapping[str, Any], tell: Tell) -> None:
    if isinstance(result, dict):
        write_macros(result, path)
    elif path.endswith(".nc"):
        for line in warnings_of(result):
            tell(f"Warning: {path}: {line}")
        (write_contents if isinstance(result, Contents) else write_dataset)(result, path, **attrs)
    elif isinstance(result, pd.DataFrame):
        (write_csv if path.endswith(".csv") else write_latex)(result, path)
    else:
        write_figure(result, path)


def _open_result(path: str, stack: ExitStack) -> Any:
    """The output of another rule, which the workflow can make again."""
    try:
        if Path(path).name.startswith("chain_"):
            return stack.enter_context(open_measurements(path))
        return stack.enter_context(open_dataset(path))
    except DamagedFileError:
        raise StorageError(f"{path} is truncated or damaged. Delete it and run again") from None


def _apply(job: Any, tell: Tell) -> None:
    """Call the rule's function with its inputs, opened, and its params.

    It also gets ``theory``, ``tell`` and ``job`` if it names them. A tuple that it returns has one
    result for each output.
    """
    settings = dict(job.params)
    module, name = settings.pop("call").split(":")
    function = getattr(import_module(module), name)
    wanted = inspect.signature(function).parameters
    opened: list[Any] = []
    with ExitStack() as stack:

        def load(paths: str | Sequence[str]) -> Any:
            if not isinstance(paths, str):
                return [load(path) for path in paths]
            opened.append(
                stack.enter_context(open_taken(paths))
                if paths.endswith(".json")
                else _open_result(paths, stack)
            )
            return opened[-1]

        given = {name: load(paths) for name, paths in job.input.items() if name not in NOT_DATA}
        given |= {name: value for name, value in (("tell", tell), ("job", job)) if name in wanted}
        if "theory" in wanted:
            given["theory"] = theory_of(job.wildcards.get("key") or opened[0].attrs["key"])
        settings |= settings.pop("options", {})
        result = function(**given, **settings)
        parts = result if isinstance(result, tuple) else [result] * len(job.output)
        for path, part in zip(job.output, parts, strict=True):
            if part is not None:
                _write(part, path, _provenance(opened, settings), tell)


def _peak_mb() -> float:
    """This process's peak memory. On Linux, ru_maxrss would start from the parent's."""
    with suppress(OSError):
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def run_job(job: Any) -> int:
    """Do the work of a script's ``snakemake`` object; return the exit code.

    The log ends with its use of memory and time.
    """
    log, start = Path(job.log[0]), time.monotonic()

    def record(text: str, mode: str = "a") -> None:
        with suppress(OSError), log.open(mode, encoding="utf-8") as file:  # the disk may be full
            print(text, file=file)

    def tell(text: str) -> None:
        print(text, file=sys.stderr)
        record(text)

    record(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {job.rule} {' '.join(job.output)}", "w")
    try:
        _apply(job, tell)
    except SdcvError as error:
        key = job.wildcards.get("key", "")
        tell(f"Error: {error}" if key in str(error) else f"Error: {key}: {error}")
        return 1
    except MemoryError:
        tell(
            f"Error: {job.rule} ran out of memory on {job.output[0]}; take a smaller lattice "
            f"or fewer cores"
        )
        return 1
    except Exception:
        record(traceback.format_exc())
        raise
    record(
        f"used {_peak_mb():.0f} MB of {job.resources.get('mem_mb')}, "
        f"{(time.monotonic() - start) / 60:.3f} minutes of {job.resources.get('runtime')}"
    )
    return 0
