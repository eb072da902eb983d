"""What the tests of the launch files share."""

import sys

from harness import ROOT
from linar_launch.arguments import Request, defaults
from linar_launch.plan import Node
from linar_launch.planner import PLANNERS

CONFIG = ROOT / "config"


def make_plan(launch_file, scratch, environment=None, **arguments):
    values = defaults(launch_file, CONFIG) | {name: str(value) for name, value in arguments.items()}
    return PLANNERS[launch_file](Request(values, environment or {}, CONFIG, scratch))


def nodes_of(plan):
    return {node.full_name: node for node in plan.programs if isinstance(node, Node)}


def written(plan, name):
    return next(text for path, text in plan.files.items() if path.name == name)


def run_command(ros, name, *arguments):
    """Starts one of the package's Python commands, with a ROS home of the test's own."""
    command = [sys.executable, ROOT / "linar/commands" / name, *arguments]
    path = f"{ROOT / 'linar'}:{ros.env.get('PYTHONPATH', '')}"
    return ros.run(command, name, {"PYTHONPATH": path, "ROS_HOME": str(ros.folder)})


def finish(ros, process):
    ros.wait_for(lambda: process.exit_status is not None, f"the end of {process.log_path.name}")
    return process.exit_status, process.log


def start_node(ros, node, **changes):
    """Starts a planned node as `launch` would."""
    return ros.start(node.executable, node.robot, node.remappings, **node.parameters | changes)
