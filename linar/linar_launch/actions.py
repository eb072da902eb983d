"""Carries out a plan with ROS's `launch`."""

import os
import shutil
from pathlib import Path

from ament_index_python.packages import get_package_share_path, get_packages_with_prefixes
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.event_handlers import OnProcessStart
from launch.events.process import ProcessExited, ProcessStarted
from launch.logging import get_logger, launch_config
from launch_ros.actions import Node as NodeAction
from launch_ros.parameter_descriptions import ParameterValue

from launch import Action, LaunchContext, LaunchDescription
from linar_launch.arguments import DESCRIPTIONS, Request, defaults
from linar_launch.document import LaunchError
from linar_launch.keeper import Keeper
from linar_launch.plan import Command, Node, Plan, Role
from linar_launch.planner import PLANNERS
from linar_launch.roster import Roster

_BAD_PARAMETER = 2
_REMEDIES = {
    "gz": "sudo apt install ros-jazzy-ros-gz",
    "ros_gz_bridge": "sudo apt install ros-jazzy-ros-gz",
    "rviz2": "sudo apt install ros-jazzy-rviz2, or pass use_rviz:=false",
    "kobuki_node": "build the Kobuki driver (docs/kobuki.md), or pass use_driver:=false",
}


def describe(launch_file: str) -> LaunchDescription:
    config = get_package_share_path("linar") / "config"
    arguments = defaults(launch_file, config)

    def start(context: LaunchContext) -> list[Action]:
        values = {name: context.launch_configurations[name] for name in arguments}
        request = Request(values, os.environ, config, Path(launch_config.log_dir))
        return _carry_out(PLANNERS[launch_file](request))

    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=DESCRIPTIONS[name])
        for name, default in arguments.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=start)])


def _carry_out(plan: Plan) -> list[Action]:
    logger = get_logger("linar")
    for warning in plan.warnings:
        logger.warning(warning)
    programs = [program for program in plan.programs if _is_installed(program)]
    roster = Roster(os.environ)
    if any(program.role is Role.KILLABLE for program in programs):
        roster.start_afresh()
    for path, text in plan.files.items():
        path.write_text(text, encoding="utf-8")
    for note in plan.notes:
        logger.info(note)

    actions, keeper = [], Keeper()
    for program in programs:
        process = _process(program, plan.environment)
        actions += [_enrol(process, program, keeper, roster), process]
    return actions


def _is_installed(program: Node | Command) -> bool:
    if isinstance(program, Node):
        needed, found = program.package, program.package in get_packages_with_prefixes()
    else:
        needed, found = program.words[0], shutil.which(program.words[0]) is not None
    if not found:
        complaint = f"{needed} is not installed: {_REMEDIES[needed]}"
        if program.role is not Role.OPTIONAL:
            raise LaunchError(complaint)
        get_logger("linar").warning(complaint)
    return found


def _process(program: Node | Command, environment: dict[str, str]) -> ExecuteProcess:
    def on_exit(event: ProcessExited, context: LaunchContext) -> Action | None:
        if context.is_shutdown or program.role is Role.OPTIONAL:
            return None
        if program.role is Role.KILLABLE and event.returncode != _BAD_PARAMETER:
            return None
        if event.returncode:
            # Only an exception gives `ros2 launch` a failing exit status.
            raise LaunchError(f"{program.label} failed: its own message is above")
        return Shutdown(reason=f"{program.label} has ended")

    common = {"output": "both", "additional_env": environment, "on_exit": on_exit}
    if isinstance(program, Command):
        return ExecuteProcess(cmd=program.words, name=program.label, **common)
    return NodeAction(
        package=program.package,
        executable=program.executable,
        name=program.name,
        namespace=f"/{program.robot}",
        exec_name=program.label,
        parameters=[{name: _literal(value) for name, value in program.parameters.items()}],
        remappings=list(program.remappings.items()),
        arguments=program.arguments,
        **common,
    )


def _literal(value: object) -> object:
    """launch_ros parses the text in a list again, and would make `true` of a robot named `on`."""
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return ParameterValue(value, value_type=list[str])
    return value


def _enrol(
    process: ExecuteProcess, program: Node | Command, keeper: Keeper, roster: Roster
) -> Action:
    def on_start(event: ProcessStarted, _: LaunchContext) -> None:
        keeper.keep(event.pid, program.base_port if isinstance(program, Node) else "")
        if isinstance(program, Node) and program.role is Role.KILLABLE:
            roster.record(program.robot, event.pid)

    return RegisterEventHandler(OnProcessStart(target_action=process, on_start=on_start))
