"""Turns Ctrl-C and its kin into an exit that cleans up."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def _handle_with(handler: Callable[[int, FrameType | None], None] | signal.Handlers) -> None:
    for each in STOP_SIGNALS:
        signal.signal(each, handler)


def _stop(number: int, _frame: FrameType | None) -> None:
    # A second Ctrl-C must not interrupt the cleaning up.
    _handle_with(signal.SIG_IGN)
    sys.exit(128 + number)


def exit_on_signals() -> None:
    _handle_with(_stop)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Puts the exit off until the block is over."""
    caught: list[int] = []
    _handle_with(lambda number, _frame: caught.append(number))
    try:
        yield
    finally:
        exit_on_signals()
        if caught:
            _stop(caught[0], None)
