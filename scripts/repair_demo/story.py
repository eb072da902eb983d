"""The demo's three acts, told from what the robots publish and checked against the truth."""

import math
import time

from linar_launch.fleet import Fleet
from linar_msgs.msg import RobotStatus
from repair_demo import truth
from repair_demo.picture import Picture, paint
from repair_demo.swarm import DemoError, Swarm

PROGRESS_METRES = 0.75


def _place(status: RobotStatus) -> truth.Place:
    return status.position.x, status.position.y


class Story:
    def __init__(self, fleet: Fleet, swarm: Swarm) -> None:
        self._swarm = swarm
        self._k, self._range = int(fleet.settings["k"]), fleet.settings["range"]
        self._ids = {robot.name: robot.id for robot in fleet.robots}
        self._picture = Picture({robot.name: (robot.x, robot.y) for robot in fleet.robots})
        self._victim = ""
        self._killed_at = 0.0
        self._noticed = False
        # Each robot that is driving, and where it was when it was last mentioned.
        self._drivers: dict[str, truth.Place] = {}

    def tell(self) -> None:
        swarm = self._swarm
        print(f"\nStarting {len(self._ids)} robots: k = {self._k}, radio range {self._range:g} m.")
        print("Each runs its own linar_node and kobuki_bridge, on a simulated Kobuki base.\n")
        swarm.start()
        swarm.wait_for(self._is_settled, "every robot to know its status", hold=1.0)
        before = swarm.measure()
        print(self._picture.draw(before, swarm.statuses))
        print(f"\nWithout any one {paint('Joint', 'Joint')} robot the others are not", end=" ")
        print(f"{self._k}-connected; a {paint('Trusted', 'Trusted')} one can be spared.\n")

        self._kill(max(self._ids, key=self._repair_length))
        swarm.wait_for(self._follow_repair, "the repair", hold=1.0)

        after = swarm.measure()
        print(f"\n{self._picture.draw(after, swarm.statuses, self._victim)}\n")
        if (k := self._true_k()) < self._k:
            raise DemoError(f"the robots have settled, but the true k is only {k}")
        moved = sum(math.dist(before[name], after[name]) for name in after)
        print(f"{paint('Repaired.', 'Trusted')} By the bases' true positions the", end=" ")
        print(f"{len(after) - 1} robots are {self._k}-connected again, after a {moved:.1f} m move.")

    def _kill(self, victim: str) -> None:
        self._swarm.kill(victim)
        self._victim, self._killed_at = victim, time.monotonic()
        kind = self._swarm.statuses[victim].status_text
        self._say(f"{paint('Killed', 'dead')} the processes of {victim} ({kind}).", end=" ")
        print(f"The true k falls to {self._true_k()}.")

    def _follow_repair(self) -> bool:
        statuses = {name: self._swarm.statuses[name] for name in self._living()}
        knowing = any(s.failed or s.health == RobotStatus.REPAIRING for s in statuses.values())
        if knowing and not self._noticed:
            self._noticed = True
            self._say(f"The swarm notices that {self._victim} has failed.")
        for name, status in statuses.items():
            self._follow_drive(name, status)
        return self._noticed and self._is_settled()

    def _follow_drive(self, name: str, status: RobotStatus) -> None:
        x, y = place = _place(status)
        if status.moving:
            goal = (status.goal[0].x, status.goal[0].y)
            left = math.dist(place, goal)
            if name not in self._drivers:
                self._say(f"{name} sets off for ({goal[0]:.1f}, {goal[1]:.1f}), {left:.1f} m away.")
                self._drivers[name] = place
            elif math.dist(place, self._drivers[name]) > PROGRESS_METRES:
                self._say(f"  at ({x:.1f}, {y:.1f}), {left:.1f} m to go")
                self._drivers[name] = place
        elif self._drivers.pop(name, None):
            gap = math.dist(place, _place(self._swarm.statuses[self._victim]))
            self._say(f"{name} stops, {gap:.1f} m from the dead robot.", end=" ")
            print(f"The true k is {self._true_k()}.")

    def _is_settled(self) -> bool:
        statuses = self._swarm.statuses
        if len(statuses) < len(self._ids):
            return False
        places = {name: _place(statuses[name]) for name in self._living()}
        for name, linked in truth.links(places, self._range).items():
            status = statuses[name]
            if not (
                status.health == RobotStatus.HEALTHY
                and not status.moving
                and set(status.links) == {self._ids[other] for other in linked}
                and status.status != RobotStatus.UNDECIDED
                and (status.status == RobotStatus.TRUSTED or status.plan or self._victim)
            ):
                return False
        return True

    def _repair_length(self, name: str) -> float:
        """The demo kills the robot whose repair is the longest drive, as the best to watch."""
        moves = self._swarm.statuses[name].plan
        return sum(math.hypot(m.goal.x - m.start.x, m.goal.y - m.start.y) for m in moves)

    def _living(self) -> list[str]:
        return [name for name in self._ids if name != self._victim]

    def _true_k(self) -> int:
        places = self._swarm.measure()
        return truth.connectivity({name: places[name] for name in self._living()}, self._range)

    def _say(self, news: str, end: str = "\n") -> None:
        print(f"{time.monotonic() - self._killed_at:5.1f} s  {news}", end=end)
