"""Progress bars for long loops over draws."""

import sys
from collections.abc import Callable, Iterator

Tell = Callable[[str], None]
"""Shows a line to the user."""


def is_watched() -> bool:
    """Whether somebody sees the standard error at once: on a terminal, or in a notebook."""
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)


def slices(total: int, size: int, label: str | None = None) -> Iterator[slice]:
    """Cut ``total`` draws into blocks. With a label, a loop that lasts shows its progress."""
    if label is None:
        yield from (slice(start, min(total, start + size)) for start in range(0, total, size))
        return
    from tqdm import tqdm

    class Bar(tqdm):
        monitor_interval = 0  # no thread, since workers are forked

    interactive = is_watched()
    with Bar(
        total=total,
        desc=label,
        unit="draw",
        bar_format=None if interactive else "{desc}: {n}/{total} [{elapsed}<{remaining}]\n",
        delay=1 if interactive else 30,
        mininterval=0.2 if interactive else 30,
    ) as bar:
        for start in range(0, total, size):
            stop = min(total, start + size)
            yield slice(start, stop)
            bar.update(stop - start)
