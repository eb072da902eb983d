"""Fifty nodes on one machine, ten of them with a bridge and a base, and one repair."""

import csv
import json
import os
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

from sandbox.field import OneHost
from sandbox.process import Process

from linar_msgs.msg import RobotStatus
from on_robot.gauges import Lines, cpu_seconds, logged_at, mebibytes, table

ROBOTS, MOBILE, K, RANGE = 50, 10, 2, 5.0
START_GAP = 0.2
SETTLED_SECONDS = 30


def _linar(*arguments: object) -> str:
    command = [f"{os.environ['LINAR_BIN']}/linar", *map(str, arguments), "--range", str(RANGE)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def _layout(folder: Path) -> list[dict[str, object]]:
    """A random layout, in which some of the Trusted robots can drive."""
    path = folder / "layout.csv"
    path.write_text(_linar("generate", "--robots", ROBOTS, "--k", K, "--seed", 1))
    mobile = json.loads(_linar("analyze", path, "--json"))["trusted"][:MOBILE]
    rows = csv.DictReader(line for line in path.read_text().splitlines() if line[:1] != "#")
    return [
        {"name": f"r{row['id']}", "x": float(row["x"]), "y": float(row["y"])}
        | {"static": row["id"] not in mobile}
        for row in rows
    ]


def _cpu(processes: Sequence[Process]) -> float:
    return sum(map(cpu_seconds, processes))


def measure(folder: Path) -> Lines:
    with OneHost(folder, _layout(folder), None, k=K, range=RANGE) as swarm:

        def joint() -> list[str]:
            return [n for n in swarm.nodes if swarm.statuses[n].status == RobotStatus.JOINT]

        def is_ready() -> bool:
            return swarm.is_settled() and all(swarm.statuses[name].plan for name in joint())

        started = time.monotonic()
        for name in swarm.robots:
            swarm.start(name)
            time.sleep(START_GAP)
        swarm.wait_for(is_ready, "the swarm to settle", timeout=600)
        starting = time.monotonic() - started
        nodes = list(swarm.nodes.values())
        bridges = [own[0] for own in swarm.processes.values() if len(own) == 2]
        start_cpu = _cpu(nodes), _cpu(bridges)
        swarm.wait(10)
        before = _cpu(nodes), _cpu(bridges)
        seconds = swarm.wait(SETTLED_SECONDS)
        rows = [
            [
                f"{len(group)} {label}",
                f"{start_cpu[i]:.1f} s",
                f"{(_cpu(group) - before[i]) / seconds / len(group):.2%}",
                f"{sum(map(mebibytes, group)) / len(group):.1f} MiB",
                f"{sum(mebibytes(process, 'Pss') for process in group):,.0f} MiB",
            ]
            for i, (label, group) in enumerate((("nodes", nodes), ("bridges", bridges)))
        ]

        joints, moved_early = joint(), len(swarm.movers)
        swarm.kill(joints[0])
        broken = swarm.true_k()
        nodes = list(swarm.nodes.values())
        before_repair = _cpu(nodes)
        repairing = swarm.wait_for(swarm.is_repaired, "the repair", timeout=300)
        repair_cpu = _cpu(nodes) - before_repair
        everyone = [process for robot in swarm.processes.values() for process in robot]
        delay = logged_at(everyone, "moving to") - logged_at(everyone, "has failed")

    header = ["", "CPU to settle, in all", "Share of a core, each", "Resident, each", "PSS, in all"]
    yield from table(header, rows)
    yield ""
    yield (
        f"Settled {starting:.1f} s after the first process began, with {len(joints)} Joint robots "
        f"and {moved_early} moves. A kill left k = {broken}. {repairing:.1f} s later the swarm had "
        f"settled at k = {swarm.true_k()}, after {len(swarm.movers) - moved_early} robot(s) drove. "
        f"The nodes used {repair_cpu:.1f} s of CPU meanwhile, and the goal came "
        f"{delay * 1000:.1f} ms after the failure was confirmed."
    )
