"""The fleet file: which robots there are, where they start, and what they must agree on."""

import contextlib
import difflib
import itertools
import math
import os
import re
from collections.abc import Collection
from dataclasses import asdict, dataclass
from pathlib import Path

import yaml

from linar_launch.document import LaunchError, Value, read_document
from linar_launch.parameters import Parameters

BASE_DIAMETER = 0.356
# The most that linar_node takes.
_MAX_MEMBERS = 1024

# The node checks these again; checking here spares the user one error from every robot.
_FAR = 1e9
_SETTINGS = {
    "range": (0.001, _FAR),
    "beta": (0.0, 1.0),
    "margin": (0.0, 0.9),
    "clearance": (0.0, _FAR),
    "beacon_period": (0.01, 3600.0),
    "failure_timeout": (0.03, 86_400.0),
    "member_wait": (0.0, 86_400.0),
}
# Only with a map: in other files, `radius` may well mean the radio's.
_FLOOR_SETTINGS = {"wall_loss": (0.0, 100.0), "radius": (0.0, 10.0)}
_FLOOR_FILES = ("map", "keepout")
_MAP_KEYS = ("image", "mode", "resolution", "origin", "negate", "free_thresh", "occupied_thresh")
_FLOOR_TOPICS = ("map_topic", "keepout_topic")
_TOPIC = re.compile(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)
_ROBOT_KEYS = ("name", "x", "y", "yaw", "id", "static")
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,63}")


@dataclass(frozen=True)
class Robot:
    name: str
    id: int
    x: float
    y: float
    yaw: float
    static: bool


@dataclass(frozen=True)
class Fleet:
    path: Path
    settings: dict[str, float]
    robots: list[Robot]
    warnings: list[str]
    floor: dict[str, str]
    """The keys that name a map or a mask. Paths are absolute."""

    def robot(self, name: str) -> Robot:
        for robot in self.robots:
            if robot.name == name:
                return robot
        names = ", ".join(robot.name for robot in self.robots)
        raise LaunchError(f"{self.path}: no robot is named {name!r}; there are {names}")

    def check_bases_are_apart(self) -> None:
        """Gazebo leaves overlapping bases stuck in each other, and says nothing."""
        for a, b in itertools.combinations(self.robots, 2):
            gap = math.dist((a.x, a.y), (b.x, b.y))
            if gap < BASE_DIAMETER:
                raise LaunchError(
                    f"{self.path}: robots {a.name} and {b.name} start {gap:.3f} m apart, "
                    f"but a base is {BASE_DIAMETER} m wide"
                )

    def to_yaml(self) -> str:
        """For the programs that read fleet files. They take no floor from a topic."""
        keys = _FLOOR_FILES if "map" in self.floor else ()
        files = {key: self.floor[key] for key in keys if key in self.floor}
        robots = [asdict(robot) for robot in self.robots]
        return yaml.safe_dump({**self.settings, **files, "robots": robots})

    def member_parameters(self) -> Parameters:
        """Who is to come, and where. A fleet that is too large for that runs without."""
        if len(self.robots) > _MAX_MEMBERS:
            return {}
        return {
            "members": [robot.id for robot in self.robots],
            "marks": [number for robot in self.robots for number in (robot.x, robot.y)],
            "member_names": [robot.name for robot in self.robots],
        }

    def floor_parameters(self) -> dict[str, str]:
        """A node takes a file or a topic. Given both, the file is for the simulator."""
        return {key: text for key, text in self.floor.items() if f"{key}_topic" not in self.floor}


def read_fleet(path: Path) -> Fleet:
    document = read_document(path, "the fleet file")
    fields = document.fields()
    _require(document, fields, ("k", "range", "robots"))
    floor_keys = (*_FLOOR_FILES, *_FLOOR_TOPICS, *_FLOOR_SETTINGS)
    warnings = _unknown_keys(fields, ("k", "robots", *_SETTINGS, *floor_keys))
    settings: dict[str, float] = {"k": fields["k"].whole_number(1, 512)}
    for key, bounds in _SETTINGS.items():
        if key in fields:
            settings[key] = fields[key].number(*bounds)
    floor = _read_floor(fields, warnings)
    for key, bounds in _FLOOR_SETTINGS.items():
        if key in fields and floor:
            settings[key] = fields[key].number(*bounds)
        elif key in fields:
            warnings.append(fields[key].remark("is ignored, as there is no map"))

    robots: dict[str, Robot] = {}
    names_by_id: dict[int, str] = {}
    for place, entry in enumerate(fields["robots"].items(), start=1):
        robot = _read_robot(entry.called(f"robot number {place}"), place, warnings)
        named = entry.called(f"robot {robot.name}")
        if robot.name in robots:
            raise named.error("is listed twice")
        if robot.id in names_by_id:
            raise named.error(
                f"has the id {robot.id}, as {names_by_id[robot.id]} has "
                "(without `id`, a robot's id is its place in the list)"
            )
        robots[robot.name] = robot
        names_by_id[robot.id] = robot.name
    if not robots:
        raise fields["robots"].error("lists no robot")
    if len(robots) > _MAX_MEMBERS:
        remark = f"lists more than {_MAX_MEMBERS}, so no robot will wait for the others"
        warnings.append(fields["robots"].remark(remark))
    return Fleet(path, settings, list(robots.values()), warnings, floor)


