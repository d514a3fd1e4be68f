"""If one of these fails, Snakemake has changed something that its manual never promised."""

import re
import subprocess
import sys

from snakemake_executor_plugin_slurm import ExecutorSettings
from support import ROOT

from sdcv.jobs.snakemake_internals import asked_status_command

SNAKEFILE = """
from sdcv.jobs import snakemake_internals as internals

def report(wildcards):
    job = internals.planned_job(rules.make, wildcards, without="now")
    print("PLANNED", job.inputs, job.outputs, job.params, internals.is_main_process(workflow))
    return []

rule make:
    input: one="Snakefile", many=lambda w: ["Snakefile"] * int(w.n), none=[], now=report
    output: "{n}.txt"
    params: plain=1, chosen=lambda w: w.n
    shell: "touch {output}"

rule keep:
    input: "{n}.txt"
    log: "precious_{n}"

onstart:
    print("QUIET", internals.is_quiet(workflow, "rules"), internals.is_quiet(workflow, "all"))
    print("SLURM", internals.slurm_settings(workflow))
    internals.show_only_warnings(workflow)
"""


def test_rules_settings_and_logs_are_as_we_take_them(tmp_path):
    def run(*words):
        command = [sys.executable, "-m", "snakemake", "--cores", "1", *words, "--quiet", "rules"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done

    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    (tmp_path / "precious_2").write_text("a chain")
    done = run("precious_2", "--forceall")
    planned = f"PLANNED {3 * ['Snakefile']} ['2.txt'] {{'plain': 1, 'chosen': '2'}} True"
    assert {planned, "QUIET True False", "SLURM None"} <= set(done.stdout.splitlines())
    assert "Job stats" in done.stderr and "Select jobs" not in done.stderr
    run("precious_2", "--delete-all-output")
    assert (tmp_path / "precious_2").read_text() == "a chain" and not (tmp_path / "2.txt").exists()


def test_a_users_status_command_is_told_from_the_default(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/config.yaml").write_text("slurm-status-command: squeue\n")
    assert hasattr(ExecutorSettings(), "status_command") and not ExecutorSettings().requeue
    assert asked_status_command(["--executor", "slurm"]) is None
    assert asked_status_command(["--slurm-status-command=sacct"]) == "sacct"
    assert asked_status_command(["--profile", "mine"]) == "squeue"


def test_the_rules_use_no_insides():
    rules = "".join(path.read_text() for path in ROOT.glob("workflow/rules/*.smk"))
    assert set(re.findall(r"workflow\.(\w+)", rules)) == {"basedir"}
