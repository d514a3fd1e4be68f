import subprocess
import sys

PROGRAM = """
import os, shlex, subprocess, sys
from sdcv.study import server

server.start({})
os.makedirs("a study/.snakemake/scripts")
path = "a study/.snakemake/scripts/tmp.job.py"
def run(code):
    with open(path, "w") as script:
        print("import sys; print('xarray' in sys.modules, flush=True)", code, sep=";", file=script)
    line = server.HANDOVER + shlex.join([sys.executable, path])
    print(subprocess.call(["bash", "-uc", line]), flush=True)

run("sys.exit(0)")
run("sys.exit(1)")
run("import os; os.kill(os.getpid(), 9)")
os.unlink(os.environ[server.ADDRESS])
run("sys.exit(0)")
"""


def test_scripts_run_preloaded_or_else_alone_and_failures_come_back(tmp_path):
    printed = subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=tmp_path, text=True)
    assert printed.split() == ["True", "0", "True", "1", "True", "1", "False", "0"]
