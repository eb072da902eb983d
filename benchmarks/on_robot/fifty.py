"""Fifty robots on one machine, each with its node and its bridge, and one repair."""

import csv
import os
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

from sandbox.field import OneHost
from sandbox.process import Process

from linar_msgs.msg import RobotStatus
from on_robot.gauges import RADIO, Lines, cpu_seconds, logged_at, mebibytes, table

ROBOTS, K, RANGE = 50, 2, 5.0
SETTLED_SECONDS = 30


def _layout() -> list[dict[str, object]]:
    command = [f"{os.environ['LINAR_BIN']}/linar", "generate", "--seed", "1"]
    command += ["--robots", str(ROBOTS), "--k", str(K), "--range", str(RANGE)]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return [{"name": f"r{row['id']}", "x": float(row["x"]), "y": float(row["y"])} for row in rows]


def _cpu(processes: Sequence[Process]) -> float:
    return sum(map(cpu_seconds, processes))


def measure(folder: Path) -> Lines:
    with OneHost(folder, _layout(), RADIO, k=K, range=RANGE) as swarm:

        def joint() -> list[str]:
            return [n for n in swarm.nodes if swarm.statuses[n].status == RobotStatus.JOINT]

        def is_ready() -> bool:
            return swarm.is_settled() and all(swarm.statuses[name].plan for name in joint())

        started = time.monotonic()
        swarm.start()
        swarm.wait_for(is_ready, "the swarm to settle", timeout=600)
        starting = time.monotonic() - started
        nodes = list(swarm.nodes.values())
        bridges = [swarm.processes[name][0] for name in swarm.nodes]
        start_cpu = _cpu(nodes), _cpu(bridges)
        swarm.wait(10)
        before = _cpu(nodes), _cpu(bridges)
        seconds = swarm.wait(SETTLED_SECONDS)
        rows = [
            [
                f"{ROBOTS} {label}",
                f"{start_cpu[i]:.1f} s",
                f"{(_cpu(group) - before[i]) / seconds / ROBOTS:.2%}",
                f"{sum(map(mebibytes, group)) / ROBOTS:.1f} MiB",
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
