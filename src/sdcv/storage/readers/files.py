"""One file of any kind as pieces of chains."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from sdcv.errors import InputError, SdcvError
from sdcv.storage.readers import containers
from sdcv.storage.readers.binary import binary_pieces
from sdcv.storage.readers.form import Form, Piece
from sdcv.storage.readers.sniffing import kind_of, unpacked
from sdcv.storage.readers.text import text_pieces

READERS: dict[str, Callable[[Path, Form], Iterator[Piece]]] = {
    "npy": containers.npy_pieces,
    "npz": containers.npz_pieces,
    "netcdf3": containers.netcdf3_pieces,
    "hdf5": containers.hdf5_pieces,
    "matlab": containers.matlab_pieces,
    "binary": binary_pieces,
    "text": text_pieces,
}


@contextmanager
def naming(name: object) -> Iterator[None]:
    """Turn whatever goes wrong with a file into one message that names it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except SdcvError:
        raise
    except MemoryError:
        raise InputError(f"{name}: it does not fit in memory; split it") from None
    except Exception as error:  # the libraries raise every kind of exception at a damaged file
        if (
            isinstance(error, OSError)
            and error.strerror
            and (error.errno or 0) > 0
            and error.errno != 22
        ):
            raise InputError(f"{name}: {error.strerror}") from None
        reason = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(f"{name}: it is truncated or damaged ({reason}); copy it again") from None


def file_pieces(path: Path, form: Form) -> Iterator[Piece]:
    """The content decides the reader, not the name."""
    if path.exists() and not path.is_file():
        raise InputError("it is not a regular file; save it to one")
    with unpacked(path) as plain:
        kind = kind_of(plain, form.reading.dtype is not None)
        if kind not in ("text", "binary") and (form.reading.dtype or form.reading.columns):
            form.notes.append("it describes its own arrays, so --dtype and --columns were not used")
        yield from READERS[kind](plain, form)
