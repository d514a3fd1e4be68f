"""The manual's Python runs, and its links and lists are current."""

import inspect
import re

import pytest
from support import ROOT

import sdcv

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_page(name):
    namespace = {}
    for code in re.findall(r"```python\n(.*?)```", (ROOT / "docs" / name).read_text(), re.S):
        exec(code, namespace)
    return namespace


def test_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_page("tutorial.md")["result"]["median_gain"] > 3
    assert (tmp_path / "correlator.csv").exists()


def test_own_theory_prints_what_it_shows(capsys):
    run_page("own-theory.md")
    shown = "".join(
        re.findall(r"```text\n(.*?)```", (ROOT / "docs/own-theory.md").read_text(), re.S)
    )
    printed, expected = (
        list(map(float, re.findall(r"(?:gain|mass|improved|energy) ([\d.]+)", text)))
        for text in (capsys.readouterr().out, shown)
    )
    assert len(printed) == 6 and printed == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_anchors(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", page.read_text()):
        headings = re.findall(r"^#+ (.*)", (page.parent / (target or page.name)).read_text(), re.M)
        assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_api_page_names_everything_public():
    page = (ROOT / "docs" / "api.md").read_text()
    methods = [
        name
        for model in (sdcv.Thirring, sdcv.Schwinger)
        for name, _ in inspect.getmembers(model, inspect.isfunction)
        if not name.startswith("_")
    ]
    assert [name for name in (*sdcv.__all__, *methods) if f"`{name}" not in page] == []
    assert all(hasattr(sdcv, name) for name in sdcv.__all__)
