"""The published algorithm on real nodes."""

import math

from std_msgs.msg import UInt32

from harness import LATCHED
from swarm import Swarm, ring


def test_the_paper_algorithm_repairs_a_swarm_and_stops_short_of_the_wreck(ros):
    # It sends nothing twice, so DDS must have found every node before the set-up begins.
    timing = {"beacon_period": 1.5, "failure_timeout": 4.5}
    swarm = Swarm(ros, ring(30, static=False), algorithm="paper", **timing).start().settle()
    contacts = ros.record(UInt32, "/sim/contacts", LATCHED)
    ros.wait_for(lambda: "spare1" not in swarm.joint(), "the spare robot to be Trusted")
    assert {status.algorithm for status in swarm.history} == {"paper"}
    assert "r1" in swarm.joint()
    # Standings reach the robots two hops away a period later.
    ros.spin_for(2 * timing["beacon_period"])
    wreck = swarm.places()["r1"]

    swarm.kill("r1")
    assert swarm.wait_until_driving() == "spare1"
    swarm.assert_repaired()

    assert swarm.movers() == {"spare1"}
    assert 0.4 < math.dist(swarm.places()["spare1"], wreck) < 0.65
    ros.wait_for(lambda: contacts, "the count of contacts")
    assert contacts[-1].data == 0
