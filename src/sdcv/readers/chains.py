"""A user's files as checked chains of link angles."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.angles import as_angles
from sdcv.lattice.arrays import Array
from sdcv.pipeline.screen import screen
from sdcv.readers.containers import own_attributes
from sdcv.readers.files import file_pieces, naming
from sdcv.readers.form import Form, Piece, Reading
from sdcv.readers.sources import Source, members_of
from sdcv.statistics.limits import MIN_CHAIN_DRAWS, require_room
from sdcv.theories.protocol import Theory
from sdcv.theories.registry import theory_of


@dataclass
class Draws:
    """One chain as (draw, mu, t, x), with the numbers that its files give the draws."""

    name: str
    fields: Array
    numbers: Array | None
    foreign: bool
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Lines to show, the warnings among them."""


class _Gathered:
    """A chain that grows in place, so that reading needs little more memory than its result."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.fields, self.count = np.empty((0, *shape)), 0
        self.numbers: list[float] = []

    def resize(self, draws: int) -> None:
        added = (draws - len(self.fields)) * 8 * np.prod(self.fields.shape[1:], dtype=float)
        require_room(
            max(added, self.fields.nbytes * (added > 0)), f"reading {draws} draws", "split it"
        )
        self.fields.resize((draws, *self.fields.shape[1:]), refcheck=False)

    def add(self, piece: Piece, expected: int) -> None:
        if not len(piece.values):
            return
        values, end = as_angles(piece.values, self.count), self.count + len(piece.values)
        if end > len(self.fields):
            self.resize(max(end, piece.expected, expected, self.count * 9 // 8))
        self.fields[self.count : end], self.count = values, end
        if piece.numbers is not None:
            self.numbers += piece.numbers.tolist()

    def keep(self, kept: Array) -> None:
        for place, draw in enumerate(kept):
            if place != draw:
                self.fields[place] = self.fields[draw]
        self.resize(len(kept))


def _gather(source: Source, form: Form) -> dict[int, _Gathered]:
    paths, numbers = members_of(source, form)
    chains: dict[int, _Gathered] = {}
    for index, path in enumerate(paths):
        before, warned = {n: chain.count for n, chain in chains.items()}, len(form.warnings)
        try:
            with naming(path):
                for piece in file_pieces(path, form):
                    if source.chain in (None, piece.chain):
                        chains.setdefault(piece.chain, _Gathered(form.shape)).add(piece, len(paths))
                if numbers is not None and index + 1 < len(paths) and form.warnings[warned:]:
                    raise InputError(f"{form.warnings[-1]}. It is truncated inside the chain")
        except InputError as error:
            if not (
                index
                and index + 1 == len(paths)
                and path.is_file()
                and path.stat().st_size < paths[index - 1].stat().st_size
            ):
                raise
            form.warnings.append(f"its last file is cut short, and was dropped ({error})")
            for number, chain in chains.items():
                chain.count = before.get(number, 0)
                del chain.numbers[chain.count :]
        for number, chain in chains.items():
            if numbers is not None and chain.count == before.get(number, 0) + 1 == index + 1:
                chain.numbers[index:] = [numbers[index]]
    return chains


def _finished(chain: _Gathered, name: str, form: Form, theory: Theory) -> Draws:
    skip, warnings = form.reading.skip, list(form.warnings)
    kept = np.arange(skip, chain.count)
    if len(kept):
        found = screen(chain.fields[skip : chain.count], theory.periodic, skip)
        kept, warnings = skip + found.kept, warnings + found.warnings
    if chain.count == 1:
        raise InputError(
            "it looks like one configuration. Give the folder or all the files of its chain"
        )
    if len(kept) < MIN_CHAIN_DRAWS:
        skipped = f" after skipping {skip}" if skip else ""
        raise InputError(
            f"too few draws: {len(kept)}{skipped}, where a chain needs {MIN_CHAIN_DRAWS}"
        )
    numbers = np.array(chain.numbers)[kept] if len(chain.numbers) == chain.count else None
    if numbers is not None and not ((np.diff(numbers) > 0).all() and (numbers % 1 == 0).all()):
        warnings.append("its configuration numbers do not rise throughout, and were not used")
        numbers = None
    chain.keep(kept)
    warnings = [f"{name}: {line}" for line in dict.fromkeys(warnings)]
    notes = [f"Note: {name}: {line}" for line in dict.fromkeys(form.notes)]
    return Draws(
        name,
        chain.fields,
        numbers,
        not form.own,
        warnings,
        notes + [f"Warning: {line}" for line in warnings],
    )


def read_source(source: Source, theory: Theory, reading: Reading) -> list[Draws]:
    """Its chains, screened for accidents."""
    form = Form(theory.shape, reading)
    shift = None if reading.boundary is None else theory.boundary_shift(reading.boundary)
    chains = _gather(source, form)
    with naming(source.name):
        if form.own and form.own["key"] != theory.key:
            recorded = ", ".join(
                f"{n}={v}" for n, v in theory_of(str(form.own["key"])).attrs.items()
            )
            raise InputError(f"it records {recorded}, and the options say {theory.key}")
        if form.own and reading.time_first:
            raise InputError("sdcv wrote it, with space first; drop --time-first")
        if form.own and shift is not None and shift.any():
            raise InputError("sdcv wrote it, with its own boundary; drop --boundary")
        if not chains:
            raise InputError("it holds no draws")
    found = []
    for number, chain in chains.items():
        name = f"{source.name}, chain {number}" if len(chains) > 1 else source.name
        with naming(name):
            found.append(_finished(chain, name, form, theory))
        if shift is not None:  # only now, since the screening knows unwritten draws by their zeros
            found[-1].fields += shift
    return found


def recorded_key(paths: list[Path]) -> str | None:
    """The key in the first of these files that sdcv wrote."""
    for path in paths[:20]:
        with naming(path):
            path.stat()
            if own := own_attributes(path):
                return own["key"]
    return None
