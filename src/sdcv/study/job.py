"""What every job shares: its log, and one plain message when it fails."""

import resource
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from sdcv.errors import SdcvError


def _peak_mb() -> float:
    """This process's peak memory. On Linux, ru_maxrss would start from the parent's."""
    with suppress(OSError):
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


@contextmanager
def job(snakemake: Any) -> Iterator[Callable[[str], None]]:
    """Yield a function that tells the user and the log. The log ends with what the job used."""
    log, start = Path(snakemake.log[0]), time.monotonic()

    def record(text: str, mode: str = "a") -> None:
        with suppress(OSError), log.open(mode, encoding="utf-8") as file:  # the disk may be full
            print(text, file=file)

    def tell(text: str) -> None:
        print(text, file=sys.stderr)
        record(text)

    record(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {snakemake.rule} {snakemake.output}", "w")
    try:
        yield tell
    except SdcvError as error:
        key = snakemake.wildcards.get("key", "")
        tell(f"Error: {error}" if key in str(error) else f"Error: {key}: {error}")
        raise SystemExit(1) from None
    except Exception:
        record(traceback.format_exc())
        raise
    asked = snakemake.resources
    record(
        f"used {_peak_mb():.0f} MB of {asked.get('mem_mb')}, "
        f"{(time.monotonic() - start) / 60:.3f} minutes of {asked.get('runtime')}"
    )
