"""A child in a process group of its own, with its output in a file."""

import contextlib
import ctypes
import os
import signal
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl


class Process:
    def __init__(self, command: Sequence[str], log_path: Path, env: Mapping[str, str]) -> None:
        self.log_path = log_path
        with log_path.open("w") as log:
            self._child = subprocess.Popen(
                command,
                env=env,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                # The child must not outlive a parent that is killed.
                preexec_fn=lambda: _prctl(PR_SET_PDEATHSIG, signal.SIGKILL),
            )
        self.pid = self._child.pid

    @property
    def log(self) -> str:
        """All that the process has printed so far."""
        return self.log_path.read_text(errors="replace")

    @property
    def exit_status(self) -> int | None:
        """None while it runs; minus the signal's number if one killed it."""
        return self._child.poll()

    def send_signal(self, number: int) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.pid, number)

    def wait(self, timeout: float = 60) -> int:
        return self._child.wait(timeout)

    def stop(self, number: int = signal.SIGINT) -> int:
        """Signals the whole group, as Ctrl-C does, and gives the exit status."""
        self.send_signal(number)
        return self.wait()

    def kill(self) -> int:
        return self.stop(signal.SIGKILL)
