"""A Kobuki's three bumpers, worked out from what Gazebo says of a round body.

Places and directions on the floor are complex numbers. Times are simulated seconds.
"""

import cmath
import math
from collections import deque
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

# As BumperEvent numbers them.
LEFT, CENTRE, RIGHT = range(3)

# The centre bumper covers this many radians to each side; the others reach on to the wheels.
_CENTRE_ARC = 0.4
# Gazebo sends no release, and a contact at rest flickers.
_RELEASE_AFTER = 0.12
# Wheels that count this many metres more than the body moves, in this time, push at something.
_SLIP, _SLIP_TIME = 0.005, 0.2


class Pose(NamedTuple):
    time: float
    place: complex
    heading: complex
    """Of length 1."""


class Bumper:
    def __init__(self) -> None:
        self.truth: Pose | None = None
        self.was_reset = False
        self._touched_at: dict[int, float] = {}
        self._truths: deque[Pose] = deque(maxlen=50)
        self._wheels: deque[Pose] = deque(maxlen=100)

    def see_truth(self, truth: Pose) -> None:
        if self.truth and truth.time < self.truth.time:
            self.was_reset = True
            self._touched_at.clear()
            self._truths.clear()
            self._wheels.clear()
        self.truth = truth
        self._truths.append(truth)

    def see_contacts(self, points: Iterable[complex]) -> None:
        """`points` are in the world frame."""
        if self.truth:
            for point in points:
                self._touch(self.truth, point - self.truth.place)

    def see_wheels(self, poses: Iterable[Pose]) -> None:
        """Stands in for the contact sensor: the body is held back from where the wheels go."""
        for pose in poses:
            if self._wheels and pose.time <= self._wheels[-1].time:
                self._wheels.clear()
            self._wheels.append(pose)
        if self.truth and abs(slip := self._slip()) > _SLIP:
            self._touch(self.truth, slip)

    def pressed(self) -> set[int]:
        now = self.truth.time if self.truth else 0.0
        return {side for side, time in self._touched_at.items() if now - time <= _RELEASE_AFTER}

    def _touch(self, truth: Pose, direction: complex) -> None:
        bearing = cmath.phase(direction / truth.heading)
        if abs(bearing) < math.pi / 2:
            side = CENTRE if abs(bearing) <= _CENTRE_ARC else LEFT if bearing > 0 else RIGHT
            self._touched_at[side] = truth.time

    def _slip(self) -> complex:
        if len(self._wheels) < 2:
            return 0
        since, until = self._wheels[0].time, self._wheels[-1].time
        truths = [truth for truth in self._truths if since <= truth.time <= until]
        if len(truths) < 2:
            return 0
        end = truths[-1]
        start = next((t for t in reversed(truths) if t.time <= end.time - _SLIP_TIME), truths[0])
        first, last = self._wheels_at(start.time), self._wheels_at(end.time)
        counted = (last.place - first.place) * start.heading / first.heading
        return counted - (end.place - start.place)

    def _wheels_at(self, time: float) -> Pose:
        a, b = next((a, b) for a, b in pairwise(self._wheels) if time <= b.time)
        share = (time - a.time) / (b.time - a.time)
        heading = a.heading * cmath.rect(1, share * cmath.phase(b.heading / a.heading))
        return Pose(time, a.place + share * (b.place - a.place), heading)
