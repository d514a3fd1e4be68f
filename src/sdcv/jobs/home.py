"""Where the workflow's files are: inside an installed wheel, or at the top of a checkout."""

from pathlib import Path


def workflow_home() -> Path:
    """The folder with the Snakefile, the default config and the profiles."""
    package = Path(__file__).resolve().parents[1]
    return package / "home" if (package / "home").is_dir() else package.parents[1]
