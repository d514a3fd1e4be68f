"""A run of the workflow as its user sees it: progress while it lasts, and a summary at its end."""

import csv
import logging
from collections import Counter
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from sdcv.storage.netcdf import open_dataset
from sdcv.study.showing import best_estimates, line_of, warnings_beside

STARTED: list[float] = []
"""When the jobs began; empty until they do."""
MOST_WARNINGS = 2
_CHATTER = (
    "Select jobs to execute",
    "Execute ",
    "Finished job",
    "Using shell",
    "Provided ",
    "Rules claiming",
    "host: ",
    "Assuming unrestricted",
    "Conda environments: ignored",
)
_NEEDLESS = ("CalledProcessError in file", "rule keep_chain were not present")


class Progress(logging.Filter):
    """Of Snakemake's lines on each job, let through only a count, at each tenth of the way."""

    def filter(self, record: logging.LogRecord) -> bool:
        event = str(getattr(record, "event", ""))
        if event == "progress":
            done, total = record.__dict__["done"], record.__dict__["total"]
            return done == total or 10 * done // total > 10 * (done - 1) // total
        if record.levelno > logging.INFO:  # a job that fails has said why
            return not any(text in str(record.msg) for text in _NEEDLESS)
        routine = (
            "job_info",
            "group_info",
            "job_started",
            "job_finished",
            "resources_info",
            "workflow_started",
        )
        return event not in routine and not str(record.msg).startswith(_CHATTER)


def prepare_summary() -> None:
    """Import what it needs now, on a core that is idle while the job server starts."""
    for module in ("xarray", "netCDF4", "pyerrors"):
        import_module(module)


def summary(folders: Sequence[Path], made: Sequence[str], most: int) -> list[str]:
    """For the first ``most`` ensembles in ``folders``, and the files that were ``made``."""
    found = [(folder, paths) for folder in folders if (paths := best_estimates(folder))]
    lines: list[str] = []
    shown = 0
    for _, paths in found:
        if len(lines) < most:
            shown += 1
            for path in paths:
                with open_dataset(path) as estimates:
                    lines.append(line_of(estimates.load()))
    if others := len(folders) - shown:
        count = f"and {others} more" if shown else f"Ensembles with no estimates yet: {others}"
        lines.append(f"{count}; `sdcv show` lists them all")
    warnings = [
        "Warning: " + f"{f.name}: " * (f.name not in w) + w
        for f, paths in found
        for p in paths
        for w in warnings_beside(p)
    ]
    lines += warnings[:MOST_WARNINGS]
    if warnings[MOST_WARNINGS:]:
        lines.append(
            f"and {len(warnings) - MOST_WARNINGS} more warnings, which `sdcv show FOLDER` prints"
        )
    if "results/claims.csv" in made:
        with open("results/claims.csv", encoding="utf-8") as file:
            verdicts = Counter(row["verdict"] for row in csv.DictReader(file))
        agreed, total = verdicts.pop("agrees", 0), verdicts.total()
        rest = "".join(
            f", {count} {verdict.replace('differs', 'differ')}"
            for verdict, count in verdicts.items()
        )
        lines.append(
            f"Claims of arXiv:2404.10707: {agreed} of {agreed + total} agree{rest}; see "
            f"results/claims.csv"
        )
    if places := [
        place
        for place in ("results/figures", "results/tables")
        if any(p.startswith(place) for p in made)
    ]:
        lines.append(f"See {' and '.join(place + '/' for place in places)}")
    return lines
