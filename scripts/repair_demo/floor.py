"""A map's walls, counted with none of the robots' code."""

import itertools
import math

from nav_msgs.msg import OccupancyGrid

from repair_demo.truth import Place


class Floor:
    def __init__(self, grid: OccupancyGrid, wall_loss: float) -> None:
        self._cells, self._info = grid.data, grid.info
        turn = grid.info.origin.orientation
        # As complex numbers, one product turns and scales a place.
        self._origin = complex(grid.info.origin.position.x, grid.info.origin.position.y)
        self._step = complex(turn.w, turn.z) ** 2 * grid.info.resolution
        self._share_per_wall = 10 ** (-wall_loss / 30)

    def corners(self) -> list[Place]:
        ends = itertools.product((0, self._info.width), (0, self._info.height))
        places = (self._origin + complex(*end) * self._step for end in ends)
        return [(place.real, place.imag) for place in places]

    def walls(self, a: Place, b: Place) -> int:
        """The runs of blocked cells on the straight line."""
        start, end = ((complex(*place) - self._origin) / self._step for place in (a, b))
        # The shares of the way at which the line passes from one cell into another.
        borders = {0.0, 1.0}
        for first, last in ((start.real, end.real), (start.imag, end.imag)):
            lines = range(math.floor(min(first, last)) + 1, math.ceil(max(first, last)))
            borders.update(round((line - first) / (last - first), 9) for line in lines)
        middles = ((x + y) / 2 for x, y in itertools.pairwise(sorted(borders)))
        blocked = (self._is_blocked(start + (end - start) * share) for share in middles)
        return sum(is_wall for is_wall, _ in itertools.groupby(blocked))

    def share_of_range(self, a: Place, b: Place) -> float:
        """What the walls between two places leave of the radio's range."""
        return float(self._share_per_wall ** self.walls(a, b))

    def _is_blocked(self, cell: complex) -> bool:
        column, row = math.floor(cell.real), math.floor(cell.imag)
        on_map = 0 <= column < self._info.width and 0 <= row < self._info.height
        return not on_map or bool(self._cells[row * self._info.width + column])
