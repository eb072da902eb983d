"""One real node, with the test playing its neighbours, its pose source and its bridge."""

import itertools

from geometry_msgs.msg import Point, PoseStamped
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from harness import BEST_EFFORT, LATCHED
from linar_msgs.action import MoveTo
from linar_msgs.msg import Beacon, Move, Notice, Packet, Record, RobotStatus, SyncReply, Terms

NODE, NEIGHBOUR, BOOT, VERSION = 1, 2, 77, 2
SETTINGS = {"id": NODE, "k": 1, "range": 3.0, "beacon_period": 0.2, "failure_timeout": 30.0}


def point(x, y):
    return Point(x=float(x), y=float(y))


def pose(x=0.0, y=0.0, frame="map"):
    message = PoseStamped()
    message.header.frame_id = frame
    message.pose.position = point(x, y)
    return message


def beacon(sender=NEIGHBOUR, **changes):
    fitting = {"version": VERSION, "algorithm": "linar", "k": 1, "range": 3.0}
    return Beacon(
        **{"sender": sender, "boot": BOOT, "position": point(-1, 0), **fitting, **changes}
    )


class LoneNode:
    def __init__(self, ros, **parameters):
        self.ros = ros
        self.statuses = ros.record(RobotStatus, "/solo/linar/status", LATCHED)
        heard_beacons = ros.record(Beacon, "/swarm/beacon", BEST_EFFORT)
        heard_packets = ros.record(Packet, "/swarm/protocol", BEST_EFFORT)
        self._heard = heard_beacons, heard_packets
        self.process = ros.start("linar_node", "solo", **{**SETTINGS, **parameters})
        self.poses = ros.publisher(PoseStamped, "/solo/pose")
        # The test's own subscription is the other one.
        self.beacons = ros.publisher(Beacon, "/swarm/beacon", BEST_EFFORT, subscribers=2)
        self.packets = ros.publisher(Packet, "/swarm/protocol", BEST_EFFORT, subscribers=2)
        self._serials = itertools.count(1)
        self._sequence = 0

    @property
    def own_beacons(self):
        return [heard for heard in self._heard[0] if heard.sender == NODE and heard.boot != BOOT]

    @property
    def own_packets(self):
        return [heard for heard in self._heard[1] if heard.sender == NODE and heard.boot != BOOT]

    def wait_for_status(self, condition, what):
        __tracebackhide__ = True
        self.ros.wait_for(lambda: self.statuses and condition(self.statuses[-1]), what)
        return self.statuses[-1]

    def wait_for_beacons(self, count=2):
        __tracebackhide__ = True
        wanted = len(self.own_beacons) + count
        self.ros.wait_for(lambda: len(self.own_beacons) >= wanted, "the node's beacons")

    def locate(self):
        """Keeps telling the node that it is at the origin, until `pose_timer` is cancelled."""
        self.pose_timer = self.ros.node.create_timer(0.1, lambda: self.poses.publish(pose()))
        self.wait_for_status(lambda status: status.has_position, "the node to take its pose")
        return self

    def befriend(self):
        """Plays one well-behaved neighbour from now on."""
        self._agree_on_terms()
        beats = itertools.count(1)
        record = Record(id=NEIGHBOUR, boot=BOOT, version=1, position=point(-1, 0), links=[NODE])

        def speak():
            self.beacons.publish(beacon(beat=next(beats)))
            caught_up = SyncReply(to=NODE, sequence=self._sequence + 1)
            self.send(records=[record], sync_replies=[caught_up])

        self.ros.node.create_timer(0.2, speak)
        self.wait_for_status(
            lambda status: NEIGHBOUR in status.links and status.health == RobotStatus.HEALTHY,
            "a link to the neighbour",
        )
        return self

    def _agree_on_terms(self):
        """Makes the neighbour claim whatever settings the node has."""
        answers = self.ros.publisher(Terms, "/swarm/terms", BEST_EFFORT)

        def answer(terms):
            if terms.sender == NODE:
                terms.sender, terms.boot, terms.asks = NEIGHBOUR, BOOT, False
                answers.publish(terms)

        self.ros.node.create_subscription(Terms, "/swarm/terms", answer, BEST_EFFORT)

    def order(self, x, y):
        """Tells the node to drive there, as a neighbour that has planned a repair would."""
        move = Move(mover=NODE, start=point(0, 0), goal=point(x, y))
        notice = Notice(author=NEIGHBOUR, serial=next(self._serials), lifetime_ms=60_000)
        notice.news, notice.repair = Notice.REPAIR, [move]
        return self.send(notices=[notice])

    def send(self, **fields):
        """Publishes the neighbour's next packet, and gives it."""
        self._sequence += 1
        packet = Packet(**{"sender": NEIGHBOUR, "boot": BOOT, "sequence": self._sequence, **fields})
        self.packets.publish(packet)
        return packet


class Bridge:
    """Runs each goal until the test ends it."""

    def __init__(self, ros, answer=GoalResponse.ACCEPT, talks=True):
        self.goals, self.cancels = [], []
        self._result = Future()
        self._server = ActionServer(
            ros.node,
            MoveTo,
            "/solo/move_to",
            self._run,
            goal_callback=lambda _: answer,
            cancel_callback=self._cancel,
            callback_group=ReentrantCallbackGroup(),
        )
        if talks:
            ros.node.create_timer(0.2, self._send_feedback)

    def end(self, outcome, reason=""):
        succeeded = outcome == MoveTo.Result.ARRIVED
        (self.goals[-1].succeed if succeeded else self.goals[-1].abort)()
        self._result.set_result(MoveTo.Result(outcome=outcome, reason=reason))

    async def _run(self, goal):
        self.goals.append(goal)
        return await self._result

    def _cancel(self, goal):
        self.cancels.append(goal)
        return CancelResponse.ACCEPT

    def _send_feedback(self):
        for goal in self.goals:
            if goal.is_active:
                goal.publish_feedback(MoveTo.Feedback())
