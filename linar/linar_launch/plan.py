"""What a launch file starts, as plain data."""

from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

from linar_launch.parameters import Parameters


class Role(Enum):
    """What a program's end means for the launch."""

    ESSENTIAL = auto()
    """The launch ends with it."""
    KILLABLE = auto()
    """Part of a simulated robot, whose death is the very thing to be tried."""
    OPTIONAL = auto()
    """A view. It may be closed, and it need not be installed."""


@dataclass(frozen=True)
class Node:
    package: str
    executable: str
    name: str
    role: Role
    robot: str = ""
    parameters: Parameters = field(default_factory=dict)
    remappings: dict[str, str] = field(default_factory=dict)
    arguments: list[str] = field(default_factory=list)
    base_port: str = ""
    """The serial port of the Kobuki that it drives."""

    @property
    def full_name(self) -> str:
        return f"/{self.robot}/{self.name}" if self.robot else f"/{self.name}"

    @property
    def label(self) -> str:
        return f"{self.robot}.{self.name}" if self.robot else self.name


@dataclass(frozen=True)
class Command:
    """A program that is not a ROS node."""

    label: str
    words: list[str]
    role: Role


@dataclass
class Plan:
    programs: list[Node | Command] = field(default_factory=list)
    environment: dict[str, str] = field(default_factory=dict)
    files: dict[Path, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
