#!/usr/bin/env python3
"""Measures linar_node over real DDS, in network namespaces of its own. It prints Markdown.

    scripts/setup && source scripts/env.sh
    cargo build --release --workspace --bins --examples
    python3 benchmarks/node.py [SECTION...] [--map MAP.yaml]

It needs root, iproute2 and nftables. All sections together take about 25 minutes.
"""

import argparse
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

SECTIONS = ["idle", "planning", "bytes", "meeting", "fifty", "map"]
ROOT = Path(__file__).resolve().parents[1]


def load_sections(
    idle_seconds: float, map_file: Path
) -> dict[str, Callable[[Path], Iterator[str]]]:
    """These import ROS, which `--help` and the checks must not need."""
    sys.path.insert(0, str(ROOT / "scripts"))
    from on_robot import fifty, floor, idle, planning, radio
    from sandbox import isolation

    isolation.confine_to_loopback()
    return {
        "idle": lambda folder: idle.measure(folder, idle_seconds),
        "planning": planning.measure,
        "bytes": radio.measure_bytes,
        "meeting": radio.measure_meeting,
        "fifty": fifty.measure,
        "map": lambda folder: floor.measure(folder, map_file),
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--idle-seconds", type=float, default=600, help="default: 600")
    parser.add_argument("--programs", type=Path, help="their folder (default: target/release)")
    rooms = ROOT / "config/maps/rooms.yaml"
    parser.add_argument("--map", type=Path, default=rooms, help="for `map` (default: the rooms)")
    arguments = parser.parse_args()
    names = arguments.sections or SECTIONS
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no section {min(unknown)!r}: choose from {', '.join(SECTIONS)}")
    if not arguments.idle_seconds >= 5:
        parser.error("--idle-seconds must be at least 5")
    if not arguments.map.is_file():
        parser.error(f"--map: {arguments.map} is not a file")
    if "LINAR_BIN" not in os.environ:
        parser.error("run `source scripts/env.sh` first")
    if os.geteuid() or not (shutil.which("ip") and shutil.which("nft")):
        parser.error("this needs root, iproute2 and nftables")
    programs = arguments.programs or Path(os.environ["LINAR_BIN"]).with_name("release")
    if not (programs / ("examples/empty_node" if "idle" in names else "linar_node")).exists():
        parser.error("run `cargo build --release --workspace --bins --examples` first")
    os.environ["LINAR_BIN"] = str(programs.resolve())

    sections = load_sections(arguments.idle_seconds, arguments.map.absolute())
    for name in names:
        # A section that fails leaves its logs.
        folder = Path(tempfile.mkdtemp(prefix=f"linar-{name}-"))
        os.environ["ROS_LOG_DIR"] = str(folder)
        print(f"## {name}\n", *sections[name](folder), sep="\n")
        print(f"\nLoad average {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores.\n", flush=True)
        shutil.rmtree(folder)


if __name__ == "__main__":
    main()
