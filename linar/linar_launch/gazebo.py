"""The world and the bridge's topic list for one fleet."""

from pathlib import Path
from xml.etree import ElementTree

import yaml

from linar_launch.document import LaunchError
from linar_launch.fleet import Fleet


def populate_world(world_file: Path, model_file: Path, fleet: Fleet) -> str:
    """Writes the robots into the world. Spawning them later can fail without a word."""
    try:
        root = ElementTree.parse(world_file).getroot()
    except OSError as error:
        raise LaunchError(f"{world_file}: cannot read the world: {error.strerror}") from None
    except ElementTree.ParseError as error:
        raise LaunchError(f"{world_file}: not valid XML: {error}") from None
    world = root.find("world")
    if world is None:
        raise LaunchError(f"{world_file}: there is no <world> in it")
    plugins = [plugin.get("name", "") for plugin in world.findall("plugin")]
    if plugins and not any(name.endswith("::Physics") for name in plugins):
        raise LaunchError(f"{world_file}: its plugins lack Physics, so nothing would move")

    taken = {"world", *(part.get("name") or part.findtext("name") for part in world)}
    template = model_file.read_text(encoding="utf-8")
    for robot in fleet.robots:
        if robot.name in taken:
            raise LaunchError(f"{fleet.path}: robot {robot.name}'s name is taken in {world_file}")
        (model,) = ElementTree.fromstring(template.replace("ROBOT_NAME", robot.name))
        ElementTree.SubElement(model, "pose").text = f"{robot.x} {robot.y} 0 0 0 {robot.yaw}"
        world.append(model)
    return ElementTree.tostring(root, encoding="unicode")


def bridge_config(fleet: Fleet) -> str:
    """The clock comes once and one way: otherwise time jumps back, or never starts."""
    topics = [_topic("/clock", "rosgraph_msgs", "Clock", "GZ_TO_ROS")]
    for robot in fleet.robots:
        topics.append(_topic(f"/{robot.name}/ground_truth", "nav_msgs", "Odometry", "GZ_TO_ROS"))
        if not robot.static:
            topics += [
                _topic(f"/{robot.name}/odom", "nav_msgs", "Odometry", "GZ_TO_ROS"),
                _topic(f"/{robot.name}/commands/velocity", "geometry_msgs", "Twist", "ROS_TO_GZ"),
            ]
    return yaml.safe_dump(topics, sort_keys=False)


def _topic(name: str, package: str, message: str, direction: str) -> dict[str, str]:
    return {
        "topic_name": name,
        "ros_type_name": f"{package}/msg/{message}",
        "gz_type_name": f"gz.msgs.{message}",
        "direction": direction,
    }
