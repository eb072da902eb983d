"""Under DDS security only a holder of the swarm's keys moves a robot, and no slip turns it off."""

import sys

import pytest

from harness import ROOT, Session
from keystore import make_keystore
from outsider import SENDER
from swarm import Swarm

PAIR = [
    {"name": "robot", "x": 0.0, "y": 0.0},
    {"name": "post", "x": -1.0, "y": 0.0, "static": True},
]
PROGRAMS = ["linar_node", "linar_monitor", "kobuki_bridge", "kobuki_sim"]
ORDERS = 25


@pytest.fixture
def keys(tmp_path):
    return make_keystore(tmp_path / "keystore")


def has_security(ros, keys):
    """Asks the middleware through rclpy. Any failure but a lack of security fails the test."""
    probe = "import rclpy; rclpy.init(); rclpy.create_node('probe').destroy_node()"
    process = ros.run([sys.executable, "-c", probe], "probe", keys)
    if process.wait() == 0:
        return True
    assert "doesn't have the security libraries" in process.log
    return False


def start_outsider(ros, env=None):
    return ros.run([sys.executable, ROOT / "tests/outsider.py"], "outsider", env)


def assert_refuses(ros, program, env, reason):
    process = ros.run([program, "--ros-args", "-p", "id:=1"], env=env)
    assert process.wait() == 2
    assert reason in process.log
    assert "parameters:" not in process.log


def test_anyone_can_move_an_open_swarm(ros):
    swarm = Swarm(ros, PAIR, k=1).start().settle()
    start_outsider(ros)
    ros.wait_for(lambda: swarm.places()["robot"][0] > 0.2, "the robot to obey")


def test_a_node_without_the_keys_cannot_move_a_secured_swarm(ros, keys, monkeypatch, request):
    if not has_security(ros, keys):
        pytest.skip(
            "NOT TESTED: this Fast DDS was built without DDS security, as the one from PyPI is. "
            "Source a ROS 2 that has it to run this test; see docs/security.md"
        )
    for name, value in keys.items():
        monkeypatch.setenv(name, value)
    inside = Session(int(ros.env["ROS_DOMAIN_ID"]), ros.folder)
    request.addfinalizer(inside.close)
    swarm = Swarm(inside, PAIR, k=1).start().settle()

    outsiders = [start_outsider(ros), start_outsider(ros, make_keystore(ros.folder / "foreign"))]
    inside.wait_for(lambda: all(o.log.count("ordered") >= ORDERS for o in outsiders), "the orders")
    assert swarm.places()["robot"] == (0.0, 0.0)
    assert not swarm.movers()
    assert not any(SENDER in status.links for status in swarm.history)

    # The same program with the keys shows that they were all that was missing.
    start_outsider(ros, keys)
    inside.wait_for(lambda: swarm.places()["robot"][0] > 0.2, "the robot to obey a key holder")


@pytest.mark.parametrize("program", PROGRAMS)
def test_enforce_never_runs_open(ros, keys, program):
    if has_security(ros, keys):
        next(ros.folder.glob("keystore/enclaves/*/key.pem")).unlink()
    assert_refuses(ros, program, keys, "cannot start under DDS security")


@pytest.mark.parametrize(
    ("slip", "reason"),
    [
        ({"ROS_SECURITY_ENABLE": ""}, "would run without security"),
        ({"ROS_SECURITY_ENABLE": "True"}, "would run without security"),
        ({"ROS_SECURITY_ENABLE": "1", "ROS_SECURITY_STRATEGY": ""}, "ROS_SECURITY_ENABLE must be"),
        ({"ROS_SECURITY_STRATEGY": "enforce"}, "ROS_SECURITY_STRATEGY must be"),
        ({"ROS_SECURITY_KEYSTORE": ""}, "ROS_SECURITY_KEYSTORE must be"),
        ({"ROS_SECURITY_ENCLAVE_OVERRIDE": "/absent"}, "cannot start under DDS security"),
    ],
)
def test_a_slip_in_the_settings_is_refused(ros, keys, slip, reason):
    assert_refuses(ros, "linar_node", keys | slip, reason)
