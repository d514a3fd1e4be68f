"""Text in any wrapping: a draw a row, a value a line, or a link a row."""

import itertools
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.readers.arrays import unit_pairs
from sdcv.readers.cells import COMMENT, cells_of, number_of
from sdcv.readers.form import BLOCK_NUMBERS, Form, Piece
from sdcv.readers.naming import COUNTER, counts, families, in_order, listed
from sdcv.readers.streams import flat_pieces, link_pieces
from sdcv.storage.decoding import encoding_of

Line = tuple[int, str]
SAMPLE_ROWS = 12
_SYNONYMS = {
    "t": "t|it|time|x0",
    "x": "x|ix|space|x1",
    "mu": "mu|μ|dir|direction|component",
    "angle": "angle|theta|θ|phase|phi|a|a_?mu|value|link|u",
    "re": r"(u_?)?(re|real)(_?u|_?part|\(u\))?",
    "im": r"(u_?)?(im|imag|imaginary)(_?u|_?part|\(u\))?",
}


def _is_cut(last: str, before: Iterable[str]) -> bool:
    """Whether a number with no newline after it is shorter than any of its like."""

    def ending(cell: str) -> tuple[int, int]:
        digits, _, exponent = cell.lower().replace("d", "e").partition("e")
        return len(digits.partition(".")[2]), len(exponent)

    endings = [ending(cell) for cell in before if "." in cell]
    if number_of(last) is None or not endings:
        return bool(endings) and bool(re.match(r"[-+(.\d]", last))
    return any(
        mine < min(usual)
        for mine, usual in zip(ending(last), zip(*endings, strict=True), strict=True)
    )


