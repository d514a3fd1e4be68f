import os
import signal
import subprocess

import netCDF4
import pytest
from studies import Study, wait_for

pytestmark = pytest.mark.xdist_group("faults")

FOLDER = "results/ensembles/L4x4_gsq0.3_m0.1"
TARGET = f"{FOLDER}/estimates/generator.nc"
SETTING = ["--config", "ensembles=[{size: 4x4, g2: 0.3, mass: 0.1, chains: 2, draws: 500}]"]
LOG = "results/logs/ensembles/L4x4_gsq0.3_m0.1/sample_000.log"
FIGURE = "results/figures/strong.pdf"

# Stops a job between writing a file and renaming it, so that the kill lands there every time.
PAUSE = """
import fnmatch, os, time
def fsync(descriptor, original=os.fsync):
    if fnmatch.fnmatch(os.readlink(f"/proc/self/fd/{descriptor}"), os.environ.get("PAUSE_AT", "")):
        os.truncate(f"/proc/self/fd/{descriptor}", 1000)
        open("paused", "w").close()
        time.sleep(300)
    original(descriptor)
os.fsync = fsync
"""
# Ends a job as the kernel does when memory runs out.
KILL = """
import os, sys
if sys.orig_argv[-1].endswith("job.py"):
    os.fsync = lambda descriptor: os.kill(os.getpid(), 9)
"""


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    study = Study.fresh(tmp_path_factory.mktemp("undisturbed"))
    study.run(TARGET, *SETTING)
    return study


@pytest.mark.skipif(not os.path.isdir("/proc/self/fd"), reason="needs Linux")
@pytest.mark.long
def test_kills_in_each_kind_of_stage_change_nothing(fresh, undisturbed):
    (fresh.folder / "src/sitecustomize.py").write_text(PAUSE)
    stages = [
        f"{FOLDER}/configurations/chain_001.nc",
        f"{FOLDER}/variates/chain_001.nc",
        TARGET,
        FIGURE,
    ]
    first = fresh.folder / FOLDER / "configurations/chain_000.nc"
    fresh.run(f"{FOLDER}/configurations/chain_000.nc", *SETTING)
    written = first.stat().st_mtime_ns
    for path in stages:
        folder, name = os.path.split(path)
        fresh.environment["PAUSE_AT"] = f"*/{folder}/.{name}.*.partial"
        with fresh.start(path, *SETTING, output=subprocess.DEVNULL) as process:
            try:
                wait_for((fresh.folder / "paused").exists, pause=0.02)
            finally:
                os.killpg(process.pid, signal.SIGKILL)
        (fresh.folder / "paused").unlink()
        assert not (fresh.folder / path).exists()
        fresh.run("--unlock", *SETTING)
    del fresh.environment["PAUSE_AT"]
    fresh.run(TARGET, FIGURE, *SETTING)
    assert fresh.checksums(FOLDER) == undisturbed.checksums(FOLDER)
    assert first.stat().st_mtime_ns == written
    assert (fresh.folder / FIGURE).read_bytes().rstrip().endswith(b"%%EOF")
    assert not list(fresh.folder.glob("results/**/.*.partial"))


@pytest.mark.long
def test_a_full_disk_loses_nothing(fresh, undisturbed):
    results = fresh.folder / "results"
    results.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=450k", "tmpfs", str(results)]
    if subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("needs the right to mount a small disk")
    try:
        fresh.run(*(f"{FOLDER}/configurations/chain_00{n}.nc" for n in (0, 1)), *SETTING)
        output = fresh.run(TARGET, *SETTING, succeeds=False)
        assert "disk or quota is not full" in output
        assert fresh.checksums().items() < undisturbed.checksums().items()
        assert not list(results.glob("**/.*.partial"))
        subprocess.run(["mount", "-o", "remount,size=20m", str(results)], check=True)
        assert "sample_chain" not in fresh.run(TARGET, *SETTING)
        assert fresh.checksums() == undisturbed.checksums()
    finally:
        subprocess.run(["umount", str(results)], check=True)


@pytest.mark.long
def test_a_newer_file_is_named_and_a_truncated_one_is_made_again(undisturbed, tmp_path):
    study, name = undisturbed.moved_to(tmp_path), f"{FOLDER}/variates/chain_001.nc"
    with netCDF4.Dataset(study.folder / name, "a") as file:
        file.format_version = 2
    assert f"{name} has format_version 2" in study.run(TARGET, *SETTING, succeeds=False)
    os.truncate(study.folder / name, 5000)
    study.run(TARGET, *SETTING)
    assert study.checksums() == undisturbed.checksums()


def test_damage_inside_a_result_has_it_made_again(undisturbed, tmp_path):
    study = undisturbed.moved_to(tmp_path)
    with (study.folder / TARGET).open("r+b") as file:
        file.seek(30_000)
        file.write(bytes(512))
    assert "damaged" in study.sdcv("show", TARGET)
    study.run(TARGET, *SETTING)
    assert study.checksums() == undisturbed.checksums()


def test_a_job_that_is_killed_is_named_and_costs_no_chain(undisturbed, tmp_path):
    study, chain = undisturbed.moved_to(tmp_path), f"{FOLDER}/configurations/chain_000.nc"
    (study.folder / "src/sitecustomize.py").write_text(KILL)
    longer = [word.replace("500", "520") for word in SETTING]
    output = study.run(chain, *longer, succeeds=False)
    assert "job sample_chain for" in output and "too much memory" in output
    assert "message: None" not in output
    assert study.checksums() == undisturbed.checksums()


def test_ctrl_c_is_quiet_and_the_chain_resumes(fresh, undisturbed):
    chain = f"{FOLDER}/configurations/chain_000.nc"
    with fresh.checkpointing(), fresh.start(TARGET, *SETTING) as process:
        wait_for(
            lambda: any(
                path.stat().st_size for path in fresh.folder.glob(f"{FOLDER}/checkpoints/*0.*.raw")
            )
        )
        os.killpg(process.pid, signal.SIGINT)
        output = process.communicate()[0]
    assert "Traceback" not in output and "memory" not in output
    assert "Stopped by SIGINT" in (fresh.folder / LOG).read_text()
    assert "resumes from its checkpoint" in fresh.run(chain, *SETTING)
    assert fresh.checksums()[chain] == undisturbed.checksums()[chain]
