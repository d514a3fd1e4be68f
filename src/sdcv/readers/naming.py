"""Files, groups and arrays that hold a draw each, and the numbers in their names."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array

COUNTER = re.compile(
    r"(i|n|nr|no|num|id|idx|index|n?_?(draw|step|sweep|iter(ation)?|traj(ectory|ectories)?|sample|"
    r"count(er)?|number|cfg|conf(ig(uration)?)?|it)s?(_?(id|nr|no|num|number|index|idx)s?)?)",
    re.I,
)
"""What people call the number of a draw."""


def families(names: Iterable[str]) -> list[list[str]]:
    """Names that differ only in their numbers, the largest family first."""
    found: dict[str, list[str]] = {}
    for name in names:
        found.setdefault(re.sub(r"[0-9]+", "#", re.sub(r"\.(gz|bz2|xz)$", "", name)), []).append(
            name
        )
    return sorted(found.values(), key=len, reverse=True)


def in_order(family: Sequence[str]) -> tuple[list[str], Array]:
    """The names by the number that tells them apart, and those numbers."""
    table = [re.findall(r"[0-9]+", re.sub(r"\.bz2$", "", name)) for name in family]
    columns = [
        np.array([int(text[-15:]) for text in column]) for column in zip(*table, strict=True)
    ]
    telling = [column for column in columns if len(np.unique(column)) == len(family)]
    if len(family) == 1:
        return list(family), telling[-1] if telling else np.zeros(1, int)
    if not telling:
        raise InputError(
            f"no one number tells apart names like {min(family)} and {max(family)}. Give each "
            "chain a folder of its own, or choose one with --variable"
        )
    numbers = min(telling, key=np.ptp)  # a counter, rather than a seed or a time
    order = np.argsort(numbers)
    return [family[index] for index in order], numbers[order]


def listed(names: Sequence[str], most: int = 4) -> str:
    """A few of the names."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")


def counts(column: Array) -> bool:
    """Whether these could be the numbers of successive draws, restarts allowed."""
    if len(column) < 2 or np.iscomplex(column).any() or not np.isfinite(column).all():
        return False
    return bool((column.real % 1 == 0).all() and np.mean(np.diff(column.real) > 0) >= 0.8)
