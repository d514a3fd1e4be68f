"""Tables and files of a correlator's draws, as people's programs write them."""

import tempfile
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pyerrors as pe
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from sdcv import InputError
from sdcv.pipeline.correlator_screen import averaged, screened, together
from sdcv.readers.correlators.files import TableOptions
from sdcv.readers.correlators.sets import read_correlator
from sdcv.readers.form import Reading

NT, COUNT = 12, 14
NUMBERS = 990 + 5 * np.arange(COUNT)


def made(mass=0.5, seed=0):
    noise = 0.03 * np.random.default_rng(seed).normal(size=(COUNT, NT))
    return np.cosh(mass * (np.arange(NT) - NT / 2)) * (1 + noise)


DRAWS, OTHER = made(), made(0.6, 1)


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def parts_in(*paths, variable=None, said=None, **options):
    files, tell = {Path(p): Path(p) for p in paths}, ([] if said is None else said).append
    return read_correlator(files, Reading(variable=variable), TableOptions(**options), tell)[""]


def read(*paths, **options):
    return screened(together(parts_in(*paths, **options)))


def values_in(*paths, **options):
    (chain,) = read(*paths, **options).chains
    return chain.values


def long_table(values=DRAWS, **constants):
    draw, tau = np.indices(values.shape).reshape(2, -1)
    return pd.DataFrame({"cfg": NUMBERS[draw], **constants, "t": tau, "value": values.ravel()})


def wide_table(values=DRAWS, **constants):
    table = pd.DataFrame(values).add_prefix("C")
    return pd.concat([pd.DataFrame({"cfg": NUMBERS, **constants}), table], axis=1)


LAYOUTS = st.fixed_dictionaries(
    {
        "is_long": st.booleans(),
        "is_titled": st.booleans(),
        "separator": st.sampled_from([",", ";", "\t", " "]),
        "slices": st.sampled_from([slice(None), slice(3, None), slice(0, None, 2), slice(1, 11)]),
        "step": st.sampled_from([1, 1, 0.1, 0.125]),
        "order": st.sampled_from(["draw", "tau", "random"]),
        "extras": st.sets(st.sampled_from(["p2", "im", "rho", "beta", "bin", "name"])),
        "a_file_a_draw": st.booleans(),
        "seed": st.integers(0, 99),
    }
)


