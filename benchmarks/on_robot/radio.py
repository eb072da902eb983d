"""Bytes on the wire, the time to a move goal, and the time that a new link takes."""

import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import yaml
from sandbox.field import PROFILES, ManyHosts, Robot
from sandbox.wire import ANNOUNCEMENTS, DISCOVERY

from on_robot.gauges import RADIO, Lines, logged_at, table

DEFAULTS, NODE_ALONE = "Fast DDS's defaults", "`radio.xml`, node alone"
SET_UPS = [DEFAULTS, "`radio.xml`", NODE_ALONE]
KINDS = ["/swarm/beacon", "/swarm/protocol", ANNOUNCEMENTS, DISCOVERY]
BEACON_PERIOD = 2.0
SETTLED_SECONDS = 30
VICTIM = "robot2"
PAIRS, ROUNDS, LINK_TIMEOUT = 5, 4, 40


def _hosts(folder: Path, set_up: str, robots: Sequence[Robot], k: int, reach: float) -> ManyHosts:
    profile = None if set_up == DEFAULTS else RADIO
    swarm = ManyHosts(Path(tempfile.mkdtemp(dir=folder)), robots, profile, k=k, range=reach)
    swarm.only_nodes_use_radio = set_up == NODE_ALONE
    return swarm


def _bytes_per_robot(swarm: ManyHosts, seconds: float = 1.0) -> list[str]:
    sent = swarm.take_traffic().values()
    sizes = sum((traffic.sizes for traffic in sent), Counter[str]())
    named = [sizes[kind] for kind in KINDS]
    figures = [*named, sizes.total() - sum(named), sizes.total()]
    return [f"{figure / len(sent) / seconds:,.0f}" for figure in figures]


def measure_bytes(folder: Path) -> Lines:
    fleet = yaml.safe_load((PROFILES.parent / "fleets/demo.yaml").read_text())
    rows, delays = [], []
    for label in SET_UPS:
        with _hosts(folder, label, fleet["robots"], fleet["k"], fleet["range"]) as swarm:
            swarm.start()
            swarm.wait_for(lambda: swarm.is_settled() and swarm.statuses[VICTIM].plan, "the plans")
            swarm.wait(5 * BEACON_PERIOD)
            rows.append([label, "Start, in all", *_bytes_per_robot(swarm)])
            seconds = swarm.wait(SETTLED_SECONDS)
            rows.append([label, "Settled, each second", *_bytes_per_robot(swarm, seconds)])

            swarm.kill(VICTIM)
            seconds = swarm.wait_for(swarm.is_repaired, "the repair") + swarm.wait(BEACON_PERIOD)
            rows.append([label, f"A repair, in all ({seconds:.0f} s)", *_bytes_per_robot(swarm)])
            everyone = [process for robot in swarm.processes.values() for process in robot]
            delay = logged_at(everyone, "moving to") - logged_at(everyone, "has failed")
            delays.append([label, f"{delay * 1000:.1f} ms", f"{delay / BEACON_PERIOD:.4f}"])
    yield from table(["Profile", "Bytes that a robot sends", *KINDS, "other", "All"], rows)
    yield ""
    yield from table(["Profile", "From confirmed failure to goal", "In beacon periods"], delays)


def _meet(folder: Path, set_up: str, loss: float) -> list[float]:
    """Lets pairs of whole robots hear each other for the first time, and times their links."""
    pairs = [(f"a{i}", f"b{i}") for i in range(PAIRS)]
    robots = [
        {"name": name, "x": 100.0 * i + 2.0 * side, "y": 0.0}
        for i, pair in enumerate(pairs)
        for side, name in enumerate(pair)
    ]
    with _hosts(folder, set_up, robots, 1, 3.0) as swarm:
        swarm.is_one_fleet = False
        swarm.blocked = {*pairs, *((b, a) for a, b in pairs)}
        swarm.start()
        swarm.wait_for(
            lambda: sum(status.has_position for status in swarm.statuses.values()) == len(robots),
            "the robots to start",
        )
        swarm.wait(2)
        swarm.blocked, swarm.loss = set(), loss
        started = time.monotonic()
        times: dict[str, float] = {}
        while len(times) < PAIRS and time.monotonic() - started < LINK_TIMEOUT:
            swarm.wait(0.1)
            for a, b in pairs:
                if swarm.statuses[a].links and swarm.statuses[b].links:
                    times.setdefault(a, time.monotonic() - started)
    return [times.get(a, float("inf")) for a, _ in pairs]


def measure_meeting(folder: Path) -> Lines:
    rows = []
    for label in SET_UPS:
        for loss, rounds in ((0.0, 1), (0.3, ROUNDS)):
            times = [seconds for _ in range(rounds) for seconds in _meet(folder, label, loss)]
            figures = [
                f"{seconds:.1f} s" if seconds < LINK_TIMEOUT else f"over {LINK_TIMEOUT} s"
                for seconds in (statistics.median(times), max(times))
            ]
            rows.append([label, f"{loss:.0%}", len(times), *figures])
    yield from table(["Profile", "Loss", "Meetings", "Median time to a link", "Worst"], rows)
