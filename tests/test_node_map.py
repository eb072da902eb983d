"""linar_node on a map: from a file or a topic, changed, broken, or unlike its neighbour's."""

import pytest
from nav_msgs.msg import OccupancyGrid, Path
from std_msgs.msg import Bool

from harness import BEST_EFFORT, LATCHED
from linar_msgs.msg import RobotPath, RobotStatus
from lone_node import NODE, Bridge, LoneNode, pose
from maps import IN_THE_WALL, map_message, write_map
from swarm import Swarm


def pair(ros):
    robots = [{"name": name, "x": x, "y": 0.0, "static": True} for name, x in (("a", 0), ("b", -1))]
    return Swarm(ros, robots, k=1)


def in_conflict(cause):
    return lambda status: status.health == RobotStatus.CONFLICT and cause in status.health_text


def test_it_waits_for_a_usable_map_and_says_so(ros):
    node = LoneNode(ros, map_topic="/map", keepout_topic="/mask").locate()
    maps = ros.publisher(OccupancyGrid, "/map", LATCHED)
    node.wait_for_status(lambda s: s.health_text == "waiting for the map on /map", "the wait")
    huge = map_message()
    huge.info.width = huge.info.height = 2**32 - 1
    for bad, reason in [(map_message("odom"), 'its frame is "odom"'), (huge, "4294967295 cells")]:
        maps.publish(bad)
        node.wait_for_status(lambda s, reason=reason: reason in s.health_text, reason)
    assert 'ignoring a map on /map: its frame is "odom"' in node.process.log
    maps.publish(map_message())
    node.wait_for_status(lambda s: s.health_text == "waiting for the keepout on /mask", "the mask")
    assert node.own_beacons == []
    ros.publisher(OccupancyGrid, "/mask", LATCHED).publish(map_message(wall_x=-1.9))
    node.wait_for_beacons()


def test_a_topic_agrees_with_the_file_until_its_map_changes(ros):
    maps = ros.publisher(OccupancyGrid, "/map", LATCHED, subscribers=0)
    maps.publish(map_message(yaw=0.1))
    swarm = pair(ros).start("a", map=write_map(ros.folder / "map.yaml", yaw=0.1))
    swarm.start("b", map_topic="/map").settle()
    maps.publish(map_message(yaw=0.1))
    ros.spin_for(2)
    assert "afresh" not in swarm.nodes["b"].log
    assert all(status.health != RobotStatus.CONFLICT for status in swarm.history)

    maps.publish(map_message(yaw=0.1, wall_x=1.0))
    swarm.wait_until_all(in_conflict("map"), "a conflict of maps")
    maps.publish(map_message(yaw=0.1))
    swarm.settle()


@pytest.mark.parametrize("setting", ["map", "wall_loss"])
def test_a_setting_that_only_one_robot_has_is_a_conflict(ros, setting):
    value = {"map": write_map(ros.folder / "map.yaml"), "wall_loss": 5}[setting]
    swarm = pair(ros).start("a").start("b", **{setting: value})
    swarm.wait_until_all(in_conflict(setting.split("_")[0]), "the conflict")


def test_a_changed_map_ends_the_drive_and_keeps_a_pause(ros):
    bridge = Bridge(ros)
    node = LoneNode(ros, map_topic="/map")
    maps = ros.publisher(OccupancyGrid, "/map", LATCHED)
    maps.publish(map_message())
    node.locate().befriend().order(1, 0.5)
    ros.wait_for(lambda: bridge.goals, "a goal")
    maps.publish(map_message(wall_x=0.5))
    ros.wait_for(lambda: bridge.cancels, "the goal to be cancelled")

    ros.publisher(Bool, "/swarm/pause").publish(Bool(data=True))
    node.wait_for_status(lambda status: status.paused, "the pause")
    boot = node.own_beacons[-1].boot
    # The new wall runs through the robot, which must not end it.
    maps.publish(map_message(wall_x=-0.05))
    ros.wait_for(lambda: node.own_beacons[-1].boot != boot, "the node to join afresh")
    seen = len(node.statuses)
    assert node.wait_for_status(lambda _: len(node.statuses) > seen, "a status").paused


def test_a_start_in_a_wall_is_an_error_but_a_later_pose_there_is_not(ros):
    path = write_map(ros.folder / "map.yaml")
    for place in (IN_THE_WALL, (9.0, 9.0)):
        walled_in = ros.start("linar_node", id=7, map=path, mobile=False, position=list(place))
        assert walled_in.wait() == 2
        assert f"robot7 is at ({place[0]:.2f}, {place[1]:.2f}), which is inside" in walled_in.log

    node = LoneNode(ros, map=path).locate()
    node.pose_timer.cancel()
    node.poses.publish(pose(*IN_THE_WALL))
    ros.wait_for_log(node.process, "inside a wall")
    node.wait_for_beacons()


def test_max_move_counts_the_way_round_a_wall(ros):
    bridge = Bridge(ros)
    path = write_map(ros.folder / "map.yaml", wall_x=0.5, door_rows=20)
    node = LoneNode(ros, map=path, max_move=2.0).locate().befriend()
    node.order(1.2, 0)
    ros.wait_for_log(node.process, "which is beyond `max_move`")
    assert bridge.goals == []


def test_a_missing_image_is_named(ros):
    path = write_map(ros.folder / "map.yaml")
    path.with_suffix(".pgm").unlink()
    node = ros.start("linar_node", id=1, map=path)
    assert node.wait() == 2
    assert "parameter `map`" in node.log
    assert "map.pgm" in node.log


def test_the_bridges_path_is_passed_on_to_monitors(ros):
    Bridge(ros)
    paths = ros.record(RobotPath, "/swarm/path", BEST_EFFORT)
    corners = [pose(0, 0), pose(0, 0.5), pose(1, 0.5)]
    ros.publisher(Path, "/solo/linar/path", LATCHED, subscribers=0).publish(Path(poses=corners))
    LoneNode(ros).locate().befriend().order(1, 0.5)
    ros.wait_for(lambda: sum(bool(path.corners) for path in paths) >= 2, "a repeated path")
    assert (paths[-1].id, paths[-1].frame) == (NODE, "map")
    assert [(at.x, at.y) for at in paths[-1].corners] == [(0, 0), (0, 0.5), (1, 0.5)]
