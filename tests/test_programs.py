"""What every program does as a ROS node: parameter files, logging and signals."""

import os
import signal
from pathlib import Path

import pytest
from rcl_interfaces.msg import Log

from harness import LATCHED

MAST = {"id": 1, "mobile": False, "position": [0.0, 0.0]}
PARAMETERS = """
/**/linar_node: {ros__parameters: {range: 2.5, k: 5}}
/*/linar_node: {ros__parameters: {beta: 0.25}}
/mast/**: {ros__parameters: {speed: 0.125}}
mast:
  linar_node: {ros__parameters: {k: 3}}
/other/**: {ros__parameters: {k: 7}}
"""


def test_a_parameter_files_keys_match_as_in_rclcpp(ros):
    file = ros.folder / "params.yaml"
    file.write_text(PARAMETERS)
    node = ros.start("linar_node", "mast", arguments=["--params-file", file], **MAST)
    ros.wait_for_log(node, "joins as robot 1")
    assert {"range=2.5", "beta=0.25", "speed=0.125", "k=3"} <= set(node.log.split())
    assert 'not for /mast/linar_node: ["/other/**"]' in node.log


@pytest.mark.parametrize("level", ["warn", "mast.linar_node:=WARN"])
def test_the_log_level_applies_and_warnings_reach_rosout(ros, level):
    lines = ros.record(Log, "/rosout", LATCHED)
    node = ros.start("linar_node", "mast", arguments=["--log-level", level], rnage=3, **MAST)
    ros.wait_for(lambda: lines, "a line on /rosout")
    assert (lines[0].name, lines[0].level, lines[0].stamp.sec > 0) == ("mast.linar_node", 30, True)
    assert "`rnage`" in lines[0].msg and "`rnage`" in node.log
    assert "INFO" not in node.log


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGQUIT])
def test_a_hang_up_ends_a_program_as_ctrl_c_does(ros, number):
    usual = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    node = ros.start("linar_node", "mast", **MAST)
    signal.signal(signal.SIGHUP, usual)
    ros.wait_for_log(node, "joins as robot 1")
    assert node.stop(number) == 0


def test_under_nohup_a_program_carries_on(ros):
    monitor = ros.run(["nohup", Path(os.environ["LINAR_BIN"]) / "linar_monitor"])
    ros.wait_for_log(monitor, "no robot is heard")
    monitor.send_signal(signal.SIGHUP)
    ros.spin_for(1.0)
    assert monitor.exit_status is None
