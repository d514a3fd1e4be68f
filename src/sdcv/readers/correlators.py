"""Files of a correlator's draws. Unlike a field's, their length is not known beforehand."""

import itertools
import math
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from sdcv.cautions import Caution, Kind
from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.lattice.fields import FieldSpace
from sdcv.pipeline.correlators import as_correlator
from sdcv.readers.arrays import Catalog, as_numbers, chosen, listing_of
from sdcv.readers.cells import cells_of, number_of
from sdcv.readers.chains import FileDraws
from sdcv.readers.containers import CATALOGS, npy_arrays
from sdcv.readers.files import naming
from sdcv.readers.form import Form, Reading
from sdcv.readers.headings import header_of, start_of
from sdcv.readers.lines import Line, Table, lines_of, number_blocks
from sdcv.readers.naming import counts, families, in_order, listed
from sdcv.readers.sniffing import kind_of, unpacked
from sdcv.statistics.mass.correlator import FEWEST_TAUS

WIDEST_LIST = 5
"""A table of so few columns, like draw, τ, re and im, may list one value a row."""
SAMPLED_LINES = 100


def _of_one_tag(lines: list[Line], form: Form) -> list[Line]:
    """Where each row starts with its correlator's name: the rows of the one that is wanted."""
    tags = [cells_of(line.text)[0] for line in lines]
    names = list(dict.fromkeys(tags))
    if number_of(tags[0]) is not None or len(names) > len(tags) / 2:  # numbers, or draws' names
        return lines
    wanted = form.reading.variable or names[0]
    if wanted not in names or (names[1:] and not form.reading.variable):
        raise InputError(f"its rows are of {listed(names, 8)}; choose one with --variable")
    return [line for line, tag in zip(lines, tags, strict=True) if tag == wanted]


def _text_table(path: Path, form: Form) -> tuple[Array, list[str]]:
    """The columns of numbers, and their names if they have any."""
    lines = list(lines_of(path, form))
    widths = Counter(filter(None, (len(cells_of(line.text)) for line in lines[:SAMPLED_LINES])))
    rest = iter(lines)
    headings, first = start_of(rest, max(1, max(widths, key=widths.__getitem__, default=0) - 1))
    rows = _of_one_tag([line for line in itertools.chain(first, rest) if cells_of(line.text)], form)
    header, separator = header_of(headings, rows[0].text, form.space)
    sample = [cells_of(line.text, separator) for line in rows[:SAMPLED_LINES]]
    width = len(sample[0])
    used = [
        column
        for column in range(width)
        if any(number_of(row[column]) is not None for row in sample if len(row) == width)
    ]
    blocks = number_blocks(iter(rows), form, Table(width, used, separator))
    names = [header[column] for column in used] if len(header) == width else []
    return np.concatenate(list(blocks)).reshape(-1, len(used)), names


def _period(column: Array) -> int:
    """How many τ the column counts through, again and again; 0 if it does not."""
    if np.iscomplex(column).any() or column[0] not in (0, 1):
        return 0
    steps = column.real - column.real[0]
    period = int(min(np.nan_to_num(steps).max(), len(steps))) + 1
    is_cycle = (
        FEWEST_TAUS <= period < len(steps) and (steps == np.arange(len(steps)) % period).all()
    )
    return period if is_cycle else 0


def _from_list(table: Array, names: list[str], form: Form) -> Array | None:
    """Draws from rows of one τ each.

    The value stands after τ and any counter, unless its column is named.
    """
    periods = list(map(_period, table.T))
    if table.shape[1] > WIDEST_LIST or not any(periods):
        return None
    place, period = int(np.argmax(periods)), max(periods)
    values = [n for n in range(table.shape[1]) if (table[:, n].real % 1 != 0).any()]
    if form.reading.variable in names:
        values = [names.index(form.reading.variable)]
    if not values:
        raise InputError("none of its columns holds a correlator's values")
    if values[1:]:
        form.notes.append(
            f"column {names[values[0]] if names else values[0] + 1} is taken for the correlator"
        )
    if spare := len(table) % period:
        form.warnings.append(
            f"it is cut short inside draw {len(table) // period}, which was dropped"
        )
    draws = table[: len(table) - spare, values[0]].reshape(-1, period)
    return np.pad(draws, ((0, 0), (int(table[0, place].real), 0)), constant_values=np.nan)


