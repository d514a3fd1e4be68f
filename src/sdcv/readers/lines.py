"""The lines of a text file, and the numbers on them."""

import itertools
import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.readers.cells import COMMENT, cells_of, number_of
from sdcv.readers.form import BLOCK_NUMBERS, Form
from sdcv.storage.decoding import encoding_of

REMEMBERED_LINES, COMPARED_CELLS = 200, 2000
"""How far back to look for the usual form of a line's last number."""
LONG_ROW = 8
"""In a longer row the cells are taken to be alike, and so show that form too."""
CLOSING = ' \t,;)]}"\x1a'
"""After one of these, a line's last number is whole."""


class Line(NamedTuple):
    """As an editor numbers it."""

    number: int
    text: str


def _digits(cell: str) -> tuple[int, int]:
    """How many characters a number has after its point, and in its exponent."""
    mantissa, _, exponent = cell.lower().replace("d", "e").partition("e")
    return len(mantissa.partition(".")[2]), len(exponent)


def _is_complex(cell: str) -> bool:
    return cell.endswith(("j", "j)"))


def _is_shorter(last: str, alike: Sequence[str]) -> bool:
    """Whether a real number has fewer digits than any of its like."""
    usual = [_digits(cell) for cell in alike if "." in cell]
    if not usual:
        return False
    if number_of(last) is None:
        return bool(re.match(r"[-+(.\d]", last))  # the start of a number, like 1e-
    decimals, exponent = _digits(last)
    return decimals < min(n for n, _ in usual) or exponent < min(n for _, n in usual)


def _cut_cells(cells: list[str], alike: Sequence[str]) -> int:
    """How many cells at the end of the last line belong to a number that was cut short."""
    if not (alike and all(map(_is_complex, alike))):
        return int(_is_shorter(cells[-1], alike))
    if cells[-1].endswith("j"):
        return 0
    fell_apart = len(cells) in (2, 3) and not _is_complex(cells[-2])  # like "(0.6, 0.8"
    return 2 if fell_apart else 1


def _unfinished(text: str, earlier: Sequence[str], form: Form) -> str:
    """A last line that has no newline, without any number that was cut short."""
    cells = cells_of(text)
    if not cells or text[-1] in CLOSING or COMMENT.search(text):
        return text
    rows = map(cells_of, earlier[-1 - COMPARED_CELLS // len(cells) :])
    alike = [row[-1] for row in rows if row] + (cells[1:-1] if len(cells) > LONG_ROW else [])
    if cut := _cut_cells(cells, alike):
        form.warnings.append("it is cut short inside its last number")
        return " ".join(cells[:-cut])
    if len({len(cell.partition(".")[2]) for cell in alike}) > 1:
        form.notes.append("its last line has no newline, and was taken to be whole")
    return text


def lines_of(path: Path, form: Form) -> Iterator[Line]:
    """The lines after ``header_lines`` that are not blank."""
    with path.open("rb") as raw:
        encoding = encoding_of(raw.read(4))
    recent: deque[str] = deque(maxlen=REMEMBERED_LINES)
    with path.open(encoding=encoding, errors="replace") as file:
        for number, text in itertools.islice(enumerate(file, 1), form.reading.header_lines, None):
            if not text.endswith("\n"):
                text = _unfinished(text.rstrip("\0"), list(recent), form)
            if text.strip():
                recent.append(text)
                yield Line(number, text)


@dataclass(frozen=True)
class Table:
    """What every line holds, where all are alike."""

    width: int
    used: Sequence[int]
    """The columns to read."""
    separator: str | None = None


class _UnevenError(InputError):
    """A row of another length. If it is ``short`` and the last, the file was cut."""

    def __init__(self, message: str, short: bool) -> None:
        super().__init__(message)
        self.short = short


def _plain_numbers(text: str) -> list[complex] | None:
    """The quick way, for floats with blanks between them."""
    try:
        return None if "_" in text else list(map(float, text.replace(", ", " ").split()))
    except ValueError:
        return None


def _row(line: Line, cells: list[str], table: Table) -> list[str]:
    """The cells of a line of a table. A last column of remarks may be empty, or hold blanks."""
    for separator in "\t;,":
        if (
            len(cells) != table.width
            and len(split := cells_of(line.text, separator)) == table.width
        ):
            cells = split
    last = table.width - 1
    has_remark = len(cells) == last or None in map(number_of, cells[last:])
    if len(cells) != table.width and not (has_remark and last not in table.used):
        raise _UnevenError(
            f"line {line.number} has {len(cells)} cells, where the others have {table.width}",
            short=len(cells) < table.width,
        )
    return cells


def numbers_on(line: Line, table: Table | None = None) -> list[complex]:
    """All the numbers of a line, or those in a table's columns."""
    separator = table.separator if table else None
    if separator is None and (values := _plain_numbers(line.text)) is not None:
        if table is None:
            return values
        if len(values) == table.width:
            return [values[column] for column in table.used]
    if not any(cells := cells_of(line.text, separator)):
        return []
    cells = _row(line, cells, table) if table else cells
    found = []
    for column in table.used if table else range(len(cells)):
        if (value := number_of(cells[column])) is None:
            raise InputError(
                f"line {line.number}, column {column + 1}: {cells[column][:30]!r} is not a number"
            )
        found.append(value)
    return found


def number_blocks(lines: Iterator[Line], form: Form, table: Table | None = None) -> Iterator[Array]:
    """The numbers, flat, in blocks of whole lines."""
    held: list[complex] = []
    for line in lines:
        try:
            held += numbers_on(line, table)
        except _UnevenError as error:
            if not error.short or next(lines, None):
                raise
            form.warnings.append(f"it is cut short in line {line.number}, whose draw was dropped")
        if len(held) >= BLOCK_NUMBERS:
            yield np.array(held)
            held = []
    yield np.array(held)
