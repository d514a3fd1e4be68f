"""The sections of the config that belong to one theory, as entries for any theory."""

import math
from collections.abc import Mapping
from typing import Any

from sdcv.errors import InputError
from sdcv.theories.keys import checked_positive, parse_size, spelt
from sdcv.theories.registry import described
from sdcv.theories.thirring.exact import WIDEST_CORRELATOR, WIDEST_MASSES
from sdcv.theories.thirring.parameters import G2_RANGE

Section = dict[str, Any]

FORMATS = {"g2": lambda value: checked_positive("a coupling", value, G2_RANGE)}
"""The checks behind the schema's formats, for the parameters of these sections."""


def gauge_entries(entries: list[Section] | None) -> list[Section]:
    """Entries of a section about the gauge theory, with that theory named in each."""
    return [entry | {"theory": "schwinger"} for entry in entries or []]


def continuum_entries(section: Mapping[str, Any] | None) -> list[Section]:
    """One flavour of rooted staggered fermions, at each m/g and β, in a box that is fixed in 1/g.

    The coarsest β also gets the second length. The spacing is ag = 1/√β.
    """
    if not section:
        return []

    def entry(ratio: float, beta: float, length: float) -> Section:
        nt, nx = (2 * round(side * math.sqrt(beta) / 2) for side in (section["time"], length))
        return {
            "size": f"{nt}x{nx}",
            "beta": beta,
            "mass": round(ratio / math.sqrt(beta), 6),
            "fermions": "staggered",
            "flavours": 0.5,
            "chains": section["chains"],
            "draws": section["draws"],
        }

    if section["second_length"] < section["length"]:
        raise InputError("second_length checks the volume, so it must be at least the length")
    boxes = [(beta, section["length"]) for beta in sorted(section["beta"])]
    boxes.append((min(section["beta"]), section["second_length"]))
    return gauge_entries([entry(ratio, *box) for ratio in section["mass_over_g"] for box in boxes])


def gauge_points(entries: list[Section] | None) -> dict[str, Section]:
    """Entries about the gauge theory whose jobs sample for themselves, by their keys."""
    for entry in entries or []:
        if max(entry.get("runs_of", [0])) > entry["draws"]:
            raise InputError(f"a run cannot be longer than the {entry['draws']} draws")
    keys = [described(entry).key for entry in gauge_entries(entries)]
    return dict(zip(keys, entries or [], strict=True))


def solvable_points(entries: list[Section] | None, masses_only: bool) -> dict[str, Section]:
    """Thirring points with exact answers, by their keys. Their jobs sample for themselves.

    Args:
        entries: of the config.
        masses_only: whether only masses are needed, which can be had on wider lattices than means.
    """
    widest = WIDEST_MASSES if masses_only else WIDEST_CORRELATOR
    for entry in entries or []:
        nt, nx = parse_size(entry["size"])
        if "correlator" in entry and len(entry["correlator"]) != nt:
            raise InputError(
                f"the correlator of {described(entry).key} needs one value for each tau"
            )
        if nx > widest and not {"correlator", "condensate"} <= entry.keys():
            raise InputError(f"exact values can be had up to nx = {widest}, not at {entry['size']}")
    return {described(entry).key: entry for entry in entries or []}


def scalar_draws(section: Mapping[str, Any] | None) -> dict[str, int]:
    """The draws of each ensemble of the section ``scalar``, by its key."""
    if not section:
        return {}
    points = [{**section, "quartic": quartic} for quartic in section["quartic"]]
    if critical := section["critical"]:
        points.insert(0, critical | {"draws": min(critical["draws"], section["draws"])})
    size = "{}x{}".format(*parse_size(section["size"]))
    return {
        f"L{size}_lambda{spelt(p['quartic'])}_msq{spelt(p['mass2'] + 0.0)}": p["draws"]
        for p in points
    }


def oscillator_draws(section: Mapping[str, Any] | None) -> dict[str, int]:
    """The draws of each ensemble of the section ``oscillator``, by its key."""
    if not section:
        return {}
    time, quartic = section["time"], spelt(section["quartic"])
    keys = [f"N{round(min(time / a, 1e9))}_lambda{quartic}_a{spelt(a)}" for a in section["spacing"]]
    return dict.fromkeys(keys, section["draws"])
