"""Two bridges keep their bases apart by what they tell each other, and within the geofence."""

import math

from harness.robot import Bases, Bridge
from linar_msgs.action import MoveTo

Result = MoveTo.Result


def test_two_movers_change_places_without_a_touch(ros):
    bases = Bases(ros, others=[(1.2, 0.0)])
    bridges = [Bridge(ros), Bridge(ros, name="other_0", start_x=1.2)]
    for bridge, other in zip(bridges, (1.2, 0.0), strict=True):
        # The node's list stays as it was, so all news of the other's drive is its own.
        bridge.tell_obstacles([(other, 0.0)])
        bridge.wait_for_condition(lambda seen: seen.fit)
    ros.wait_for(lambda: ros.node.count_subscribers("/swarm/traffic") == 2, "both to listen")
    goals = [bridge.send(x, 0.0) for bridge, x in zip(bridges, (1.5, -0.6), strict=True)]
    for bridge, goal in zip(bridges, goals, strict=True):
        assert bridge.result(goal).outcome == Result.ARRIVED
    assert math.dist(bases.settle(), (1.5, 0.0)) < 0.025
    assert bases.contacts == 0


def test_a_goal_outside_the_geofence_is_refused(ros):
    Bases(ros)
    result = Bridge(ros, geofence=[-1.0, -1.0, 1.0, 1.0]).move(2.0, 0.0)
    assert (result.outcome, result.reason) == (
        Result.BLOCKED,
        "the target lies outside the geofence",
    )
