"""From the settings to the ensembles of the study."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sdcv.errors import InputError
from sdcv.statistics.dense import require_memory
from sdcv.statistics.limits import require_draws
from sdcv.statistics.splits import fitting_counts
from sdcv.storage.readers.layout import Layout
from sdcv.study.config import Config
from sdcv.theories.keys import parse_size, spelt
from sdcv.theories.protocol import Theory
from sdcv.theories.registry import THEORIES, theory_of
from sdcv.theories.thirring.theory import ThirringTheory

READING_KEYS = ("layout", "time_first", "variable", "skip")


@dataclass(frozen=True)
class Ensemble:
    """``chains`` chains of ``draws`` draws. For a user's files, ``draws`` is an estimate."""

    theory: Theory
    chains: int
    draws: int
    files: tuple[str, ...] = ()
    reading: Mapping[str, Any] = field(default_factory=dict)

    @property
    def total(self) -> int:
        """Draws in all the chains."""
        return self.chains * self.draws


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"config: {place}: {error}") from None


def _model(entry: Mapping[str, Any]) -> ThirringTheory:
    return ThirringTheory(*parse_size(entry["size"]), entry["g2"], entry["mass"])


def _scalar_keys(size: str, mass2: float, quartic: list[float], **_: Any) -> list[str]:
    nt, nx = parse_size(size)
    return [f"L{nt}x{nx}_lambda{spelt(q)}_msq{spelt(mass2)}" for q in quartic]


def _oscillator_keys(time: float, spacing: list[float], quartic: float, **_: Any) -> list[str]:
    return [f"N{round(min(time / a, 1e9))}_lambda{spelt(quartic)}_a{spelt(a)}" for a in spacing]


def _own_files(entry: Mapping[str, Any]) -> Ensemble:
    if "chains" in entry or "draws" in entry:
        raise InputError("the files decide the chains and draws, so leave those keys out")
    Layout.parse(entry.get("layout"))
    paths = [Path(name).expanduser() for name in entry["files"]]
    for path in paths:
        if set("{}") & set(str(path)):
            raise InputError(f"Snakemake reads braces as wildcards, so rename {path}")
        if not path.is_file():
            raise InputError(f"there is no file {path}")
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("a file is listed twice, which would count its draws twice")
    model = _model(entry)
    draws = max(path.stat().st_size for path in paths) // (8 * model.volume)
    reading = {name: entry[name] for name in READING_KEYS if name in entry}
    return Ensemble(model, len(paths), draws, tuple(map(str, paths)), reading)


class Plan:
    """The keys that each part of the study uses, and the one ensemble behind each key.

    Of the paper's sections the largest request wins. An entry of ``ensembles`` overrides them.
    """

    def __init__(self, config: Config) -> None:
        self.config = config
        self._named: dict[str, Ensemble] = {}
        self.weak, self.strong, self.fit = (
            self._request(name, config[name]) for name in ("weak", "strong", "fit")
        )
        section = config["coupling"]
        rows = [
            [
                self._request("coupling", section | {"size": size, "g2": g2})
                for g2 in (section["learning_g2"], *section["g2"])
            ]
            for size in section["sizes"]
        ]
        self.learning = [row[0] for row in rows]
        self.coupling = [key for row in rows for key in row[1:]]
        self.line = rows[-1][1:]
        self.extra = self._overrides(config["ensembles"])
        self.keys = list(self._named)
        self.scaling = [self._fallback(i, entry) for i, entry in enumerate(config["scaling"])]
        self.exact = {_model(entry).key: entry for entry in config["coverage"]["exact"]}
        self.scalar = self._bosonic("scalar", _scalar_keys(**config["scalar"]))
        self.oscillator = self._bosonic("oscillator", _oscillator_keys(**config["oscillator"]))
        self._check_sections()

    def _sampled(self, place: str, entry: Mapping[str, Any]) -> Ensemble:
        draws = entry.get("draws", self.config["default_draws"])
        ensemble = Ensemble(_model(entry), entry.get("chains", 1), draws)
        with _at(place):
            require_draws([draws] * ensemble.chains)
            fitting_counts([draws] * ensemble.chains, self.config["train_fraction"])
            if entry.get("tau", 0) >= ensemble.theory.shape[1]:
                raise InputError(
                    f"tau = {entry['tau']} is outside the lattice {entry['size']}, where it runs "
                    f"from 0 to {ensemble.theory.shape[1] - 1}"
                )
        return ensemble

    def _request(self, place: str, entry: Mapping[str, Any]) -> str:
        ensemble = self._sampled(place, entry)
        key = ensemble.theory.key
        if key not in self._named or ensemble.total > self._named[key].total:
            self._named[key] = ensemble
        return key

    def _fallback(self, index: int, entry: Mapping[str, Any]) -> str:
        ensemble = self._sampled(f"scaling[{index}]", entry)
        return self._named.setdefault(ensemble.theory.key, ensemble).theory.key

    def _overrides(self, entries: list[Config]) -> list[str]:
        keys: list[str] = []
        for index, entry in enumerate(entries):
            place, key = f"ensembles[{index}]", _model(entry).key
            with _at(place):
                if key in keys:
                    raise InputError(f"{key} is listed twice, and one key is one ensemble")
                if "files" in entry:
                    self._named[key] = _own_files(entry)
                elif stray := [name for name in READING_KEYS if name in entry]:
                    raise InputError(f"{stray[0]} has no meaning without files")
            if "files" not in entry:
                self._named[key] = self._sampled(place, entry)
            keys.append(key)
        return keys

    def _bosonic(self, place: str, keys: list[str]) -> list[str]:
        draws = self.config[place]["draws"]
        with _at(place):
            fitting_counts([draws], self.config["train_fraction"])
            self._named |= {key: Ensemble(theory_of(key), 1, draws) for key in keys}
        return keys

    def _check_sections(self) -> None:
        with _at("coverage.exact"):
            for key, entry in self.exact.items():
                if len(entry["correlator"]) != _model(entry).nt:
                    raise InputError(f"the correlator of {key} needs one value for each tau")
        with _at("coupling.sizes"):
            if len(set(self.learning)) < len(self.learning):
                raise InputError("lists an entry twice")

    def __getitem__(self, key: str) -> Ensemble:
        if key in self._named:
            return self._named[key]
        theory = theory_of(key)
        section = next(
            self.config.get(n, {}) for n, kind in THEORIES.items() if type(theory) is kind
        )
        return Ensemble(theory, 1, section.get("draws", self.config["default_draws"]))

    def require_basis_fit(self, key: str) -> None:
        """Refuse a dense or lasso fit that will not fit in memory."""
        ensemble, limit = self[key], self.config["dense"]["memory_gb"]
        try:
            require_memory(ensemble.total, ensemble.theory.basis_size, limit and limit * 2**30)
        except InputError as error:
            raise InputError(f"{key}: {error}. On a cluster, set dense.memory_gb") from None
