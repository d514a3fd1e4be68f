import asyncio
import logging
import os

import pytest
from snakemake_executor_plugin_slurm.job_status_query import (
    query_job_status,
    query_job_status_sacct,
)

from sdcv import InputError
from sdcv.jobs.cluster import status_command, wrap_sacct


@pytest.mark.parametrize(
    ("storage", "age", "expected"),
    [
        ("slurmdbd", 300, "squeue"),
        ("none", 300, "squeue"),
        ("slurmdbd", 30, "sacct"),
        ("slurmdbd", 0, "sacct"),
        ("none", 120, None),
    ],
)
def test_slurm_is_polled_safely_or_refused(storage, age, expected):
    site = f"AccountingStorageType   = accounting_storage/{storage}\nMinJobAge   = {age} sec\n"
    if expected:
        assert status_command(site) == expected
    else:
        with pytest.raises(InputError, match="MinJobAge = 120.*sbatch"):
            status_command(site)


@pytest.mark.parametrize(
    ("ending", "states"), [("", {"7": "CANCELLED", "8": "RUNNING"}), ("exit 1", None)]
)
def test_the_plugin_understands_a_job_that_sacct_calls_cancelled_by_someone(
    tmp_path, monkeypatch, ending, states
):
    sacct = tmp_path / "site's programs" / "sacct"
    sacct.parent.mkdir()
    sacct.write_text(f"#!/bin/sh\necho '7|CANCELLED by 1000'\necho '8|RUNNING'\n{ending}\n")
    sacct.chmod(0o755)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{sacct.parent}:{os.environ['PATH']}")
    wrap_sacct()
    wrap_sacct()  # it must not come to call itself
    asked = query_job_status(query_job_status_sacct("run"), logging.getLogger())
    assert asyncio.run(asked)[0] == states
