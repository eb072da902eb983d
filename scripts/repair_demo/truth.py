"""The network as true positions make it, by brute force and with none of the robots' code."""

import itertools
import math
from collections.abc import Callable, Mapping

Place = tuple[float, float]
Fading = Callable[[Place, Place], float]
"""The share of the range that is left between two places."""


def links(
    places: Mapping[str, Place], radio_range: float, fading: Fading | None = None
) -> dict[str, set[str]]:
    neighbours: dict[str, set[str]] = {name: set() for name in places}
    for (a, here), (b, there) in itertools.combinations(places.items(), 2):
        gap = math.dist(here, there)
        if gap <= radio_range and (not fading or gap <= radio_range * fading(here, there)):
            neighbours[a].add(b)
            neighbours[b].add(a)
    return neighbours


def connectivity(
    places: Mapping[str, Place], radio_range: float, fading: Fading | None = None
) -> int:
    """The fewest robots whose loss splits the others, or leaves only one."""
    neighbours = links(places, radio_range, fading)
    for size in range(len(places) - 1):
        for lost in itertools.combinations(places, size):
            unreached = set(places) - set(lost)
            frontier = [unreached.pop()]
            while frontier:
                found = neighbours[frontier.pop()] & unreached
                unreached -= found
                frontier += found
            if unreached:
                return size
    return max(len(places) - 1, 0)
