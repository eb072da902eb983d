"""Kills two Joint robots in turn under gazebo.launch.py, and judges by Gazebo's true poses.

CI has no Gazebo, so run this by hand, with a colcon workspace sourced:

    ROS_DOMAIN_ID=42 python3 tests/gazebo_trial.py [launch arguments]

It ends by killing a robot in mid-drive, to see its model stop.
"""

import itertools
import math
import os
import signal
import subprocess
import sys
import tempfile
import time

import rclpy
from ament_index_python.packages import get_package_share_path
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy

from linar_launch.fleet import BASE_DIAMETER, read_fleet
from linar_launch.roster import Roster
from linar_msgs.msg import RobotStatus

FLEET = read_fleet(get_package_share_path("linar") / "config/fleets/demo.yaml")
K, RANGE = FLEET.settings["k"], FLEET.settings["range"]


def is_k_connected(places):
    def is_connected(names):
        reached = [names.pop()]
        for name in reached:
            near = {other for other in names if math.dist(places[name], places[other]) <= RANGE}
            names -= near
            reached += near
        return not names

    cuts = itertools.combinations(places, K - 1)
    return len(places) > K and all(is_connected(set(places) - set(cut)) for cut in cuts)


class Trial:
    def __init__(self):
        self.node = rclpy.create_node("gazebo_trial")
        self.executor = rclpy.get_global_executor()
        self.executor.add_node(self.node)
        self.places, self.speeds, self.statuses, self.dead = {}, {}, {}, set()
        self.now, self.least_gap = 0.0, math.inf
        lossy = QoSProfile(depth=50, reliability=ReliabilityPolicy.BEST_EFFORT)
        self.node.create_subscription(RobotStatus, "/swarm/status", self.hear, lossy)
        for robot in FLEET.robots:
            topic = f"/{robot.name}/ground_truth"
            self.node.create_subscription(
                Odometry, topic, lambda m, n=robot.name: self.see(n, m), 1
            )

    def hear(self, status):
        self.statuses[status.name] = status

    def see(self, name, truth):
        place = truth.pose.pose.position.x, truth.pose.pose.position.y
        gaps = [math.dist(place, at) for other, at in self.places.items() if other != name]
        self.least_gap = min([self.least_gap, *gaps])
        self.places[name], self.speeds[name] = place, abs(truth.twist.twist.linear.x)
        self.now = max(self.now, truth.header.stamp.sec + truth.header.stamp.nanosec / 1e9)

    def wait_for(self, condition, what):
        deadline = time.monotonic() + 240
        while not (value := condition()):
            if time.monotonic() > deadline:
                sys.exit(f"FAILED: waited in vain for {what}")
            self.executor.spin_once(timeout_sec=0.1)
        return value

    def let_pass(self, seconds):
        end = self.now + seconds
        self.wait_for(lambda: self.now >= end, "simulated time to pass")

    def living(self, without=None):
        return {n: at for n, at in self.places.items() if n not in self.dead and n != without}

    def is_settled(self):
        statuses = [status for name, status in self.statuses.items() if name not in self.dead]
        return len(self.living()) == len(statuses) == len(FLEET.robots) - len(self.dead) and all(
            status.health == RobotStatus.HEALTHY and status.status and not status.moving
            for status in statuses
        )

    def kill(self, name):
        command = subprocess.Popen(["ros2", "run", "linar", "kill_robot", name])
        self.wait_for(lambda: command.poll() is not None, "kill_robot")
        assert command.returncode == 0
        self.dead.add(name)

    def kill_a_joint_robot(self):
        self.wait_for(self.is_settled, "the swarm to settle")
        self.let_pass(3)
        joint = [name for name in sorted(self.living()) if not is_k_connected(self.living(name))]
        said = [n for n in sorted(self.living()) if self.statuses[n].status == RobotStatus.JOINT]
        assert said == joint, (said, joint)
        victim = joint[len(joint) // 3]
        self.kill(victim)
        return victim

    def repair(self):
        victim = self.kill_a_joint_robot()
        killed_at, before = self.now, self.living()
        assert not is_k_connected(before)
        self.wait_for(lambda: is_k_connected(self.living()), "k to be restored")
        restored_at = self.now
        self.wait_for(self.is_settled, "the mover to arrive")
        self.let_pass(1)
        assert is_k_connected(self.living())
        moves = {name: math.dist(at, self.places[name]) for name, at in before.items()}
        moves = ", ".join(f"{name} {way:.2f} m" for name, way in moves.items() if way > 0.005)
        print(f"{victim} killed: k restored after {restored_at - killed_at:.1f} s; moved: {moves}")

    def stop_in_mid_drive(self):
        self.kill_a_joint_robot()
        mover = self.wait_for(
            lambda: next((name for name in self.living() if self.speeds[name] > 0.29), None),
            "a robot at full speed",
        )
        # `ros2 run` takes so long to start that the robot might arrive first.
        Roster(os.environ).kill([mover])
        killed_at, killed_in, speed = self.now, self.places[mover], self.speeds[mover]
        self.wait_for(lambda: self.speeds[mover] < 0.001, "the model to stop")
        seconds, stopped_in = self.now - killed_at, self.places[mover]
        self.let_pass(3)
        assert math.dist(stopped_in, self.places[mover]) < 0.005
        way = math.dist(killed_in, stopped_in)
        print(f"{mover} killed at {speed:.2f} m/s: stopped after {seconds:.1f} s and {way:.2f} m")

    def run(self):
        self.wait_for(self.is_settled, "the swarm to start")
        started, simulated_start = time.monotonic(), self.now
        self.repair()
        self.repair()
        self.stop_in_mid_drive()
        print(f"least distance between centres: {self.least_gap:.3f} m")
        assert self.least_gap > BASE_DIAMETER
        print(
            f"real-time factor: {(self.now - simulated_start) / (time.monotonic() - started):.2f}"
        )


def main():
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    rclpy.init()
    trial = Trial()
    command = ["ros2", "launch", "linar", "gazebo.launch.py", "headless:=true", "use_rviz:=false"]
    with tempfile.NamedTemporaryFile(prefix="gazebo_trial_", suffix=".log", delete=False) as log:
        print(f"the launch's log: {log.name}")
        launch = subprocess.Popen(
            command + sys.argv[1:], stdout=log, stderr=log, start_new_session=True
        )
    try:
        trial.run()
    finally:
        os.killpg(launch.pid, signal.SIGINT)
        print(f"the launch ended with status {launch.wait(60)}")


if __name__ == "__main__":
    main()
