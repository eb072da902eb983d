"""A doubt, from the bridge through the swarm to the operator and back."""

import math

from geometry_msgs.msg import PoseWithCovarianceStamped

from linar_msgs.msg import RobotStatus
from swarm import Swarm

ROBOTS = [
    {"name": "a", "x": 0.0, "y": 0.0, "static": True},
    {"name": "b", "x": 2.0, "y": 0.0, "static": True},
    {"name": "rover", "x": 1.0, "y": 1.0},
]


def test_a_robot_relaunched_at_a_wrong_start_is_doubted_until_it_is_placed(ros):
    monitor = ros.start("linar_monitor")
    clicks = ros.publisher(PoseWithCovarianceStamped, "/linar/initialpose")
    swarm = Swarm(ros, ROBOTS, failure_timeout=8.0).start().settle()
    swarm.kill("rover")
    swarm.start("rover", bridge={"start_y": -1.0})
    ros.wait_for_log(swarm.bridges["rover"], "the swarm last saw it at (1.00, 1.00)")
    swarm.wait_until_all(lambda s: s.health == RobotStatus.DEGRADED, "nobody to say healthy")
    ros.wait_for(lambda: not swarm.status["rover"].mobile, "the rover to be no mover")
    ros.wait_for_log(monitor, "in doubt: rover")

    estimate = PoseWithCovarianceStamped()
    estimate.header.frame_id = "map"
    estimate.pose.pose.position.x = estimate.pose.pose.position.y = 1.0
    ros.node.create_timer(0.5, lambda: clicks.publish(estimate))
    rover = swarm.settle().status["rover"]
    assert rover.mobile and math.dist((rover.position.x, rover.position.y), (1, 1)) < 0.05
    assert swarm.movers() == set()
