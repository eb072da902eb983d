"""The world and the bridge's topic list for one fleet."""

from pathlib import Path
from xml.etree import ElementTree

import yaml

from linar_launch.document import LaunchError
from linar_launch.fleet import Fleet
from linar_launch.floor import Walls

_WALL_HEIGHT = 0.5
# Gazebo loads these into a world that lists no plugin, and none of them otherwise.
_DEFAULT_SYSTEMS = {
    "Physics": "physics",
    "UserCommands": "user-commands",
    "SceneBroadcaster": "scene-broadcaster",
}


def populate_world(world_file: Path, model_file: Path, fleet: Fleet, walls: Walls | None) -> str:
    """Writes robots and walls into the world. Spawning them later can fail without a word."""
    try:
        root = ElementTree.parse(world_file).getroot()
    except OSError as error:
        raise LaunchError(f"{world_file}: cannot read the world: {error.strerror}") from None
    except ElementTree.ParseError as error:
        raise LaunchError(f"{world_file}: not valid XML: {error}") from None
    world = root.find("world")
    if world is None:
        raise LaunchError(f"{world_file}: there is no <world> in it")
    _add_systems(world, world_file)

    taken = {"world", *(part.get("name") or part.findtext("name") for part in world)}
    template = model_file.read_text(encoding="utf-8")
    for robot in fleet.robots:
        if robot.name in taken:
            raise LaunchError(f"{fleet.path}: robot {robot.name}'s name is taken in {world_file}")
        (model,) = ElementTree.fromstring(template.replace("ROBOT_NAME", robot.name))
        ElementTree.SubElement(model, "pose").text = f"{robot.x} {robot.y} 0 0 0 {robot.yaw}"
        world.append(model)
    if walls and walls.boxes:
        # No robot's name has a hyphen.
        name = "map-walls"
        if name in taken:
            raise LaunchError(f"{world_file}: it has its `{name}` already: pass walls:=false")
        world.append(_wall_model(name, walls))
    return ElementTree.tostring(root, encoding="unicode")


def _add_systems(world: ElementTree.Element, world_file: Path) -> None:
    listed = {plugin.get("name", "").rpartition("::")[2] for plugin in world.findall("plugin")}
    if listed and "Physics" not in listed:
        raise LaunchError(f"{world_file}: its plugins lack Physics, so nothing would move")
    # Without Contact the bumpers are dead, and Gazebo says nothing.
    for name, library in {**({} if listed else _DEFAULT_SYSTEMS), "Contact": "contact"}.items():
        if name not in listed:
            names = {"filename": f"gz-sim-{library}-system", "name": f"gz::sim::systems::{name}"}
            ElementTree.SubElement(world, "plugin", names)


def _wall_model(name: str, walls: Walls) -> ElementTree.Element:
    """One link holds all boxes: with a model for each, Gazebo runs four times slower."""
    colour = "0.45 0.5 0.6 1"
    material = f"<material><ambient>{colour}</ambient><diffuse>{colour}</diffuse></material>"
    parts = []
    for number, (x0, y0, x1, y1) in enumerate(walls.boxes):
        box = (
            f"<pose>{(x0 + x1) / 2:.4f} {(y0 + y1) / 2:.4f} {_WALL_HEIGHT / 2} 0 0 0</pose>"
            f"<geometry><box><size>{x1 - x0:.4f} {y1 - y0:.4f} {_WALL_HEIGHT}</size></box>"
            "</geometry>"
        )
        parts.append(f'<collision name="box{number}">{box}</collision>')
        parts.append(f'<visual name="box{number}_visual">{box}{material}</visual>\n')
    x, y, yaw = walls.origin
    return ElementTree.fromstring(
        f'<model name="{name}"><static>true</static><pose>{x} {y} 0 0 0 {yaw}</pose>'
        f'<link name="walls">{"".join(parts)}</link></model>'
    )


def bridge_config(fleet: Fleet) -> str:
    """The clock comes once and one way: otherwise time jumps back, or never starts."""
    topics = [_topic("/clock", "rosgraph_msgs", "Clock", "GZ_TO_ROS")]
    for robot in fleet.robots:
        topics.append(_topic(f"/{robot.name}/ground_truth", "nav_msgs", "Odometry", "GZ_TO_ROS"))
        if not robot.static:
            topics += [
                _topic(f"/{robot.name}/odom", "nav_msgs", "Odometry", "GZ_TO_ROS"),
                _topic(f"/{robot.name}/commands/velocity", "geometry_msgs", "Twist", "ROS_TO_GZ"),
                _topic(f"/{robot.name}/contacts", "ros_gz_interfaces", "Contacts", "GZ_TO_ROS"),
            ]
    return yaml.safe_dump(topics, sort_keys=False)


def _topic(name: str, package: str, message: str, direction: str) -> dict[str, str]:
    return {
        "topic_name": name,
        "ros_type_name": f"{package}/msg/{message}",
        "gz_type_name": f"gz.msgs.{message}",
        "direction": direction,
    }
