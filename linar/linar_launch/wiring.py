"""How a real robot's programs are joined to its base, and where it starts."""

import math

from linar_launch.arguments import Request
from linar_launch.document import LaunchError
from linar_launch.parameters import Parameters

_BASE_TOPICS = (
    "odom",
    "commands/velocity",
    "commands/led1",
    "commands/led2",
    "events/bumper",
    "events/cliff",
    "events/wheel_drop",
    "sensors/core",
    "sensors/battery_state",
)


def topics(request: Request) -> dict[str, str]:
    """The remappings of the bridge and the node."""
    values, remappings = request.values, {}
    if base := values["base_namespace"]:
        if request.flag("use_driver"):
            raise LaunchError("`base_namespace` is for a driver that runs: pass use_driver:=false")
        remappings = {topic: f"{base.rstrip('/')}/{topic}" for topic in _BASE_TOPICS}
    named = {
        "odom": values["odom_topic"],
        "commands/velocity": values["velocity_topic"],
        "external_pose": values["pose_topic"],
        "tf": values["tf_topic"],
        "tf_static": f"{values['tf_topic']}_static",
    }
    return remappings | {usual: wanted for usual, wanted in named.items() if usual != wanted}


def driver_topics(remappings: dict[str, str]) -> dict[str, str]:
    return {
        **({"odom": remappings["odom"]} if "odom" in remappings else {}),
        # Every driver names its frames alike, so each robot keeps its own TF, as in Nav2.
        "/tf": remappings.get("tf", "tf"),
        "/tf_static": remappings.get("tf_static", "tf_static"),
        # They are 12 kB/s, too much for the radio. The monitor's entry for the robot has the gist.
        "/diagnostics": "diagnostics",
    }


def confirmed_start(request: Request) -> Parameters:
    """The bridge's parameters for the operator's word on where the robot stands."""
    text = request.values["pose"].strip()
    if text in ("", "mark"):
        return {"start_confirmed": True} if text else {}
    try:
        x, y, yaw = map(float, text.strip("[]").split(","))
    except ValueError:
        x = y = yaw = math.nan
    if not all(map(math.isfinite, (x, y, yaw))):
        raise LaunchError(f"`pose` must be X,Y,YAW in metres and radians, or mark, not {text!r}")
    if abs(yaw) > math.tau:
        raise LaunchError(f"the yaw of `pose` is in radians, and {yaw:g} is more than a full turn")
    return {"start_x": x, "start_y": y, "start_yaw": yaw, "start_confirmed": True}
