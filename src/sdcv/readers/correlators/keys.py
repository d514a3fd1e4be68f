"""The columns that tell a table's draws apart, and the chains that the draws then make."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.pipeline.correlators import CorrelatorChain
from sdcv.readers.correlators.table import Column, shown
from sdcv.readers.form import Form
from sdcv.readers.naming import COUNTER, listed
from sdcv.statistics.limits import MIN_CHAIN_DRAWS

CHAIN = re.compile(r"(chain|stream|replica|replicum|rep|run)(_?(id|no|nr))?", re.I)
DRAW = re.compile(rf"{COUNTER.pattern}|bin|meas(urement)?", re.I)
INDEX = re.compile(r"i|n|nr|no|num|id|idx|index", re.I)
"""Such a title may stand for the row, and not for the draw."""
LEAST_REPEATED = 0.3
"""If this share of the draws have a number that came before, that is no restart's overlap."""


@dataclass(frozen=True)
class Keys:
    """The column that counts the draws, and the one that names their chains, if there are such."""

    draw: Column | None = None
    chain: Column | None = None


def _count_of(*columns: Column) -> int:
    """How many combinations of their values there are."""
    return np.unique([column.codes for column in columns], axis=1).shape[1]


def _channels_error(column: Column) -> InputError:
    values = [shown(value) for value in column.distinct]
    return InputError(
        f"its column {column.name} tells {len(values)} channels or sources apart "
        f"({listed(values, 6)}), which are no draws of one correlator. Choose one, like "
        f"--where {column.name}={values[0]}"
    )


def _is_measured(column: Column) -> bool:
    """Whether its values come irregularly and unequally often, as a topological charge's do."""
    counts, changes = np.bincount(column.codes), np.count_nonzero(np.diff(column.codes))
    return bool(changes > 2 * len(counts) and counts.min() < counts.max() / 2)


def require_one_channel(keys: Keys, others: Sequence[Column], tau: Column | None) -> None:
    """Refuse if one of the ``others`` tells apart rows that have the same draw and the same τ."""
    known = [column for column in (keys.draw, keys.chain, tau) if column]
    combinations = _count_of(*known) if known else 1
    for column in sorted(others, key=lambda column: len(column.distinct)):
        repeats = len(column.distinct) <= len(column.values) / 2
        repeats &= keys.draw is not None or not _is_measured(column)
        if repeats and _count_of(*known, column) > combinations:
            raise _channels_error(column)


def _follows(column: Column, tau: Column) -> bool:
    """Whether it only says τ in another way."""
    return len(column.distinct) > 1 and _count_of(column, tau) == len(tau.distinct)


def _counts_rows(column: Column, tau: Column | None) -> bool:
    """Whether it differs in every row, and is not known to count the draws."""
    is_known = tau is None and DRAW.fullmatch(column.title) and not INDEX.fullmatch(column.title)
    return len(column.distinct) == len(column.values) and not is_known


def keys_among(labels: Sequence[Column], others: Sequence[Column], tau: Column | None) -> Keys:
    """Find the keys, and refuse a table of several channels.

    Args:
        labels: the columns of words or whole numbers, without the column of τ.
        others: any other columns that are no part of the correlator.
        tau: None for a table with a draw in each row.
    """
    chain = next((column for column in labels if CHAIN.fullmatch(column.title)), None)
    labels = [c for c in labels if c is not chain and not (tau and _follows(c, tau))]
    # A column that counts the rows, like pandas' index, would hide that draws repeat.
    indices = [column for column in labels if _counts_rows(column, tau)]
    candidates = [column for column in labels if column not in indices]
    titled = [column for column in candidates if DRAW.fullmatch(column.title)]
    many = [column for column in candidates if len(column.distinct) >= MIN_CHAIN_DRAWS]
    keys = Keys(max(titled or many, key=lambda column: len(column.distinct), default=None), chain)
    require_one_channel(keys, [*candidates, *others], tau)
    return Keys(indices[-1], chain) if indices and not (keys.draw or tau) else keys


def _numbers_of(labels: Array) -> Array | None:
    """Whole numbers as they are, and of names like ``cfg_100`` the one number that they hold."""
    if labels.dtype.kind == "f":
        return labels if (labels == np.rint(labels)).all() else None
    found = [re.fullmatch(r"(\D*)(\d{1,15})(\D*)", str(label)) for label in labels]
    if all(found) and len({(match[1], match[3]) for match in found if match}) == 1:
        return np.array([float(match[2]) for match in found if match])
    return None


def turn_of(codes: Array) -> Array:
    """For each entry, how often its value has come before."""
    order = np.argsort(codes, kind="stable")
    turns = np.empty(len(codes), int)
    turns[order] = np.arange(len(codes)) - np.searchsorted(codes[order], codes[order])
    return turns


def _runs_in(values: Array, labels: Array | None, form: Form) -> list[CorrelatorChain]:
    """The draws of one chain in the order of their numbers, or several if the numbers repeat."""
    if labels is None:
        return [CorrelatorChain(values)]
    numbers, turns = _numbers_of(labels), turn_of(labels)
    if turns.any() and np.mean(turns > 0) < LEAST_REPEATED:
        return [CorrelatorChain(values, numbers)]  # a restart, of which the screening will tell
    if turns.any():
        form.warnings.append(
            f"draw {shown(labels[turns.argmax()])} comes {turns.max() + 1} times, and so do "
            "others. They are taken for separate chains of one correlator"
        )
    chains = []
    for turn in range(turns.max() + 1):
        rows = np.flatnonzero(turns == turn)
        if numbers is not None and (np.diff(numbers[rows]) < 0).any():
            form.notes.append("its draws were put in the order of their numbers")
            rows = rows[np.argsort(numbers[rows])]
        chains.append(CorrelatorChain(values[rows], None if numbers is None else numbers[rows]))
    return chains


def chains_of(values: Array, rows: Array, keys: Keys, form: Form) -> list[CorrelatorChain]:
    """Draws (draw, τ) as chains. ``rows`` holds a row of the table for each draw."""
    owners = keys.chain.codes[rows] if keys.chain else np.zeros(len(rows), int)
    if keys.chain and len(keys.chain.distinct) > 1:
        form.notes.append(f"its column {keys.chain.name} tells the chains apart")
    return [
        chain
        for own in (owners == owner for owner in np.unique(owners))
        for chain in _runs_in(values[own], keys.draw.values[rows[own]] if keys.draw else None, form)
    ]
