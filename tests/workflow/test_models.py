"""A chain belongs to the action that made it."""

import pytest
from studies import Study

pytestmark = pytest.mark.xdist_group("models")
FOLDER = "results/models/gross_neveu_size4x4"
TARGET = f"{FOLDER}/measurements/chain_000.nc"


@pytest.mark.long
def test_only_an_edit_of_the_action_moves_the_chain_aside(tmp_path):
    study = Study.fresh(tmp_path)
    path, chain = (
        study.folder / "workflow/models/gross_neveu.py",
        study.folder / FOLDER / "configurations/chain_000.nc",
    )
    study.run(TARGET)
    source, first = path.read_text(), chain.read_bytes()
    path.write_text(source.replace('"wall"', '"even_sites"'))
    assert study.planned(TARGET) == {"measure_chain": 1}
    path.write_text(source.replace("(2 * g2)", "(3 * g2)"))
    assert "moved aside" in study.run(TARGET) and chain.read_bytes() != first
    path.write_text(source)
    assert "brought back" in study.run(TARGET) and chain.read_bytes() == first
