import os
import re
import shutil
import signal
import tempfile
from pathlib import Path

import pytest
from slurm_node import slurm_node
from studies import STRONG, Study, wait_for

pytestmark = pytest.mark.slurm

TARGETS = [f"{STRONG}/estimates/generator.nc", "results/figures/fit.png"]


def test_cluster_run_retries_a_cancelled_job_and_matches_the_local_run(tmp_path):
    assert os.geteuid() == 0 and shutil.which("slurmd"), "needs root and the packages in .ci/run"
    local, cluster = Study.fresh(tmp_path / "local"), Study.fresh(tmp_path / "cluster")
    local.run(*TARGETS)
    log = tmp_path / "snakemake.log"
    # A socket's path must be short, so the node does not live under tmp_path.
    with tempfile.TemporaryDirectory() as folder, slurm_node(Path(folder)) as (variables, slurm):
        cluster.environment |= variables
        with (
            cluster.checkpointing(),
            log.open("w") as output,
            cluster.start(*TARGETS, "--profile", "profiles/slurm", output=output) as process,
        ):
            try:
                wait_for(
                    lambda: any(
                        p.stat().st_size for p in cluster.folder.glob(f"{STRONG}/checkpoints/*.raw")
                    )
                )
                running = wait_for(
                    lambda: slurm("squeue", "-h", "-t", "R", "-o", "%i %m %k"), pause=0.05
                )
                job, memory, comment = running.splitlines()[0].split()
                slurm("scancel", job)
                assert process.wait(900) == 0, log.read_text()
            finally:
                if process.poll() is None:
                    os.killpg(process.pid, signal.SIGKILL)
        assert set(slurm("squeue", "-h", "-t", "all", "-o", "%C").split()) == {"1"}
        jobs = [
            line.split()
            for line in slurm("squeue", "-h", "-t", "all", "-o", "%T %m %k").splitlines()
        ]

    assert "sample_chain" in comment
    attempts = {state: asked for state, asked, about in jobs if about == comment}
    assert attempts == {"CANCELLED": memory, "COMPLETED": f"{2 * int(memory[:-1])}M"}
    assert len(jobs) == 9  # 2 chains of 3 stages, 1 retry, and the groups fits and summary
    assert any(
        "resumes" in p.read_text() for p in cluster.folder.glob("results/logs/**/sample_*.log")
    )
    assert re.search(r"Trying to restart job", log.read_text())
    assert cluster.checksums("results") == local.checksums("results")
    assert len(local.checksums("results")) == 14
