"""A node with 10 neighbours and nothing to do, beside an empty r2r node."""

import time
from pathlib import Path

from sandbox.field import ManyHosts

from on_robot.gauges import RADIO, Lines, cpu_seconds, huddle, mebibytes, table

FAST_BEACON_PERIOD = 0.1
SAMPLES = 5
WARM_UP_SECONDS = 30


def measure(folder: Path, seconds: float) -> Lines:
    (folder / "fast").mkdir()
    with (
        ManyHosts(folder, huddle(11), RADIO, k=2, range=3.0) as usual,
        ManyHosts(
            folder / "fast",
            huddle(11, static=True),
            RADIO,
            k=2,
            range=3.0,
            beacon_period=FAST_BEACON_PERIOD,
        ) as fast,
    ):
        usual.start()
        fast.start()
        usual.air.add("alone")
        usual.places["alone"] = (100.0, 100.0)
        watched = {
            "Empty r2r node, alone on its network": usual.run("alone", "examples/empty_node", {}),
            "Empty r2r node, on the robot": usual.run("r0", "examples/empty_node", {}),
            "`linar_node`": usual.nodes["r0"],
            f"`linar_node`, beacons every {FAST_BEACON_PERIOD} s": fast.nodes["r0"],
        }

        def wait(duration: float) -> None:
            end = time.monotonic() + duration
            while time.monotonic() < end:
                time.sleep(1)
                usual.poll()
                fast.poll()

        for swarm in (usual, fast):
            swarm.wait_for(swarm.is_settled, "the swarm to settle", timeout=300)
        wait(WARM_UP_SECONDS)
        samples = []
        for sample in range(SAMPLES + 1):
            wait(seconds / SAMPLES if sample else 0)
            readings = {name: (cpu_seconds(p), mebibytes(p)) for name, p in watched.items()}
            samples.append((time.monotonic(), readings))
        assert usual.is_settled() and fast.is_settled()

    (started, first), (ended, last) = samples[0], samples[-1]
    least = next(iter(last.values()))[1]
    yield from table(
        [
            "Process",
            "Share of a core",
            "Memory against the empty node, alone",
            f"Resident MiB, every {seconds / SAMPLES:.0f} s",
        ],
        (
            [
                name,
                f"{(last[name][0] - first[name][0]) / (ended - started):.2%}",
                f"{last[name][1] / least:.2f}",
                ", ".join(f"{readings[name][1]:.1f}" for _, readings in samples),
            ]
            for name in watched
        ),
    )
