"""The bridge gets its map from a file or a topic, drives by it, and shows its path."""

import math

from geometry_msgs.msg import Twist
from nav_msgs.msg import OccupancyGrid, Path

from harness import LATCHED, ROOT
from harness.robot import Bases, Bridge, place
from linar_msgs.action import MoveTo
from maps import IN_THE_WALL, map_message

Result = MoveTo.Result
ROOMS = ROOT / "config/maps/rooms.yaml"


def test_a_goal_behind_a_wall_is_reached_through_the_door(ros):
    start, goal = (10.0, 8.0), (9.0, 8.0)
    bases = Bases(ros, start=(*start, 1.5), floor=ROOMS)
    bridge = Bridge(ros, map=ROOMS, start_x=start[0], start_y=start[1], start_yaw=1.5)
    paths = ros.record(Path, "/rover/linar/path", LATCHED)
    ros.wait_for(lambda: paths, "an empty path")
    assert bridge.move(*goal).outcome == Result.ARRIVED
    assert math.dist(bases.settle(), goal) < 0.025
    assert bases.contacts == 0

    ros.wait_for(lambda: len(paths) > 2 and not paths[-1].poses, "the path to be taken back")
    corners = [place(corner.pose) for corner in paths[1].poses]
    assert (paths[0].poses, paths[1].header.frame_id) == ([], "map")
    assert (corners[0], corners[-1]) == (start, goal)
    assert max(y for _, y in corners) > 8.4 + 0.178


def test_no_drive_begins_before_the_map_has_come_on_its_topic(ros):
    bases = Bases(ros)
    bridge = Bridge(ros, map_topic="/map", pose_wait=0.5)
    ros.wait_for(lambda: "waiting for the map on /map" in bridge.move(0.2, 0.0).reason, "refusal")
    assert all(command == Twist() for command in bridge.commands)

    ros.publisher(OccupancyGrid, "/map", LATCHED).publish(map_message())
    ros.wait_for(lambda: "in a wall" in bridge.move(*IN_THE_WALL).reason, "the map to count")
    assert bases.settle() == (0.0, 0.0)
    assert bridge.move(0.2, 0.0).outcome == Result.ARRIVED
