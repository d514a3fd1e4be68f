"""A real one-node Slurm on loopback, with all of its state in one folder."""

import os
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager

from studies import wait_for

SETTINGS = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
MpiDefault=none
MailProg=/bin/true
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
JobCompType=jobcomp/filetxt
JobCompLoc={folder}/completed.log
NodeName={host} NodeAddr=127.0.0.1 CPUs={cpus} RealMemory=16000
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
PartitionName=main Nodes={host} Default=YES State=UP PriorityTier=1
PartitionName=urgent Nodes={host} State=UP PriorityTier=2
"""


def _free_ports():
    with socket.socket() as one, socket.socket() as two:
        for listener in (one, two):
            listener.bind(("127.0.0.1", 0))
        return one.getsockname()[1], two.getsockname()[1]


@contextmanager
def _daemon(command, environment):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env=environment, **quiet) as process:
        try:
            yield
        finally:
            process.terminate()


@contextmanager
def slurm_node(folder):
    """Yield the variables that point Slurm's commands at the node, and a way to run them."""
    for name in ("state", "spool", "bin"):
        (folder / name).mkdir()
    settings = folder / "slurm.conf"
    host = socket.gethostname().split(".")[0]
    settings.write_text(
        SETTINGS.format(host=host, ports=_free_ports(), folder=folder, cpus=os.cpu_count())
    )
    # The job-step plugin drops SLURM_CONF.
    wrapper = folder / "bin/srun"
    wrapper.write_text(f'#!/bin/sh\nSLURM_CONF={settings} exec {shutil.which("srun")} "$@"\n')
    wrapper.chmod(0o755)
    variables = {"SLURM_CONF": str(settings), "PATH": f"{wrapper.parent}:{os.environ['PATH']}"}
    environment = os.environ | variables

    def slurm(*command):
        return subprocess.run(command, env=environment, capture_output=True, text=True).stdout

    subprocess.run(["mungekey", "--create", f"--keyfile={folder}/munge.key"], check=True)
    files = {"key-file": "key", "socket": "socket", "pid-file": "pid", "seed-file": "seed"}
    munged = ["munged", "--foreground", "--force", "--origin=127.0.0.1"]
    munged += [f"--{option}={folder}/munge.{ending}" for option, ending in files.items()]
    with ExitStack() as stack:
        stack.enter_context(_daemon(munged, environment))
        wait_for((folder / "munge.socket").exists)
        stack.enter_context(_daemon(["slurmctld", "-D", "-c"], environment))
        stack.enter_context(_daemon(["slurmd", "-D"], environment))
        wait_for(
            lambda: slurm("sinfo", "-h", "-p", "main", "-o", "%T").strip() == "idle", pause=0.2
        )
        try:
            yield variables, slurm
        finally:
            slurm("scancel", "--partition=main")
            wait_for(lambda: not slurm("squeue", "-h"), pause=0.5)
