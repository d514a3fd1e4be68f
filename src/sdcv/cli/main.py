"""Arguments, help and exit codes. The commands load their heavy imports themselves."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from sdcv import __version__
from sdcv.errors import InputError, SdcvError
from sdcv.theories.thirring.theory import ThirringTheory

EXAMPLES = """examples:
  sdcv run paper            reproduce arXiv:2404.10707 in this folder
  sdcv init                 write config.yaml and the profiles here, to edit
  sdcv improve fields.npy --size 16x16 --g2 0.8 --mass 0.05 --output out.nc
  sdcv export out.nc --output out.csv

exit codes: 0 done, 1 a check or a job failed, 2 bad input"""
IMPROVE_EXAMPLES = """examples:
  sdcv improve results/ensembles/L16x16_gsq0.8_m0.05/configurations/*.nc --output out.nc
  sdcv improve a.npy b.npy --size 16x16 --g2 0.8 --mass 0.05 --output out.nc --plot out.pdf
  sdcv improve run.txt --size 8x8 --g2 0.1 --mass 0.25 --layout t,x,mu --time-first \\
      --skip 100 --output out.nc"""
RUN_HELP = """usage: sdcv run [TARGET ...] [Snakemake options]

Run the study in this folder. A config.yaml here overrides the defaults.

examples:
  sdcv run                  everything but coverage, scaling and benchmark
  sdcv run paper --cores 4
  sdcv run results/ensembles/L12x20_gsq0.5_m0.1/estimates/generator.nc
  sdcv run --profile profiles/slurm
  sdcv run --list-target-rules"""


def _parser() -> argparse.ArgumentParser:
    plain = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        prog="sdcv",
        description="Schwinger-Dyson control variates: less noise, no bias.",
        epilog=EXAMPLES,
        formatter_class=plain,
    )
    parser.add_argument("--version", action="version", version=f"sdcv {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("run", help="run the study in this folder")
    about = "write a commented config.yaml and the profiles here, overwriting nothing"
    commands.add_parser("init", help=about, description=about)

    about = "improve the fermion correlator of your own Thirring configurations"
    improve = commands.add_parser(
        "improve", help=about, description=about, epilog=IMPROVE_EXAMPLES, formatter_class=plain
    )
    option = improve.add_argument
    option(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help=".npy, .npz, NetCDF, HDF5 or text; a chain each",
    )
    option("--size", metavar="NTxNX", help="the lattice, time first")
    option("--g2", type=float, help="the coupling g²")
    option("--mass", type=float, help="the bare mass")
    option("--layout", help="order of the axes after the draw axis (default: mu,t,x)")
    option("--time-first", action="store_true", help="component 0 is time, not space")
    option("--variable", metavar="NAME", help="the array to read from a file that has several")
    option("--skip", type=int, default=0, metavar="N", help="drop each chain's first N draws")
    option(
        "--method", choices=ThirringTheory.methods, default="generator", help="default: generator"
    )
    option("--output", "-o", type=Path, required=True, help="ends in .nc, .csv, .json or .json.gz")
    option("--plot", type=Path, metavar="FILE", help="also draw the correlator: .pdf, .png or .svg")

    about = "convert an estimates file to CSV or to pyerrors' JSON"
    export = commands.add_parser("export", help=about, description=about)
    export.add_argument("file", type=Path, metavar="FILE", help="an estimates file")
    export.add_argument(
        "--output", "-o", type=Path, required=True, help="ends in .csv, .json or .json.gz"
    )
    return parser


def _dispatch(arguments: Sequence[str]) -> None:
    from sdcv.cli import study

    if arguments and arguments[0] == "run":
        if {"-h", "--help"} & set(arguments):
            print(RUN_HELP)
        else:
            study.run(arguments[1:])
        return
    options = _parser().parse_args(arguments)
    if options.command == "init":
        study.init(Path.cwd())
    elif options.command == "export":
        from sdcv.cli.outputs import export

        export(options.file, options.output)
    else:
        from sdcv.cli.improve import improve

        improve(options)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    try:
        _dispatch(sys.argv[1:] if arguments is None else arguments)
    except SdcvError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    return 0
