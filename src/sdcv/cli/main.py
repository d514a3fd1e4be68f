"""Commands and exit codes. Heavy imports come late, so that Ctrl-C is quiet from the start."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from sdcv.cli.slips import tolerate_any_terminal
from sdcv.errors import AlreadyShown, InputError, SdcvError


def _dispatch(arguments: Sequence[str]) -> None:
    from sdcv.cli import study
    from sdcv.cli.arguments import RUN_HELP, parsed

    if arguments and arguments[0] == "run":
        if {"-h", "--help"} & set(arguments):
            print(RUN_HELP)
        else:
            study.run(arguments[1:])
        return
    options = parsed(arguments)
    if options.command == "init":
        study.init(Path.cwd(), options.empty)
    elif options.command == "export":
        from sdcv.cli.outputs import export

        export(options.file, options.output, options.force, options.observable)
    elif options.command == "mass":
        from sdcv.cli.mass import mass

        mass(options)
    elif options.command == "sample":
        from sdcv.cli.sample import sample

        sample(options)
    elif options.command == "show":
        from sdcv.cli.show import show

        show(options.paths, options.plot, options.force, options.observable)
    else:
        from sdcv.cli.improve import improve

        improve(options)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the cores go to whole draws
    tolerate_any_terminal()
    try:
        _dispatch(sys.argv[1:] if arguments is None else arguments)
    except AlreadyShown:
        return 1
    except SdcvError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        print("Error: there is not enough memory; take fewer draws or cores", file=sys.stderr)
        return 2
    except BrokenPipeError:  # as in `sdcv show | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
