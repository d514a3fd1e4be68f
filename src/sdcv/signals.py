"""The signals by which a user, a terminal or a batch system asks a program to stop."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

STOP_SIGNALS = (
    signal.SIGINT,  # Ctrl-C
    signal.SIGQUIT,
    signal.SIGHUP,  # a closed terminal or ssh session
    signal.SIGTERM,  # kill, and a batch system's time limit
    signal.SIGUSR1,  # these are warnings of a limit that is near
    signal.SIGUSR2,
    signal.SIGXCPU,
    signal.SIGALRM,
)


@contextmanager
def on_stop(handler: Callable[[int], None]) -> Iterator[None]:
    """Meanwhile call ``handler`` with each one's number. What nohup ignores stays ignored."""
    usual = {
        number: signal.signal(number, lambda received, _: handler(received))
        for number in STOP_SIGNALS
        if signal.getsignal(number) not in (signal.SIG_IGN, None)
    }
    try:
        yield
    finally:
        for number, previous in usual.items():
            signal.signal(number, previous)