def write_long(folder, slices, step, order, extras, a_file_a_draw, seed, **style):
    rng, table = np.random.default_rng(seed), long_table(p2=0)
    table = pd.concat([table, long_table(OTHER, p2=1)]) if "p2" in extras else table
    table = table[table.t.isin(np.arange(NT)[slices])]
    more = {"im": 1e-3 * rng.normal(size=len(table)), "rho": table.value**2, "beta": 5.7}
    more |= {"bin": table.cfg // 5, "name": "pion"}
    table = table.assign(t=step * table.t, **{n: more[n] for n in sorted(extras - {"p2"})})
    table = table.sample(frac=1, random_state=seed)[rng.permutation(table.columns)]
    if order != "random":
        table = table.sort_values(["cfg", "t"] if order == "draw" else ["t", "cfg"])
    pieces = table.groupby("cfg") if a_file_a_draw else [("all", table)]
    paths = [Path(folder, f"run.{number}.txt") for number, _ in pieces]
    for path, (_, piece) in zip(paths, pieces, strict=True):
        piece.to_csv(path, index=False, **style)
    roles = [{"cfg": "draw", "t": "tau", "value": "value"}.get(name, "_") for name in table]
    where = f"{'p2' if style['header'] else list(table).index('p2') + 1}=0"
    return paths, {"columns": ",".join(roles), "where": (where,)}


def write_wide(folder, slices, step, order, extras, a_file_a_draw, seed, **style):
    """Without titles, a τ that was not measured is an empty cell."""
    table = wide_table(p2=0)
    table = pd.concat([table, wide_table(OTHER, p2=1)]) if "p2" in extras else table
    table = table.sample(frac=1, random_state=seed) if order == "random" else table
    unmeasured = [f"C{tau}" for tau in np.delete(np.arange(NT), slices)]
    table = table.assign(**dict.fromkeys(unmeasured, np.nan))
    table = table.rename(columns={f"C{tau}": f"C({step * tau:g})" for tau in range(NT)})
    table = table if "p2" in extras else table.drop(columns="p2")
    path = Path(folder, "run.txt")
    table.to_csv(path, index=False, na_rep="nan" * (style["sep"] == " "), **style)
    return [path], {"where": (f"{'p2' if style['header'] else 2}=0",) * ("p2" in extras)}


@settings(max_examples=150)
@given(LAYOUTS)
def test_any_layout_is_read_exactly_with_its_options_and_never_wrongly_without(layout):
    is_long, is_titled, separator = map(layout.pop, ("is_long", "is_titled", "separator"))
    expected = np.full(DRAWS.shape, np.nan)
    expected[:, layout["slices"]] = DRAWS[:, layout["slices"]]

    def assert_exact(stored):
        (chain,) = stored.chains
        missing = ((0, 0), (0, NT - chain.values.shape[1]))
        assert_array_equal(np.pad(chain.values, missing, constant_values=np.nan), expected)
        assert_array_equal(chain.numbers, NUMBERS) if "bin" not in layout["extras"] else None
        if layout["slices"].step is None or layout["step"] == 1:
            assert (stored.step or 1) == (layout["step"] if is_long or is_titled else 1)

    if is_long and layout["slices"].step and layout["step"] != 1:
        layout["step"] = 1  # every second τ in physical units is just a longer step
    with tempfile.TemporaryDirectory() as folder:
        write = write_long if is_long else write_wide
        paths, options = write(folder, **layout, sep=separator, header=is_titled)
        assert_exact(read(*paths, **options))
        is_ambiguous = "p2" in layout["extras"] or (is_long and not is_titled)
        try:
            guessed = read(*paths)
        except InputError as error:
            assert is_ambiguous and any(o in str(error) for o in ("--where", "--columns"))
        else:
            assert "p2" not in layout["extras"]
            assert_exact(guessed)


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("empty", [slice(1, None, 2), slice(2)])
@pytest.mark.parametrize("separator", ",\t")
def test_empty_columns_keep_their_place(header, index, empty, separator):
    values = DRAWS.copy()
    values[:, empty] = np.nan
    pd.DataFrame(values).to_csv("a.csv", header=header, index=index, sep=separator)
    assert_array_equal(values_in("a.csv"), values)


@pytest.mark.parametrize(
    ("spelt", "separator"),
    [
        (lambda x: f'"{x:,.4f}"', ","),
        (lambda x: f"{x:,.4f}", "\t"),
        (lambda x: f"{x:_.4f}".replace(".", ",").replace("_", "."), ";"),
        (lambda x: f"{x:.4f}".replace(".", ","), ";"),
    ],
)
def test_grouped_digits_are_read(spelt, separator):
    Path("a.csv").write_text("".join(separator.join(map(spelt, row)) + "\n" for row in 500 * DRAWS))
    assert_allclose(values_in("a.csv"), 500 * DRAWS, atol=1e-4)


@pytest.mark.parametrize(
    ("cell", "cause"), [('"2,997"', "has a comma"), ("1.2(3)", "not a number"), ("9.5%", "not a")]
)
def test_an_unclear_column_is_refused_and_never_dropped(cell, cause):
    lines = (",".join([cell, *map(str, row / 9)]) for row in DRAWS)
    Path("a.csv").write_text("\n".join(lines) + "\n")
    with pytest.raises(InputError, match=cause):
        read("a.csv")


@pytest.mark.parametrize("table", [long_table, wide_table])
@pytest.mark.parametrize("values", [(0, 1), (0.125, 0.25), ("pion", "rho")])
@pytest.mark.parametrize("counted", [True, False])
def test_channels_are_refused_by_their_column(table, values, counted):
    both = pd.concat([table(DRAWS, kind=values[0]), table(OTHER, kind=values[1])])
    both.drop(columns=[] if counted else "cfg").reset_index(drop=True).to_csv("a.csv")
    with pytest.raises(InputError, match=f"--where kind={values[0]}"):
        read("a.csv")
    assert_array_equal(values_in("a.csv", where=(f"kind={values[1]}",)), OTHER)
    with pytest.raises(InputError, match=f"holds {values[0]}, {values[1]}"):
        read("a.csv", where=("kind=7",))


def test_other_measurements_beside_the_correlator_are_left_out():
    rng, said = np.random.default_rng(0), []
    plaquette, charge = rng.normal(0.6, 0.01, COUNT), np.resize([0, 1, 0, 0, -1, 0, 0], COUNT)
    wide_table(plaq=plaquette, Q=charge).drop(columns="cfg").to_csv("wide.csv", index=False)
    long_table(plaq=plaquette.repeat(NT)).rename(columns={"value": "pion"}).to_csv("long.csv")
    for name in ("wide.csv", "long.csv"):
        assert_array_equal(values_in(name, said=said), DRAWS)
    assert "plaq, Q are no part" in said[0] and "--columns _,draw,_,tau,value" in said[1]


def test_a_column_of_chains_gives_chains():
    pd.concat([long_table(stream="a"), long_table(made(seed=2), stream="b")]).to_csv("a.csv")
    assert_array_equal([chain.values for chain in read("a.csv").chains], [DRAWS, made(seed=2)])


def test_of_two_correlators_one_must_be_named():
    long_table().rename(columns={"value": "pion"}).assign(rho=OTHER.ravel()).to_csv("long.csv")
    wide_table().join(pd.DataFrame(OTHER).add_prefix("rho_")).to_csv("wide.csv")
    Path("tags.txt").write_text(
        "".join(
            f"{n} {' '.join(map(str, r))}\n" for n, v in (("pi", DRAWS), ("rho", OTHER)) for r in v
        )
    )
    for name in ("long.csv", "wide.csv", "tags.txt"):
        for variable in (None, "omega"):
            with pytest.raises(InputError, match="rho"):
                read(name, variable=variable)
        assert_array_equal(values_in(name, variable="rho"), OTHER)


@pytest.mark.parametrize(("name", "save"), [("a.npy", np.save), ("a.txt", np.savetxt)])
def test_a_variable_that_a_plain_array_lacks_is_refused(name, save):
    save(name, DRAWS)
    with pytest.raises(InputError, match="no variable 'pion'"):
        read(name, variable="pion")


@pytest.mark.parametrize("columns", [["cfg", "t", "value"], ["t", "value"]])
def test_a_missing_row_names_its_draw(columns):
    long_table().drop(index=3 * NT + 5)[columns].to_csv("a.csv", index=False)
    stored = read("a.csv")
    assert_array_equal(stored.chains[0].values, np.delete(DRAWS, 3, axis=0))
    draw = NUMBERS[3] if "cfg" in columns else 3
    assert f"draw {draw} has no row for τ = 5" in stored.cautions[0].text


@pytest.mark.parametrize("table", [long_table, wide_table])
def test_a_restart_is_dropped_with_a_warning(table):
    rows = table()
    pd.concat([rows[rows.cfg <= NUMBERS[8]], rows[rows.cfg >= NUMBERS[6]]]).to_csv(
        "a.csv", index=False
    )
    stored = read("a.csv")
    assert_array_equal(stored.chains[0].values, DRAWS)
    assert "repeat" in stored.cautions[0].text


@pytest.mark.parametrize("form", ["column", "row", "npy", "hdf5", "momenta"])
def test_a_file_for_each_configuration(form):
    Path("run").mkdir()
    for number, draw in zip(NUMBERS, DRAWS, strict=True):
        with open(f"run/b6.0_{number}.dat", "w+b") as file:
            if form == "hdf5":
                with h5py.File(file, "w") as tree:
                    tree["pion"] = draw
            elif form == "momenta":
                np.savetxt(file, np.c_[np.zeros((NT, 3)), np.arange(NT), draw, 1e-9 * draw])
            else:
                (np.save if form == "npy" else np.savetxt)(file, [draw] if form == "row" else draw)
    for paths in (["run"], sorted(Path("run").iterdir())):
        (chain,) = read(*paths).chains
        assert_array_equal(chain.values, DRAWS)
        assert_array_equal(chain.numbers, NUMBERS)


def test_sources_are_averaged_by_the_numbers_of_their_draws():
    np.savetxt("a.txt", np.c_[NUMBERS, DRAWS])
    np.savetxt("b.txt", np.c_[NUMBERS, OTHER][:0:-1])
    stored = averaged(parts_in("a.txt", "b.txt"))
    assert_allclose(stored.chains[0].values, [DRAWS[0], *(DRAWS + OTHER)[1:] / 2])
    assert f"first {NUMBERS[0]}, are not in every file" in stored.cautions[0].text

    np.savetxt("c.txt", np.c_[NUMBERS + 1000, OTHER])
    np.savetxt("d.txt", OTHER[1:])
    for other, cause in (("c.txt", "drop --average-files"), ("d.txt", "no usable numbers")):
        with pytest.raises(InputError, match=cause):
            averaged(parts_in("a.txt", other))


def test_a_file_for_each_source_of_each_configuration():
    for source, draws in enumerate((DRAWS, OTHER)):
        for number, draw in zip(NUMBERS, draws, strict=True):
            np.savetxt(f"cfg{number}_src{source}.txt", draw)
    assert_allclose(averaged(parts_in(*Path().iterdir())).chains[0].values, (DRAWS + OTHER) / 2)


def test_the_files_of_pyerrors():
    def corr(values):
        return pe.Corr([pe.Obs([one], ["A|r1"], [NUMBERS]) for one in values.T])

    pe.input.json.dump_to_json(corr(DRAWS), "one")
    pe.input.json.dump_dict_to_json({"pion": corr(DRAWS), "rho": corr(OTHER)}, "two")
    (chain,) = read("one.json.gz").chains
    assert_allclose(chain.values, DRAWS)
    assert chain.replica == "A|r1" and list(chain.numbers) == list(NUMBERS)
    assert_allclose(values_in("two.json.gz", variable="rho"), OTHER)
    with pytest.raises(InputError, match="from pion, rho"):
        read("two.json.gz")
