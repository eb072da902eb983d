"""Which processes are which simulated robot's, so that one can be killed by process id."""

import argparse
import contextlib
import os
import signal
import sys
from collections.abc import Mapping
from pathlib import Path

from linar_launch.document import LaunchError
from linar_launch.processes import identity


class Roster:
    """One file per process, in a folder for this ROS domain."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        home = Path(environment.get("ROS_HOME") or "~/.ros").expanduser()
        self._domain = environment.get("ROS_DOMAIN_ID") or "0"
        self._folder = home / "linar" / f"domain_{self._domain}"

    def start_afresh(self) -> None:
        if running := self.running():
            raise LaunchError(
                f"a simulation already runs in ROS domain {self._domain}, with "
                f"{', '.join(running)}: stop it, or choose another ROS_DOMAIN_ID"
            )
        self._folder.mkdir(parents=True, exist_ok=True)
        for entry in self._folder.glob("*.pid"):
            entry.unlink()

    def record(self, robot: str, pid: int) -> None:
        if known_as := identity(pid):
            (self._folder / f"{robot}.{pid}.pid").write_text(known_as)

    def running(self) -> dict[str, list[int]]:
        robots: dict[str, list[int]] = {}
        for entry in sorted(self._folder.glob("*.*.pid")):
            robot, _, pid = entry.stem.rpartition(".")
            if pid.isdecimal() and identity(int(pid)) == entry.read_text():
                robots.setdefault(robot, []).append(int(pid))
        return robots

    def kill(self, names: list[str]) -> dict[str, list[int]]:
        """Kills all of these robots or, if one is not running, none."""
        running = self.running()
        if not running:
            raise LaunchError(f"no simulation runs on this machine in ROS domain {self._domain}")
        for name in names:
            if name not in running:
                raise LaunchError(f"{name!r} is not running; these are: {', '.join(running)}")
        for name in names:
            for pid in running[name]:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
        return {name: running[name] for name in names}


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="kill_robot",
        description="Kills robots of swarm.launch.py or gazebo.launch.py, as a power cut would.",
    )
    parser.add_argument("names", nargs="+", metavar="NAME", help="a name from the fleet file")
    names = [name.strip("/") for name in parser.parse_args().names]
    try:
        killed = Roster(os.environ).kill(names)
    except LaunchError as error:
        print(f"kill_robot: {error}", file=sys.stderr)
        return 2
    for name, pids in killed.items():
        print(f"Killed {name} (process ids: {', '.join(map(str, pids))}).")
    return 0