def _read_floor(fields: dict[str, Value], warnings: list[str]) -> dict[str, str]:
    floor: dict[str, str] = {}
    for key in filter(fields.__contains__, _FLOOR_FILES):
        if not _names_a_map(fields[key]):
            warnings.append(fields[key].remark("is ignored: it is not a Nav2 map's YAML file"))
        elif key == "keepout" and not floor and "map_topic" not in fields:
            warnings.append(fields[key].remark("is ignored, as there is no map"))
        else:
            floor[key] = _read_path(fields[key])
    for key in _FLOOR_TOPICS:
        if key in fields:
            floor[key] = fields[key].text()
            if not _TOPIC.fullmatch(floor[key]):
                raise fields[key].error(f"must be a topic such as /map, not {floor[key]!r}")
    if floor and not floor.keys() & {"map", "map_topic"}:
        raise fields[next(iter(floor))].error("needs a `map` or a `map_topic`")
    return floor


def _names_a_map(value: Value) -> bool:
    """A YAML file that is missing or broken counts, so that a slip does not go unseen."""
    if value.is_mapping() or value.is_list():
        return False
    path = value.path.parent / value.text()
    if os.path.isfile(path):
        with contextlib.suppress(LaunchError):
            document = read_document(path, "the map")
            return document.is_mapping() and any(k.lower() in _MAP_KEYS for k in document.fields())
    return path.suffix.lower() in (".yaml", ".yml")


def _read_path(value: Value) -> str:
    text = value.text()
    if not text or "\0" in text:
        raise value.error(f"must be the path of a map's YAML file, not {text!r}")
    path = value.path.absolute().parent / text
    # A link to a map is kept: its image is looked for beside the link.
    path = Path(os.path.realpath(path.parent), path.name)
    if not os.path.isfile(path):
        raise value.error(f"names {path}, which is not a file")
    return str(path)


def _read_robot(entry: Value, place: int, warnings: list[str]) -> Robot:
    fields = entry.fields(f"{entry.subject}: ")
    _require(entry, fields, ("name",))
    name = fields["name"].text()
    if not _NAME.fullmatch(name):
        raise fields["name"].error(
            "is a ROS namespace, so it must be a letter and then at most 63 letters, digits "
            f"or underscores, not {name!r}"
        )
    fields = entry.fields(f"robot {name}: ")
    _require(entry.called(f"robot {name}"), fields, ("x", "y"))
    warnings += _unknown_keys(fields, _ROBOT_KEYS)
    yaw = fields["yaw"].number(-_FAR, _FAR) if "yaw" in fields else 0.0
    if abs(yaw) > math.tau + 0.01:
        warnings.append(fields["yaw"].remark(f"is in radians: is {yaw:g} in degrees?"))
    return Robot(
        name=name,
        id=fields["id"].whole_number(0, 2**32 - 1) if "id" in fields else place,
        x=fields["x"].number(-_FAR, _FAR),
        y=fields["y"].number(-_FAR, _FAR),
        yaw=yaw,
        static="static" in fields and fields["static"].flag(),
    )


def _require(owner: Value, fields: Collection[str], keys: Collection[str]) -> None:
    for key in keys:
        if key not in fields:
            raise owner.error(f"has no `{key}`")


def _unknown_keys(fields: dict[str, Value], known: Collection[str]) -> list[str]:
    warnings = []
    for key, value in fields.items():
        if key.isdecimal() and value.node.value == "":
            # In braces, YAML reads `x: 1,5` as `x: 1` and a key `5`.
            raise value.error("has no value: write decimals with a point, not a comma")
        if key not in known:
            like = difflib.get_close_matches(key.lower(), known, n=1)
            hint = f": did you mean `{like[0]}`?" if like else ""
            warnings.append(value.remark(f"is ignored{hint}"))
    return warnings
