import pytest
from studies import Study


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The default target, run once. Tests that use it share one xdist group."""
    study = Study.fresh(tmp_path_factory.mktemp("finished"))
    study.run()
    return study


@pytest.fixture
def study(finished, tmp_path):
    """A copy of the finished study, free to change."""
    return finished.moved_to(tmp_path)


@pytest.fixture
def fresh(tmp_path):
    return Study.fresh(tmp_path)
