"""Ends what a launch has started, however the launch itself ends.

`ros2 launch` stops its programs only on Ctrl-C. After SIGTERM, SIGHUP or SIGKILL a robot would
drive on. So a keeper runs in a session of its own, and holds a pipe from the launch, whose closing
no signal can prevent.
"""

import contextlib
import json
import os
import select
import signal
import subprocess
import sys
import termios
import time
from dataclasses import dataclass
from pathlib import Path

from linar_launch.processes import identity

# One frame of the Kobuki's protocol: speed 0, and the LEDs dark with the power outlets left on.
STOP_FRAME = bytes.fromhex("AA55 0A 0104 00000000 0C02 F000 F1")
_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGKILL)
_SECONDS_PER_SIGNAL = 4.0
_POLL_SECONDS = 0.1


class Keeper:
    """The launch's end of the pipe."""

    def __init__(self) -> None:
        # A bare descriptor, as the pipe must stay open until this process ends.
        source, self._pipe = os.pipe()
        subprocess.Popen(
            [sys.executable, "-m", __name__],
            stdin=source,
            stdout=subprocess.DEVNULL,
            cwd=Path(__file__).parents[1],
            start_new_session=True,
        )
        os.close(source)

    def keep(self, pid: int, base_port: str = "") -> None:
        """`base_port` is the serial port of the Kobuki that this process drives, if any."""
        port = base_port and os.path.abspath(base_port)
        os.write(self._pipe, json.dumps([pid, identity(pid), port]).encode() + b"\n")


@dataclass(frozen=True)
class _Charge:
    pid: int
    identity: str | None
    base_port: str

    def is_alive(self) -> bool:
        return self.identity is not None and identity(self.pid) == self.identity


def _stop_base(port: str) -> None:
    """A driver that is killed sends no stop, and one that ends at once leaves the LEDs lit."""
    with contextlib.suppress(OSError, termios.error):
        line = os.open(port, os.O_WRONLY | os.O_NOCTTY | os.O_NONBLOCK)
        try:
            # This fails on what is no serial port, which is then left alone.
            settings = termios.tcgetattr(line)
            settings[1] &= ~termios.OPOST
            termios.tcsetattr(line, termios.TCSANOW, settings)
            # The first may only complete a frame that the driver left half written.
            os.write(line, STOP_FRAME * 3)
        finally:
            os.close(line)


def _survivors(charges: list[_Charge]) -> list[_Charge]:
    """Those that still run. It stops the bases of the others."""
    alive = [charge for charge in charges if charge.is_alive()]
    for charge in charges:
        if charge.base_port and charge not in alive:
            _stop_base(charge.base_port)
    return alive


def _watch_launch() -> list[_Charge]:
    """Gives what still runs when the launch has ended."""
    charges: list[_Charge] = []
    unread = b""
    while True:
        has_base = any(charge.base_port for charge in charges)
        if select.select([0], [], [], _POLL_SECONDS if has_base else None)[0]:
            if not (news := os.read(0, 4096)):
                return charges
            *lines, unread = (unread + news).split(b"\n")
            charges += [_Charge(*json.loads(line)) for line in lines]
        charges = _survivors(charges)


def main() -> None:
    # A service manager signals every process of the launch, and this one must be the last to go.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    charges = _watch_launch()
    for number in _SIGNALS:
        charges = _survivors(charges)
        for charge in charges:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.kill(charge.pid, number)
        deadline = time.monotonic() + _SECONDS_PER_SIGNAL
        while (charges := _survivors(charges)) and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)


if __name__ == "__main__":
    main()