def _lines(path: Path, form: Form) -> Iterator[Line]:
    """The numbered lines after the header. A last number that was cut short is taken off."""
    with path.open("rb") as raw:
        encoding = encoding_of(raw.read(4))
    recent: deque[str] = deque(maxlen=200)
    with path.open(encoding=encoding, errors="replace") as file:
        for number, line in itertools.islice(enumerate(file, 1), form.reading.header_lines, None):
            if not line.endswith("\n") and (cells := cells_of(line := line.rstrip("\0"))):
                rows = [cells_of(text) for text in list(recent)[-1 - 2000 // len(cells) :]]
                like = [row[-1] for row in rows if row] + (cells[1:-1] if len(cells) > 8 else [])
                phases = bool(like) and all(cell.endswith(("j", "j)")) for cell in like)
                open_ended = line[-1] not in ' \t,;)]}"\x1a' and not COMMENT.search(line)
                if open_ended and (
                    not cells[-1].endswith("j") if phases else _is_cut(cells[-1], like)
                ):
                    line = " ".join(
                        cells[
                            : -2
                            if phases
                            and cells[1:]
                            and not cells[-2].endswith(("j", "j)"))
                            and len(cells) < 4
                            else -1
                        ]
                    )
                    form.warnings.append("it is cut short inside its last number")
                elif open_ended and len({len(cell.partition(".")[2]) for cell in like}) > 1:
                    form.notes.append("its last line has no newline, and was taken to be whole")
            if line.strip():
                recent.append(line)
                yield number, line


def _is_heading(cells: list[str], width: int) -> bool:
    """A title, column names or column numbers. A damaged first draw is none of these."""
    found = [n for n in map(number_of, cells) if n is not None]
    if len(found) >= width and any(found == list(range(k, k + len(found))) for k in (0, 1)):
        return True
    numbered = bool(cells) and number_of(cells[0]) is not None
    words = len(cells) - len(found)
    return not cells or (
        bool(words) and len(found) < width / 2 and not (numbered and len(found) > max(1, words))
    )


def _start(lines: Iterator[Line], width: int) -> tuple[list[str], list[Line]]:
    """The lines of words before the numbers, and the first rows."""
    headings: list[str] = []
    rows: list[Line] = []
    for line in lines:
        cells = cells_of(line[1])
        named = (
            headings
            and len(cells_of(headings[-1])) == len(cells)
            and sum(number_of(c) is not None for c in cells) > 3
        )
        if not rows and not named and _is_heading(cells, width):
            headings.append(line[1].strip().lstrip("#%!/ \ufeff"))
        elif cells:
            rows.append(line)
            if len(rows) == SAMPLE_ROWS:
                break
    if not rows:
        raise InputError("it holds no rows of numbers")
    return headings, rows


def _header(headings: list[str], row: str) -> tuple[list[str], str | None]:
    """The names of the columns, if a heading has one for each, and the separator that shows it."""
    likeliest = [h for h in headings if _link_names(cells_of(h))] + headings[::-1]
    for separator, heading in itertools.product((None, "\t", ";", ","), likeliest):
        names = cells_of(re.sub(r"[][()]", "_", heading), separator)
        if len(names) == len(cells_of(row, separator)) > bool(separator):
            return [name.strip("_") for name in names], separator
    last = cells_of(headings[-1]) if headings else []
    remark = len(last) > 2 and all(
        number_of(cell) is None for cell in cells_of(row)[len(last) - 1 :][:1]
    )
    return (last, None) if remark and len(last) < len(cells_of(row)) else ([], None)


def _numbers(
    line: Line, separator: str | None, columns: Sequence[int] | None, count: int
) -> list[complex]:
    """Those of a line, or of these of its ``count`` columns."""
    number, text = line
    try:
        if "_" not in text and separator is None:
            values: list[complex] = list(map(float, text.replace(", ", " ").split()))
            if columns is None or len(values) == count:
                return values if columns is None else [values[column] for column in columns]
    except ValueError:
        pass
    cells = cells_of(text, separator)
    if columns is not None and any(cells):
        for other in "\t;,":  # a remark with spaces in it, or an empty one
            if len(cells) != count and len(split := cells_of(text, other)) == count:
                cells = split
        if len(cells) != count and not (
            count - 1 not in columns
            and len(cells) >= count - 1
            and None in map(number_of, cells[count - 1 :] or ["?"])
        ):
            raise _Uneven(
                f"line {number} has {len(cells)} cells, where the others have {count}",
                len(cells) < count,
            )
    found = []
    for column in range(len(cells)) if columns is None or not any(cells) else columns:
        if any(cells) and (value := number_of(cells[column])) is not None:
            found.append(value)
        elif any(cells):
            raise InputError(
                f"line {number}, column {column + 1}: {cells[column][:30]!r} is not a number"
            )
    return found


class _Uneven(InputError):
    """A row of another length. If it is ``short`` and the last, the file was cut."""

    def __init__(self, message: str, short: bool) -> None:
        super().__init__(message)
        self.short = short


def _blocks(
    lines: Iterator[Line],
    form: Form,
    separator: str | None = None,
    columns: Sequence[int] | None = None,
    count: int = 0,
) -> Iterator[Array]:
    """The numbers, flat, in blocks of whole lines."""
    held: list[complex] = []
    for line in lines:
        try:
            held += _numbers(line, separator, columns, count)
        except _Uneven as error:
            if not error.short or next(lines, None):
                raise
            form.warnings.append(f"it is cut short in line {line[0]}, whose draw was dropped")
        if len(held) >= BLOCK_NUMBERS:
            yield np.array(held)
            held = []
    yield np.array(held)


def _link_names(header: list[str]) -> tuple[str, ...]:
    """The header in the words of ``--columns``, if it names a link a row."""
    names: list[str] = []
    for name in header:
        known = (word for word, pattern in _SYNONYMS.items() if re.fullmatch(pattern, name, re.I))
        word = next(known, "draw" if COUNTER.fullmatch(name) else "_")
        names.append("_" if word in names else word)
    valued = ("angle" in names) != ({"re", "im"} <= set(names))
    indices = len({"t", "x", "mu"} & set(names))
    return (
        tuple(names)
        if valued and (indices == 3 or (not indices and 1 < len(names) < 5 and "_" not in names))
        else ()
    )


def _row_columns(
    header: list[str], rows: list[list[str]], form: Form
) -> tuple[list[int], int | None]:
    """With a draw a row: the columns of the links, and that of the counter."""
    width, size = len(header or rows[0]), form.size
    table = np.array(
        [
            [np.nan if (n := number_of(c)) is None else n for c in row[:width]]
            for row in rows
            if len(row) >= width
        ]
    )
    counters = [column for column in range(width) if counts(table[:, column])]
    if len(table) == 1 and width == size + 1:
        counters = [column for column in (0, size) if table[0, column].real % 1 == 0][:1]
    named = [column for column in counters if header and COUNTER.fullmatch(header[column])]
    counter = next(iter(named + counters), None)
    others = links = [column for column in range(width) if column != counter]
    if header and len(links) > size:
        kinds = [
            family for family in families(header[column] for column in links) if len(family) >= 8
        ]
        kept = set(itertools.chain(*kinds))
        links = [column for column in links if header[column] in kept]
    paired = len(links) == 2 * size and unit_pairs(table[0, links])
    if set(links) & set(counters) or (len(links) < size and counter is not None):
        raise InputError(
            f"its column {min(set(links) & set(counters) or counters) + 1} counts the draws, "
            f"which leaves "
            f"{len(set(links) - set(counters))} for the {size} links of this --size"
        )
    if len(links) != size and not paired:
        raise InputError(
            f"its rows have {width} numbers, where a draw of this --size has {size}"
            + (
                ", and the first column does not count the draws, nor any other"
                if width == size + 1
                else ""
            )
            + ". A header that names the columns would let others be left out"
        )
    if left := [header[column] for column in others if column not in links]:
        form.notes.append(f"the columns {listed(left)} are no links, and were left out")
    if header and all(re.fullmatch(r"\D+\d+\D*", header[column]) for column in links):
        names = [header[column] for column in links]
        if len(families(names)) == 1 and len(set(names)) == len(names):
            links = [header.index(name) for name in in_order(names)[0]]  # not A0, A1, A10, A11
    return links, counter


def _require_only_links(rows: list[list[str]]) -> None:
    """In wrapped text, a column of whole numbers that vary is an index or a counter."""
    if len(rows) > 3 and len({len(row) for row in rows}) == 1:
        columns = list(zip(*rows, strict=True))
        values = [np.array([number_of(cell) or 0 for cell in column]) for column in columns]
        whole = [not (column.real % 1).any() and not column.imag.any() for column in values]
        if (
            any(whole)
            and (not all(whole) or any(map(counts, values)))
            or (all(whole) and len(whole) > 3 and any(np.ptp(v.real) for v in values))
        ):
            raise InputError(
                f"its rows have {len(whole)} numbers, of which {sum(whole)} count draws or sites. "
                "For a link a row, name the columns, like --columns t,x,mu,angle"
            )


def text_pieces(path: Path, form: Form) -> Iterator[Piece]:
    """The first rows show the wrapping."""
    rest = _lines(path, form)
    headings, first = _start(rest, form.size)
    lines = itertools.chain(first, rest)
    header, separator = _header(headings, first[0][1])
    rows = [cells_of(text, separator) for _, text in first]
    if names := form.reading.names() or _link_names(header):
        if not header and len(rows[0]) != len(names) and names[-1] != "_":
            raise InputError(
                f"its rows have {len(rows[0])} cells, and --columns names {len(names)}"
            )
        if left := [name for name, word in zip(header, names, strict=False) if word == "_"]:
            form.notes.append(f"the columns {listed(left)} are no links, and were left out")
        used = [column for column, name in enumerate(names) if name != "_"]
        blocks = _blocks(lines, form, separator, used, len(names))
        yield from link_pieces(
            (b.reshape(-1, len(used)) for b in blocks), tuple(names[c] for c in used), form
        )
        return
    width, layout = len(header or rows[0]), form.layout
    several = not header and len(rows[0]) > form.size and not width % form.size and len(rows) == 1
    even = len({len(row) for row in rows[:-1]}) <= 1
    wide = width >= form.size or (width > form.size / 2 and even and len(rows) > 2)
    if not wide or several or layout.order[1:] != layout.axes:
        _require_only_links(rows)
        yield from flat_pieces(_blocks(lines, form), form)
        return
    if not header:
        _numbers(first[0], None, None, width)
    links, counter = _row_columns(header, rows, form)
    used = links if counter is None else [*links, counter]
    for block in _blocks(lines, form, separator, used, width):
        table = block.reshape(-1, len(used))
        values = table[:, : len(links)]
        values = values if len(links) == form.size else values[:, ::2] + 1j * values[:, 1::2]
        yield Piece(
            layout.arrange(values, form.shape), None if counter is None else table[:, -1].real
        )
