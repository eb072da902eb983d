"""What each ROS middleware needs, to keep a simulation at home or to join real robots."""

from collections.abc import Mapping
from pathlib import Path

from linar_launch.plan import Plan

_FAST, _CYCLONE, _ZENOH = "rmw_fastrtps", "rmw_cyclonedds", "rmw_zenoh"
_ROUTER = "ros2 run rmw_zenoh_cpp rmw_zenohd"


def _chosen(environment: Mapping[str, str]) -> str:
    # Fast DDS is the default of every distribution that LINAR builds on.
    return environment.get("RMW_IMPLEMENTATION") or _FAST


def stay_on_loopback(plan: Plan, environment: Mapping[str, str], config: Path) -> None:
    plan.environment |= {
        "GZ_IP": "127.0.0.1",
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_DISCOVERY_SERVER": "",
        "ROS_STATIC_PEERS": "",
    }
    middleware = _chosen(environment)
    # With either DDS, LOCALHOST alone finds only 32 processes, and still listens on the network.
    if middleware.startswith(_FAST):
        profile = str(config / "dds/loopback.xml")
        plan.environment |= {
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
            "FASTRTPS_DEFAULT_PROFILES_FILE": profile,
            "FASTDDS_DEFAULT_PROFILES_FILE": profile,
        }
    elif middleware.startswith(_CYCLONE):
        profile = f"file://{config / 'dds/cyclone_loopback.xml'}"
        plan.environment["CYCLONEDDS_URI"] = profile
        plan.notes.append(f"For `ros2` commands: export CYCLONEDDS_URI={profile}")
    else:
        plan.warnings.append(
            f"`loopback` cannot be sure to confine {middleware}: its own settings decide which "
            "machines hear this simulation"
        )


def advise(plan: Plan, environment: Mapping[str, str], spans_machines: bool) -> None:
    middleware = _chosen(environment)
    if middleware.startswith(_ZENOH):
        links = (
            " on every machine, and robots meet only if their routers are configured to connect "
            "(docs/network.md)"
        )
        plan.warnings.append(f"{middleware} needs a router (`{_ROUTER}`){links * spans_machines}")
    elif spans_machines and not middleware.startswith(_FAST):
        plan.notes.append(
            f"Every robot and monitor must use {middleware} too. LINAR's radio profile is for "
            "Fast DDS alone (docs/network.md)."
        )
