"""A navigate_to_pose server with the habits of Nav2, which drives a simulated base."""

import math
import time

from geometry_msgs.msg import PoseStamped, Twist, Vector3
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.task import Future

from harness.robot import heading, place

# Each is a speed, a turn rate and seconds: a spin, a wait and a back-up.
RECOVERIES = [(0.0, 1.0, 0.6), (0.0, 0.0, 0.6), (-0.15, 0.0, 0.6)]
# Its velocity smoother repeats a stop, and a cancel takes a moment to reach its controller.
ZEROS_FOR, CANCEL_TAKES = 1.0, 0.5


class Nav2:
    """Succeeds `tolerance` short of a goal. `script` says what else happens to the next goals:
    "recover" drives off the way first, "abort" gives up after that, "lie" succeeds at once, and
    "hang" says and does nothing."""

    def __init__(self, ros, topic="nav2/velocity", tolerance=0.25):
        self.ros = ros
        self.tolerance = tolerance
        self.is_active = True
        self.script = []
        self.goals = []
        self.endings = []
        self._running = None
        self._ended_at = -math.inf
        self._poses = ros.record(PoseStamped, "/rover/pose")
        self._commands = ros.node.create_publisher(Twist, f"/rover/{topic}", 1)
        ros.node.create_timer(0.05, self._control)
        self._server = ActionServer(
            ros.node,
            NavigateToPose,
            "/rover/navigate_to_pose",
            self._execute,
            goal_callback=lambda _: GoalResponse.ACCEPT if self.is_active else GoalResponse.REJECT,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    def expect_ending(self, number, how):
        self.ros.wait_for(lambda: len(self.endings) > number, "Nav2's goal to end")
        assert self.endings[number] == how

    async def _execute(self, goal):
        if self._running:
            self._end("abort")
        goal.over = Future(executor=self.ros.node.executor)
        goal.habit = self.script.pop(0) if self.script else None
        goal.began, goal.canceled_at = time.monotonic(), None
        self.goals.append(goal)
        self._running = goal
        await goal.over
        return NavigateToPose.Result()

    def _end(self, how):
        goal, self._running, self._ended_at = self._running, None, time.monotonic()
        getattr(goal, how)()
        goal.over.set_result(None)
        self.endings.append(how)

    def _command(self, speed, turn_rate):
        self._commands.publish(Twist(linear=Vector3(x=speed), angular=Vector3(z=turn_rate)))

    def _control(self):
        goal, now = self._running, time.monotonic()
        if not goal:
            if now < self._ended_at + ZEROS_FOR:
                self._command(0.0, 0.0)
            return
        if goal.is_cancel_requested:
            goal.canceled_at = goal.canceled_at or now
            if now > goal.canceled_at + CANCEL_TAKES:
                return self._end("canceled")
        if goal.habit == "hang" or not self._poses:
            return
        goal.publish_feedback(NavigateToPose.Feedback())
        age = now - goal.began
        for speed, turn_rate, seconds in RECOVERIES if goal.habit in ("recover", "abort") else []:
            if age < seconds:
                return self._command(speed, turn_rate)
            age -= seconds
        if goal.habit == "abort":
            return self._end("abort")
        pose = self._poses[-1].pose
        way = complex(*place(goal.request.pose.pose)) - complex(*place(pose))
        if goal.habit == "lie" or abs(way) <= self.tolerance:
            self._command(0.0, 0.0)
            return self._end("succeed")
        error = math.remainder(math.atan2(way.imag, way.real) - heading(pose), math.tau)
        speed = min(0.3, abs(way) / 2) if abs(error) < 0.4 else 0.0
        self._command(speed, max(-1.0, min(1.0, 1.5 * error)))
