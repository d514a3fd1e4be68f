import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from support import DATA, draws_of, with_rejections

import sdcv
from sdcv.cli.main import main

MODEL = sdcv.Thirring(8, 8, 0.8, 0.05)
PARAMETERS = "--size 8x8 --g2 0.8 --mass 0.05"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(line, **arrays):
        for name, values in arrays.items():
            np.save(name, values)
        return main(line.split()), *capsys.readouterr()

    return command


@pytest.fixture
def fields():
    return draws_of(MODEL, 2000)[:600]


def test_improve_two_chains_in_the_public_codes_layout(run, fields, tmp_path):
    theirs = fields[:, ::-1].transpose(0, 2, 3, 1).reshape(600, -1).astype("f4")
    options = "--layout t,x,mu --time-first --output new/out.nc --plot out.png"
    code, out, _ = run(
        f"improve a.npy b.npy {PARAMETERS} {options}", a=theirs[:200], b=theirs[200:]
    )
    assert code == 0
    assert re.search(r"median gain: [3-9]", out) and "fermion mass, improved: 0." in out
    expected = MODEL.improve([fields[:200], fields[200:]])
    np.testing.assert_allclose(sdcv.load("new/out.nc")["improved"], expected["improved"], atol=1e-4)
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    assert run("export new/out.nc --output out.csv")[0] == 0
    assert len((tmp_path / "out.csv").read_text().splitlines()) == 9


def test_our_own_files_need_no_options(run):
    shutil.copy(DATA / "format_1" / "configurations.nc", "ours.nc")
    assert run("improve ours.nc --output out.nc --method scan")[0] == 0
    assert sdcv.load("out.nc").attrs["key"] == "L4x4_gsq0.5_m0.2"
    code, _, err = run("improve ours.nc --g2 0.6 --output other.nc")
    assert code == 2 and "g2=0.5" in err


def test_repeated_draws_pass(run, fields):
    repeated = with_rejections(fields, 0.3, np.random.default_rng(0))
    assert run(f"improve a.npy {PARAMETERS} --output out.nc", a=repeated)[0] == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--g2 1.0", r"cause is the coupling: .* --g2 0\.(79|8)"),
        ("--mass 0.2", "cause is the mass"),
        ("--time-first", "cause is the layout: .*--layout mu,t,x(,|\\.)"),
    ],
)
def test_wrong_parameters_fail_with_their_cause(run, fields, tmp_path, options, cause):
    code, _, err = run(f"improve a.npy {PARAMETERS} {options} --output out.nc", a=fields)
    assert code == 1 and re.search(cause, err), err
    assert not (tmp_path / "out.nc").exists()


def test_an_unthermalised_start_is_told_what_to_skip(run, fields):
    warming = fields * (1 - np.exp(-np.arange(600) / 10))[:, None, None, None]
    code, _, err = run(f"improve a.npy {PARAMETERS} --output out.nc", a=warming)
    assert code == 1 and "--skip" in err
    skip = re.search(r"about (\d+)", err)[1]
    assert run(f"improve a.npy {PARAMETERS} --skip {skip} --output out.nc")[0] == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("improve a.npy --g2 1 -o out.nc", "give --size, --mass"),
        (f"improve b.npy {PARAMETERS} -o out.nc", "b.npy: No such file"),
        (f"improve a.npy a.npy {PARAMETERS} -o out.nc", "share draws"),
        (f"improve a.npy {PARAMETERS} -o a.npy/out.nc", "not a writable folder"),
        (f"improve a.npy {PARAMETERS} -o out.txt", "must end in"),
        (f"improve a.npy {PARAMETERS} -o out.nc --plot x.doc", "must end in"),
        (f"improve a.npy {PARAMETERS} -o out.nc --layout t,x", "orders mu, t and x"),
        (f"improve a.npy {PARAMETERS} -o out.nc --skip -1", "--skip"),
        (f"improve a.npy {PARAMETERS} -o out.nc --mass nan", "finite"),
        ("improve keep.nc -o keep.nc", "would be overwritten"),
        ("export keep.nc -o out.csv", "not an estimates file"),
    ],
)
def test_bad_input_gets_one_line(run, fields, line, message):
    shutil.copy(DATA / "format_1" / "configurations.nc", "keep.nc")
    code, out, err = run(line, a=fields[:30])
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_init_overwrites_nothing(run, tmp_path):
    (tmp_path / "config.yaml").write_text("seed: 1\n")
    code, out, _ = run("init")
    assert code == 0 and "kept config.yaml" in out
    assert (tmp_path / "config.yaml").read_text() == "seed: 1\n"
    assert "executor: slurm" in (tmp_path / "profiles/slurm/config.yaml").read_text()


