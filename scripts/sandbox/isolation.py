"""Keeps a run's traffic on loopback, and apart from any other ROS system on the machine."""

import contextlib
import os
import random
import socket
from collections.abc import Iterator
from pathlib import Path

# Higher domains use ports that Linux hands out at random.
DOMAINS = range(10, 90)


def confine_to_loopback() -> None:
    """Changes this process's environment, and so its children's. Call it before rclpy starts."""
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS_LOCALHOST_ONLY"):
        os.environ.pop(name, None)
    profile = str(Path(__file__).resolve().parents[2] / "config/dds/loopback.xml")
    os.environ.update(
        RMW_IMPLEMENTATION="rmw_fastrtps_cpp",
        ROS_AUTOMATIC_DISCOVERY_RANGE="SYSTEM_DEFAULT",
        FASTRTPS_DEFAULT_PROFILES_FILE=profile,
        FASTDDS_DEFAULT_PROFILES_FILE=profile,
    )


def _claim(port: int) -> socket.socket | None:
    claim = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        claim.bind(("127.0.0.1", port))
    except OSError:
        claim.close()
        return None
    return claim


def _is_free(port: int) -> bool:
    claim = _claim(port)
    if claim:
        claim.close()
    return claim is not None


@contextlib.contextmanager
def free_domain() -> Iterator[int]:
    """Gives a domain id that nobody uses, and keeps other runs out of it."""
    for domain in random.SystemRandom().sample(DOMAINS, len(DOMAINS)):
        first_port = 7400 + 250 * domain
        # DDS leaves this port of the domain's block unused, so holding it serves as a lock.
        lock = _claim(first_port + 5)
        if lock:
            with lock:
                if all(_is_free(first_port + 10 + 2 * member) for member in range(40)):
                    yield domain
                    return
    raise RuntimeError(f"every ROS domain in {DOMAINS} is in use")
