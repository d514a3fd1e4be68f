"""Raw binary and Fortran records."""

from collections.abc import Iterator
from pathlib import Path
from typing import IO, Literal

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.lattice.fields import FieldKind
from sdcv.readers.form import Form, Piece
from sdcv.readers.streams import flat_pieces, table_pieces

CHUNK = 2**18
Marker = tuple[int, Literal["little", "big"]]
_MARKERS: tuple[Marker, ...] = ((8, "little"), (8, "big"), (4, "little"), (4, "big"))


def _records(file: IO[bytes], at: int, end: int, marker: Marker) -> Iterator[tuple[int, int]]:
    """The start and length of each whole record. The length stands before it and after it."""
    width, order = marker
    while at + 2 * width <= end:
        file.seek(at)
        length = abs(int.from_bytes(file.read(width), order, signed=True))
        if at + length + 2 * width > end:
            return
        file.seek(at + width + length)
        if not length or abs(int.from_bytes(file.read(width), order, signed=True)) != length:
            raise InputError(f"the Fortran record at byte {at} is damaged: its markers differ")
        yield at + width, length
        at += length + 2 * width


def _first_lengths(file: IO[bytes], at: int, end: int) -> tuple[Marker, list[int]] | None:
    """The kind of marker, if the file starts with records, and their lengths."""
    for marker in _MARKERS:
        try:
            lengths = [
                n for _, (_, n) in zip(range(6), _records(file, at, end, marker), strict=False)
            ]
        except InputError:
            continue
        if len(lengths) > 1 or (lengths and lengths[0] + 2 * marker[0] > (end - at) / 2):
            return marker, lengths
    return None


def _advice(file: IO[bytes], end: int, form: Form) -> str:
    kinds = {4 * form.size: "f4", 8 * form.size: "f8", 16 * form.size: "c16"}
    if found := _first_lengths(file, 0, end):
        longest = max(found[1])
        return (
            f"it holds Fortran records of {longest} bytes; give their type, like --dtype "
            f"{kinds.get(longest, 'f8')}"
        )
    draws, spare = divmod(end, 8 * form.size)
    options = f"--dtype f8 --header-bytes {spare}" if spare else "--dtype f8"
    return (
        "it is not text or a known container. If it is raw binary, give its type with --dtype: "
        f"its {end} bytes would be {draws} draws with {options}"
    )


def _payload(
    file: IO[bytes], end: int, marker: Marker, lengths: list[int], draw: int, form: Form
) -> Iterator[bytes]:
    """The records that hold draws. Others, like a header or a counter, are left out."""
    usual = max(lengths)
    if usual % draw and draw % usual:
        raise InputError(
            f"its Fortran records have {usual} bytes, where a draw of this --size and --dtype "
            f"has {draw}"
        )
    others, stop = 0, form.reading.header_bytes
    for start, length in _records(file, stop, end, marker):
        stop = start + length + marker[0]
        if length != usual and length % draw:
            others += 1
            continue
        file.seek(start)
        yield from (file.read(min(CHUNK, length - done)) for done in range(0, length, CHUNK))
    if others:
        form.notes.append(
            f"{others} Fortran records of other lengths hold no draws, and were left out"
        )
    if stop < end:
        if stop + 2 * usual < end:
            raise InputError(f"the Fortran record at byte {stop} is damaged or truncated")
        form.warnings.append("it is cut short inside its last record, which was dropped")


def _items(chunks: Iterator[bytes], dtype: np.dtype, form: Form, indexed: bool) -> Iterator[Array]:
    held = bytearray()
    for chunk in chunks:
        held += chunk
        if len(held) >= CHUNK:
            whole = len(held) - len(held) % dtype.itemsize
            yield np.frombuffer(bytes(held[:whole]), dtype)
            del held[:whole]
    if spare := len(held) % dtype.itemsize:
        if not indexed:
            raise InputError(
                f"it ends with {spare} bytes that are no whole number. It is truncated, or "
                f"needs --header-bytes"
            )
        form.warnings.append("it is cut short inside its last row")
    yield np.frombuffer(bytes(held[: len(held) - spare]), dtype)


def _plausible(items: Array) -> bool:
    """Whether these look like angles, phases and indices, and not like their bytes misread."""
    for column in [items[name] for name in items.dtype.names] if items.dtype.names else [items]:
        if column.dtype.kind in "fciu":
            with np.errstate(all="ignore"):
                sizes = np.abs(column[column != 0])
                if sizes.size and np.mean((sizes > 1e-20) & (sizes < 1e7)) < 0.9:
                    return False
    return True


def _table(items: Array, names: tuple[str, ...]) -> Array:
    """A record's fields as columns. One that holds a whole draw spreads over as many rows."""
    parts = [
        np.zeros(len(items)) if n == "_" else items[f]
        for n, f in zip(names, items.dtype.names or (), strict=True)
    ]
    shaped = np.broadcast_arrays(
        *(part.reshape(len(items), -1 if len(items) else 1) for part in parts)
    )
    return np.stack(shaped, axis=-1).reshape(-1, len(names))


def binary_pieces(path: Path, form: Form) -> Iterator[Piece]:
    """If no byte order is given, the markers decide it, or else which numbers are plausible."""
    reading, end = form.reading, path.stat().st_size
    dtype, names, start = reading.record(), form.columns, reading.header_bytes
    with path.open("rb") as file:
        if dtype is None:
            raise InputError(_advice(file, end, form))
        if names and not dtype.names:
            dtype = np.dtype([("", dtype)] * len(names))
        if len(dtype.names or ()) != len(names):
            raise InputError(
                f"--dtype has {len(dtype.names or ())} fields, so --columns must name as many"
            )
        records = _first_lengths(file, start, end)
        if not set("<>") & set(reading.dtype or ""):
            file.seek(start)
            first = np.frombuffer(
                file.read(min(200, max(0, end - start) // dtype.itemsize) * dtype.itemsize), dtype
            )
            if records:
                dtype = dtype.newbyteorder("<" if records[0][1] == "little" else ">")
            elif not _plausible(first) and _plausible(first.view(dtype.newbyteorder())):
                dtype = dtype.newbyteorder()
                form.notes.append("its bytes are in the other order, and were read so")
        per_item = max(
            np.prod(kind.shape, dtype=int)
            for kind in [dtype[n] for n in dtype.names or ()] or [dtype]
        )
        file.seek(start)
        chunks = iter(lambda: file.read(CHUNK), b"")
        if records:
            chunks = _payload(
                file, end, *records, dtype.itemsize * form.size // int(per_item), form
            )

        expected = "angles or phases" if form.space.kind is FieldKind.ANGLE else "field values"

        def checked(blocks: Iterator[Array]) -> Iterator[Array]:
            for number, block in enumerate(blocks):
                if not number and not _plausible(block[: form.size]):
                    raise InputError(
                        f"read as {reading.dtype}, its numbers are no {expected}. Check "
                        f"--dtype, its byte order, and --header-bytes"
                    )
                yield _table(block, names) if names else block.ravel()

        blocks = checked(_items(chunks, dtype, form, form.space.axes[0] in names))
        yield from (
            table_pieces(blocks, names, form) if names else flat_pieces(blocks, form, bool(records))
        )