@pytest.mark.parametrize(
    ("line", "text"),
    [("--version", sdcv.__version__), ("--help", "examples"), ("improve -h", "examples")],
)
def test_help_and_version(line, text, capsys):
    with pytest.raises(SystemExit, match="0"):
        main(line.split())
    assert text in capsys.readouterr().out


SMALL = "--size 4x4 --g2 0.1 --mass 0.25"


@pytest.fixture
def small():
    return draws_of(sdcv.Thirring(4, 4, 0.1, 0.25), 400)[:120]


def test_outputs_replace_only_results_of_their_kind(run, small, tmp_path):
    np.savetxt("run1.csv", small.reshape(120, -1), delimiter=",")
    shutil.copy(DATA / "format_1/configurations.nc", "chain.nc")
    shutil.copy(DATA / "format_1/estimates.nc", "old.nc")
    (tmp_path / "mine.pdf").write_text("%PDF")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for line in (
        f"improve a.npy {SMALL} -o run1.csv",
        f"improve a.npy {SMALL} --plot mine.pdf",
        "export old.nc -o chain.nc",
    ):
        code, _, err = run(line, a=small)
        assert code == 2 and "--force" in err
    assert run(f"improve run1.csv {SMALL} -o run1.csv --force")[0] == 2
    assert all(path.read_bytes() == content for path, content in before.items())
    assert run(f"improve a.npy {SMALL} -o old.nc --plot mine.pdf --force")[0] == 0
    for line in 2 * ["export old.nc -o a.csv", "export old.nc -o a.json.gz"] + [
        "show old.nc --plot mine.pdf"
    ]:
        assert run(line)[0] == 0


def test_numbers_and_name_reach_pyerrors_and_the_mass_is_stored(run, small):
    numbers = np.r_[10:610:10, 1000:1600:10]
    np.savetxt("run.txt", np.c_[small.reshape(120, -1), numbers])
    code, out, err = run(f"improve run.txt {SMALL} --ensemble B2 -o out.nc")
    assert code == 0 and "assumed that component 0 is space" in err
    assert "not trusted" in out and "too short" in out
    result = sdcv.load("out.nc")
    assert list(sdcv.to_pyerrors(result)[0].idl["B2|r1"]) == list(numbers)
    assert "too short" in result.attrs["fitted_mass_warning"]
    assert run("show out.nc")[1].endswith(out)


def test_any_number_of_cores_gives_the_same_bytes(run, fields, tmp_path):
    for cores in (1, 2):
        assert (
            run(
                f"improve a.npy {PARAMETERS} --observable pion --cores {cores} -o {cores}.nc",
                a=fields[:380],
            )[0]
            == 0
        )
    assert (tmp_path / "1.nc").read_bytes() == (tmp_path / "2.nc").read_bytes()


def test_schwinger_records_a_link_at_a_time(run, tmp_path):
    fields = draws_of(sdcv.Schwinger(6, 4, 2, 0.1), 400)[:150]
    (tmp_path / "run").mkdir()
    for number, field in enumerate(np.exp(1j * fields)):
        rows = [
            (x, t, 1 - mu, field[mu, t, x].real, field[mu, t, x].imag)
            for x, t, mu in np.ndindex(4, 6, 2)
        ]
        np.array(rows, "i4,i4,i4,f8,f8").tofile(tmp_path / f"run/b2_{number}.ctxt")
    line = (
        "improve run --theory schwinger --size 6x4 --mass 0.1 --dtype i4,i4,i4,f8,f8 --columns "
        "x,t,mu,re,im --time-first"
    )
    code, out, _ = run(f"{line} --beta 2 -o out.nc")
    assert code == 0 and "plaquette" in out and "pion mass" in out
    assert sdcv.load("out.nc")["plaquette_raw"][0, 17] == pytest.approx(
        sdcv.Schwinger(6, 4, 2, 0.1).plaquette(fields[17])
    )
    code, _, err = run(f"{line} --beta 3")
    assert code == 1 and re.search("suggest β = (2|1.[89])", err)


@pytest.mark.parametrize(
    "words",
    [
        ["-m", "sdcv", "improve", "big.npy", "--size", "512x512", "--g2", "1", "--mass", "1"],
        [
            "-c",
            "import sdcv, sys\ntry: sdcv.Thirring(512, 512, 0.5, 0.2).sample(10**7, "
            "1)\nexcept sdcv.InputError as e: print(e, file=sys.stderr); exit(2)",
        ],
    ],
)
def test_too_much_for_four_gigabytes_gets_one_line(words, tmp_path):
    np.lib.format.open_memmap(tmp_path / "big.npy", "w+", shape=(2048, 2, 512, 512))
    capped = ["sh", "-c", 'ulimit -v 4000000; exec "$@"', "sh", sys.executable, *words]
    done = subprocess.run(capped, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and "GB of memory" in done.stderr