def _from_rows(table: Array, names: list[str], form: Form) -> Array:
    """A draw a row, without any counter, and without columns that are named unlike the rest."""
    columns = [n for n in range(table.shape[1]) if not counts(table[:, n])]
    if names and columns and len(family := families(names[n] for n in columns)[0]) >= FEWEST_TAUS:
        if others := [names[n] for n in columns if names[n] not in family]:
            form.notes.append(
                f"the columns {listed(others)} are no part of the correlator, and were left out"
            )
        columns = [n for n in columns if names[n] in family]
        if len(set(family)) == len(family):
            columns = [names.index(name) for name in in_order(family)[0]]
    if len(columns) < FEWEST_TAUS:
        raise InputError(
            f"its rows have {len(columns)} values. Give a draw a row, or a value a row with its τ. "
            "A mean with errors is not enough: the fit needs the draws"
        )
    return table[:, columns]


def _from_catalog(catalog: Catalog, form: Form) -> Array:
    """One array of all draws, or a family of one a draw."""
    names = [
        name for name in chosen(catalog, form) if math.prod(catalog[name].shape) >= FEWEST_TAUS
    ]
    tables = [name for name in names if sum(length > 2 for length in catalog[name].shape) > 1]
    if len(tables) == 1:
        return as_numbers(np.asanyarray(catalog[tables[0]].read(...)))
    series = [] if tables else [family for family in families(names) if len(family) > 1]
    if len(series) != 1:
        raise InputError(
            f"it holds {listing_of(catalog)}; name the correlator's draws with --variable"
        )
    ordered = in_order(series[0])[0]
    if len({catalog[name].shape for name in ordered}) > 1:
        raise InputError(f"{listed(ordered)} differ in their shapes")
    return np.array([as_numbers(np.asarray(catalog[name].read(...))) for name in ordered])


def _array_in(path: Path, form: Form) -> Array:
    kind = kind_of(path, raw=False)
    if kind == "text":
        table, names = _text_table(path, form)
        listed_draws = _from_list(table, names, form)
        return _from_rows(table, names, form) if listed_draws is None else listed_draws
    if kind == "npy":
        return np.vstack([as_numbers(array.read(...)) for array in npy_arrays(path)])
    if kind not in CATALOGS:
        raise InputError("it is not text, .npy, .npz, HDF5, NetCDF or MATLAB")
    with CATALOGS[kind](path, form) as catalog:
        return _from_catalog(catalog, form)


def read_correlator(path: Path, reading: Reading) -> list[FileDraws]:
    """The chains (draw, τ) in a file. An array may be (chain, draw, τ), and end with (re, im)."""
    form = Form(FieldSpace((FEWEST_TAUS,)), reading)
    with naming(path):
        if path.is_dir():
            raise InputError("it is a folder; name a file of draws, or of estimates")
        with unpacked(path) as plain:
            values = np.squeeze(_array_in(plain, form))
        if values.ndim > 2 and values.shape[-1] == 2:
            values = values[..., 0] + 1j * values[..., 1]
        chains = [as_correlator(chain) for chain in (values if values.ndim == 3 else [values])]
    name = str(path)
    cautions = tuple(Caution(Kind.FILE, text).about(name) for text in form.warnings)
    notes = tuple(f"Note: {name}: {text}" for text in form.notes)
    draws = [
        FileDraws(name, chain[reading.skip :], cautions=cautions, first=reading.skip, notes=notes)
        for chain in chains
    ]
    return (
        draws
        if len(draws) == 1
        else [replace(one, name=f"{name}, chain {n}") for n, one in enumerate(draws)]
    )
