"""A copy of the checkout, in a folder with a space in its name, on the tiny config."""

import hashlib
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

from support import DATA, ROOT

WEAK = "results/ensembles/L8x4_gsq0.1_m0.25"
STRONG = "results/ensembles/L4x4_gsq0.8_m0.05"


class Study:
    def __init__(self, folder):
        self.folder = folder
        self.environment = os.environ | {"PYTHONPATH": str(folder / "src")}

    @classmethod
    def fresh(cls, parent):
        folder = parent / "my study"
        for name in ("src", "workflow", "profiles", "envs"):
            shutil.copytree(ROOT / name, folder / name)
        for name in ("Snakefile", "config.yaml"):
            shutil.copy(ROOT / name, folder)
        shutil.copy(DATA / "tiny.yaml", folder)
        return cls(folder)

    def moved_to(self, parent):
        return Study(shutil.copytree(self.folder, parent / "moved study"))

    def start(self, *arguments, output=subprocess.PIPE):
        return subprocess.Popen(
            [
                sys.executable,
                "-m",
                "snakemake",
                "--configfile",
                "tiny.yaml",
                "--nocolor",
                *arguments,
            ],
            cwd=self.folder,
            env=self.environment,
            stdout=output,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def run(self, *arguments, succeeds=True):
        process = self.start(*arguments)
        output = process.communicate()[0]
        assert (process.returncode == 0) == succeeds, output
        return output

    def planned(self, *arguments):
        """How many jobs of each rule a run would start."""
        rows = re.findall(r"^(\w+_\w+) +(\d+)$", self.run("--dry-run", *arguments), re.M)
        return {rule: int(count) for rule, count in rows}

    def edit(self, module, line="EDITED = True"):
        with (self.folder / "src/sdcv" / module).open("a") as file:
            file.write(f"{line}\n")

    def date_ahead(self, seconds=3600):
        """As a copy from a machine with another clock may."""
        for path in (self.folder / "results").rglob("*"):
            os.utime(path, 2 * (time.time() + seconds,))

    def sdcv(self, *words):
        command = [sys.executable, "-m", "sdcv", *words]
        done = subprocess.run(
            command, cwd=self.folder, env=self.environment, capture_output=True, text=True
        )
        return done.stdout + done.stderr

    @contextmanager
    def checkpointing(self):
        """Meanwhile, chains crawl and save their state at every step."""
        path = self.folder / "src/sdcv/jobs/chains/sampling.py"
        source = path.read_text()
        path.write_text(
            source.replace("SECONDS = 10.0", "SECONDS = 0").replace(
                "  saved = time.monotonic()", "  saved = time.sleep(0.02) or 0"
            )
        )
        yield
        path.write_text(source)

    def checksums(self, below="results/ensembles"):
        return {
            str(path.relative_to(self.folder)): hashlib.sha256(path.read_bytes()).hexdigest()
            for path in (self.folder / below).rglob("[!.]*.nc")
        }


def wait_for(condition, seconds=400, pause=0.002):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(pause)
    return found
