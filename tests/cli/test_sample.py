"""``sdcv sample`` loses no draws, its own or another run's."""

import os
import signal
from pathlib import Path

import numpy as np
import pytest

import sdcv
from sdcv.cli.main import main
from sdcv.sampling.chain import Chain
from sdcv.signals import STOP_SIGNALS

EXPECTED = sdcv.Thirring(4, 4, 0.5, 0.2).sample(20, seed=1)


@pytest.fixture(autouse=True)
def as_in_a_terminal(tmp_path, monkeypatch):
    """A shell starts its background jobs with some signals ignored."""
    monkeypatch.chdir(tmp_path)
    before = {number: signal.signal(number, signal.default_int_handler) for number in STOP_SIGNALS}
    yield
    for number, handler in before.items():
        signal.signal(number, handler)


@pytest.fixture
def sample(monkeypatch):
    """Run the command, with something that happens in its 13th draw, and return its exit code."""

    def run(event, options=""):
        calls, draw = [], Chain.draw

        def with_the_event(chain, count):
            calls.append(count)
            if len(calls) == 13:
                event()
            return draw(chain, count)

        monkeypatch.setattr(Chain, "draw", with_the_event)
        line = f"sample --size 4x4 --g2 0.5 --mass 0.2 --draws 20 --seed 1 -o a.npy {options}"
        try:
            return main(line.split())
        except SystemExit as end:
            return end.code

    return run


@pytest.mark.parametrize("stop", STOP_SIGNALS)
def test_a_stopped_run_writes_the_draws_so_far(sample, stop, capsys):
    assert sample(lambda: signal.raise_signal(stop)) == 128 + stop
    assert "wrote 12 draws to a.npy" in capsys.readouterr().out
    assert np.array_equal(np.load("a.npy"), EXPECTED[:12])


@pytest.mark.parametrize("draws", [12, 20])
def test_a_signal_during_the_writing_waits(sample, monkeypatch, draws):
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(signal.SIGINT))
    sample(lambda: draws == 12 and signal.raise_signal(signal.SIGTERM))
    assert np.array_equal(np.load("a.npy"), EXPECTED[:draws]) and os.listdir() == ["a.npy"]


def test_under_nohup_a_closed_terminal_stops_nothing(sample):
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    assert sample(lambda: signal.raise_signal(signal.SIGHUP)) == 0 and len(np.load("a.npy")) == 20


def test_only_a_finished_run_replaces_a_file(sample, capsys):
    Path("a.npy").write_text("old")
    sample(lambda: signal.raise_signal(signal.SIGTERM), "--force")
    assert Path("a.npy").read_text() == "old" and len(np.load("a_2.npy")) == 12
    assert "to a_2.npy, since a.npy holds another run" in capsys.readouterr().out


def test_a_finished_run_replaces_a_file_if_forced(sample):
    Path("a.npy").write_text("old")
    assert sample(lambda: None, "--force") == 0 and np.array_equal(np.load("a.npy"), EXPECTED)


def test_two_runs_with_one_name_both_keep_their_draws(sample, capsys):
    assert sample(lambda: Path("a.npy").write_text("the other run")) == 1
    assert Path("a.npy").read_text() == "the other run" and "a_2.npy" in capsys.readouterr().err
    assert np.array_equal(np.load("a_2.npy"), EXPECTED)
