"""Plain text with one configuration a row."""

import re
from collections.abc import Iterable

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array

# A spreadsheet's error, like #N/A or #DIV/0!, starts no comment: that would drop its draw.
_COMMENT = re.compile(r"#(?!N/A\b|(?:DIV/0|NAME|NULL|NUM|REF|VALUE)[!?])|//|^\s*[%!]")
_SPELLINGS = str.maketrans({"−": "-", "\u00a0": " ", "\ufeff": None, '"': None, "'": None})


def _cells(line: str, width: int) -> list[str]:
    """Split a row. Commas are decimal marks where something else separates the cells."""
    if ";" in line or "\t" in line.strip():
        cells = line.split(";" if ";" in line else "\t")
    elif "," in line and not (len(line.split()) >= width and not re.search(r",\s|\s,", line)):
        cells = line.split(",")
    else:
        cells = line.split()
    cells = [cell.strip().replace(",", ".").removesuffix(".") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    while cells and not cells[0]:
        cells.pop(0)
    return cells


def _number(cell: str) -> complex | None:
    """A real or complex number; Fortran's D exponent and a final i are understood."""
    if "_" in cell:
        return None
    try:
        return float(cell)
    except ValueError:
        pass
    try:
        value = complex(re.sub(r"(?<=\d)i(?=\)?$)", "j", re.sub(r"(?<=[\d.])[dD]", "e", cell)))
    except ValueError:
        return None
    if cell.rstrip(")").endswith(("i", "j")):
        return value
    return None if cell.startswith("(") else value.real  # brackets may mean a minus sign


def _is_heading(cells: list[str], numbers: list[complex | None], width: int) -> bool:
    """A title, column names or column numbers. A damaged first draw is none of these."""
    found = [n for c, n in zip(cells, numbers, strict=True) if n is not None and c.lower() != "j"]
    if len(found) < len(cells) and len(found) < width / 2:
        return True
    return len(found) >= width and any(found == list(range(k, k + len(found))) for k in (0, 1))


def read_rows(lines: Iterable[str], width: int) -> Array:
    """The rows of ``width`` numbers. A first column that counts the draws is dropped."""
    rows: list[Array] = []
    for line_number, line in enumerate(lines, 1):
        if "\0" in line:
            raise InputError("it is not text, .npy, .npz, NetCDF or HDF5")
        content = _COMMENT.split(line.translate(_SPELLINGS).rstrip("\r\n\x1a"), 1)[0]
        quoted = re.findall(r'"([^"]*)"', line)
        cells = _cells(";".join(quoted) if len(quoted) >= width and content else content, width)
        numbers = [_number(cell) for cell in cells]
        if not cells or (not rows and _is_heading(cells, numbers, width)):
            continue
        where = f"line {line_number} (draw {len(rows)})"
        if None in numbers:
            column = numbers.index(None)
            raise InputError(
                f"{where}, column {column + 1}: {cells[column][:30]!r} is not a number"
            )
        if len(cells) not in ((len(rows[0]),) if rows else (width, width + 1)):
            raise InputError(
                f"{where} has {len(cells)} numbers, where this --size needs {width}"
                + (" after the draw number" if rows and len(rows[0]) > width else "")
            )
        rows.append(np.array(numbers))
    if not rows:
        raise InputError("it holds no rows of numbers")
    table = np.stack(rows)
    if table.shape[1] == width:
        return table
    counter = table[:, 0].real
    if (counter != np.round(counter)).any() or (np.diff(counter) <= 0).any():
        raise InputError(
            f"its rows have {width + 1} numbers, where a configuration of this --size has "
            f"{width}, and the first column does not count the draws"
        )
    return table[:, 1:]
