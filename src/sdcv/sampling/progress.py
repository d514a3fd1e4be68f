"""Progress bars for long loops over draws."""

import sys
from collections.abc import Iterator

from tqdm import tqdm


def slices(total: int, size: int, label: str | None = None) -> Iterator[slice]:
    """Cut ``total`` draws into blocks. With a label, a loop that lasts shows its progress."""
    interactive = sys.stderr.isatty()
    with tqdm(
        total=total,
        desc=label,
        unit="draw",
        bar_format=None if interactive else "{desc}: {n}/{total} [{elapsed}<{remaining}]\n",
        disable=label is None,
        delay=1 if interactive else 3,
        mininterval=0.2 if interactive else 30,
    ) as bar:
        for start in range(0, total, size):
            stop = min(total, start + size)
            yield slice(start, stop)
            bar.update(stop - start)
