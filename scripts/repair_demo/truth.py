"""The network as true positions make it, by brute force and with none of the robots' code."""

import itertools
import math
from collections.abc import Mapping

Place = tuple[float, float]


def links(places: Mapping[str, Place], radio_range: float) -> dict[str, set[str]]:
    return {
        a: {b for b in places if b != a and math.dist(places[a], places[b]) <= radio_range}
        for a in places
    }


def connectivity(places: Mapping[str, Place], radio_range: float) -> int:
    """The fewest robots whose loss splits the others, or leaves only one."""
    neighbours = links(places, radio_range)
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
