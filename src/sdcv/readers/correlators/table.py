"""A text file as columns, each cell in its place, whether it holds a number, a word or nothing."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from sdcv.errors import InputError, NoSuchVariableError
from sdcv.lattice.arrays import Array
from sdcv.readers.cells import COMMENT, cells_of, number_of
from sdcv.readers.form import Form
from sdcv.readers.lines import Line, lines_of
from sdcv.readers.naming import listed
from sdcv.statistics.mass.correlator import FEWEST_TAUS

SAMPLED_LINES = 200
"""So many lines show how a table is laid out."""
MISSING = ("", "na", "n/a", "#n/a", "none", "null", "missing", "-", "--", "<na>")
"""What pandas, R, Julia and spreadsheets write for no value."""
_PLAIN_LINE = re.compile(r"\s*(?:[-+]?[\d.]+(?:[eE][-+]?\d+)?(?:\s+|$))+")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:([,.' \u00a0\u202f])\d{3})(?:\1\d{3})*(?!\1)[.,]\d+")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+(?:[eE][-+]?\d+)?")
_NEARLY_A_NUMBER = re.compile(r"[-+−($€]*\d*[.,]\d")


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers, with NaN for an empty cell; or else words."""

    place: int
    """Counted from 1."""
    title: str
    values: Array

    @property
    def name(self) -> str:
        """For messages, and for ``--where``."""
        return self.title or str(self.place)

    @property
    def has_numbers(self) -> bool:
        """Or is empty."""
        return self.values.dtype.kind in "fc"

    @cached_property
    def is_label(self) -> bool:
        """Whether it holds words or whole numbers, as no correlator does."""
        if not self.has_numbers:
            return True
        return self.values.dtype.kind == "f" and bool((self.values == np.rint(self.values)).all())

    @cached_property
    def distinct(self) -> Array:
        """Its values, each once, in rising order."""
        return np.unique(self.values)

    @cached_property
    def codes(self) -> Array:
        """For each row, the place of its value in ``distinct``."""
        return np.searchsorted(self.distinct, self.values)


Table = list[Column]


def shown(value: object) -> str:
    """A cell as a user would type it."""
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _split(text: str, separator: str | None) -> list[str]:
    if separator:
        cells = next(csv.reader([text.rstrip("\r\n")], delimiter=separator, skipinitialspace=True))
        comment = next((n for n, cell in enumerate(cells) if COMMENT.search(cell)), None)
        if comment is not None:
            cells = [*cells[:comment], COMMENT.split(cells[comment])[0]]
        return [cell.strip().lstrip("\ufeff") for cell in cells]
    return text.split() if _PLAIN_LINE.fullmatch(text) else cells_of(text)


def _number(cell: str) -> complex | None:
    """NaN for no value, and None for a word. Digits may be grouped, as in 2,997.62."""
    if cell.lower() in MISSING:
        return np.nan
    if grouped := _GROUPED.fullmatch(cell):
        cell = cell.replace(grouped[1], "").replace(",", ".")
    elif _DECIMAL_COMMA.fullmatch(cell):
        cell = cell.replace(",", ".")
    if (number := number_of(cell)) is None and len(parts := cells_of(cell)) == 1:
        return number_of(parts[0])
    return number


def _separator(sample: Sequence[str]) -> str | None:
    """One that cuts most lines into as many whole cells. None stands for any mix of separators."""

    def is_whole(cell: str) -> bool:
        is_cut = cell.count("(") != cell.count(")") or cell.count("[") != cell.count("]")
        numbers = [part for part in cells_of(cell) if number_of(part) is not None]
        return not is_cut and (_number(cell) is not None or len(numbers) < 2)

    for separator in "\t;,":
        rows = [_split(text, separator) for text in sample]
        width, count = Counter(map(len, rows)).most_common(1)[0]
        last = [row for row in rows if len(row) == width][-1]
        if width > 1 and count > len(rows) / 2 and all(map(is_whole, last)):
            return separator
    return None


def _counts_up(numbers: Array) -> bool:
    """In even steps, as no row of data does. A few columns, like 0, 1, 2 and a value, could."""
    steps = np.diff(numbers.real)
    fewest = FEWEST_TAUS if (numbers.real % 1 == 0).all() else 2 * FEWEST_TAUS
    return (
        len(numbers) >= fewest and steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.1, atol=0)
    )


def _is_data(cells: list[str], has_numbers: Sequence[bool]) -> bool:
    """Whether a line is like the table's rows, and not its titles, which may be the values of τ."""
    if len(cells) != len(has_numbers):
        return False
    numbers = [_number(cell) for cell, wanted in zip(cells, has_numbers, strict=True) if wanted]
    known = np.array([number for number in numbers if number is not None and number == number])
    if not len(known) or numbers.count(None) > len(numbers) / 2:
        return False
    return not _counts_up(known)


def _titles(headings: Sequence[str], separator: str | None, width: int) -> list[str]:
    """From the last heading that has a cell for each column. R leaves out the first."""
    for heading in reversed(headings):
        text = heading.strip(" \r\n").lstrip("#%!/ \ufeff")
        for names in (_split(text, separator), cells_of(re.sub(r"\s*[][(){}]", "_", text))):
            if len(names) == width or (len(names) == width - 1 and '"' in text):
                return [""] * (width - len(names)) + [name.strip("_") for name in names]
    return [""] * width


def _column(place: int, title: str, cells: Sequence[str], lines: Sequence[int]) -> Column:
    try:
        if "_" not in "".join(cells):
            return Column(place, title, np.array(cells, float))
    except ValueError:
        pass
    numbers = list(map(_number, cells))
    words = [row for row, number in enumerate(numbers) if number is None]
    if words and len(words) >= sum(number is not None and number == number for number in numbers):
        words = [row for row in words if _NEARLY_A_NUMBER.match(cells[row])]
        if not words:
            return Column(place, title, np.array(cells))
    if words:
        where = f"line {lines[words[0]]}, column {place}"
        raise InputError(f"{where}: {cells[words[0]][:30]!r} is not a number")
    return Column(place, title, np.array(numbers))


def _require_one_decimal_mark(rows: Sequence[Sequence[str]], lines: Sequence[int]) -> None:
    """Beside numbers with a decimal point, "2,997" is no fraction."""
    if any(re.fullmatch(r"[-+]?0\.\d+.*|.*,\d{3}\.\d+", cell) for row in rows for cell in row):
        for line, row in zip(lines, rows, strict=True):
            if unclear := next(filter(_DECIMAL_COMMA.fullmatch, row), None):
                raise InputError(
                    f"line {line}: {unclear!r} has a comma where other numbers have a point. Save "
                    "the table without separators for thousands"
                )


def _rows(lines: list[Line], separator: str | None, width: int, form: Form) -> dict[int, list[str]]:
    """The cells by the number of their line. Only the last line may be short."""
    rows = {}
    for line in lines:
        cells = _split(line.text, separator)
        if len(cells) != width and len(loose := cells_of(line.text)) == width:
            cells = loose
        elif (
            separator is None
            and len(cells) > width
            and None in map(_number, cells[width - 1 : width + 1])
        ):
            cells = cells[:width]  # a remark of several words
        if len(cells) == width:
            rows[line.number] = cells
        elif len(cells) < width and line is lines[-1]:
            form.warnings.append(f"it is cut short in line {line.number}, which was dropped")
        else:
            raise InputError(
                f"line {line.number} has {len(cells)} cells, where the others have {width}"
            )
    return rows


def _start_of_data(filled: list[Line], separator: str | None) -> tuple[int, int]:
    """The place of the first row among the lines, and the number of columns."""
    sample = [_split(line.text, separator) for line in filled[:SAMPLED_LINES]]
    width = Counter(map(len, reversed(sample))).most_common(1)[0][0]
    last = [row for row in sample if len(row) == width][-1]
    has_numbers = [_number(cell) is not None for cell in last]
    first = next((n for n, cells in enumerate(sample) if _is_data(cells, has_numbers)), None)
    if first is None:
        raise InputError("it holds no rows of numbers")
    for line, cells in zip(filled[:first], sample, strict=False):
        if len(cells) != width and all(number_of(cell) is not None for cell in cells):
            raise InputError(
                f"line {line.number} has {len(cells)} cells, where the others have {width}. If it "
                f"is a header, give --header-lines {line.number}"
            )
    return first, width


def read_table(path: Path, form: Form) -> Table:
    """The columns of a text file. Lines before the first row may hold their titles."""
    lines = list(lines_of(path, form))
    filled = [line for line in lines if _PLAIN_LINE.match(line.text) or cells_of(line.text)]
    if not filled:
        raise InputError("it holds no rows of numbers")
    separator = _separator([line.text for line in filled[:SAMPLED_LINES]])
    first, width = _start_of_data(filled, separator)
    headings = [line.text for line in lines if line.number < filled[first].number]
    body = [line for line in filled[first:] if line.text not in headings]
    rows = _rows(body, separator, width, form)
    if between := [
        line
        for line in lines[len(headings) :]
        if line.number not in rows and line.number < max(rows)
    ]:
        form.notes.append(
            f"line {between[0].number}, {between[0].text.strip()[:30]!r}, and any like it were "
            "passed over. The rows before and after it are taken for the same correlator"
        )
    if separator:
        _require_one_decimal_mark(list(rows.values()), list(rows))
    titles, cells = _titles(headings, separator, width), list(zip(*rows.values(), strict=True))
    table = [_column(n + 1, titles[n], some, list(rows)) for n, some in enumerate(cells)]
    if separator == "\t" and not (any(titles) or any(cells[0])) and all(map(any, cells[1:-1])):
        form.notes.append("each row starts with a tab, which is taken for an indent")
        return table[1:]
    return table


def table_of(array: Array) -> Table:
    """The columns of an array (row, column), which have no titles."""
    return [
        Column(n + 1, "", values)
        for n, values in enumerate(array.astype(np.result_type(array, float)).T)
    ]


def named_column(table: Table, name: str) -> Column:
    """By its title, or by its place."""
    found = [column for column in table if column.title == name]
    found = found or [column for column in table if str(column.place) == name]
    if len(found) != 1:
        problem = "several columns" if found else "no column"
        raise NoSuchVariableError(
            f"it has {problem} {name!r}; its columns are {listed([c.name for c in table], 12)}"
        )
    return found[0]


def rows_where(table: Table, name: str, wanted: str) -> Table:
    """The rows that have this value in that column."""
    column = named_column(table, name)
    is_kept = column.values == (_number(wanted) if column.has_numbers else wanted)
    if not np.any(is_kept):
        values = listed(list(map(shown, column.distinct)), 8)
        raise InputError(f"no row has {name}={wanted}; that column holds {values}")
    return [replace(one, values=one.values[is_kept]) for one in table]
