"""A small map, as a file and as the message that a map server would make of it."""

import math

import yaml
from nav_msgs.msg import OccupancyGrid

SIDE, RESOLUTION, ORIGIN = 80, 0.05, -2.0
IN_THE_WALL = (1.55, 0.0)


def cells(wall_x=1.5):
    """Four metres square about (0, 0), with a wall 0.1 m thick that runs north from `wall_x`."""
    first = round((wall_x - ORIGIN) / RESOLUTION)
    return [100 if first <= column < first + 2 else 0 for column in range(SIDE)] * SIDE


def write_map(path, yaw=0.0, **wall):
    image = path.with_suffix(".pgm")
    greys = bytes(0 if cell else 254 for cell in cells(**wall))
    image.write_bytes(f"P5 {SIDE} {SIDE} 255\n".encode() + greys)
    shades = {"negate": 0, "free_thresh": 0.196, "occupied_thresh": 0.65}
    place = {"resolution": RESOLUTION, "origin": [ORIGIN, ORIGIN, yaw]}
    path.write_text(yaml.safe_dump({"image": image.name, **place, **shades}))
    return path


def map_message(frame="map", yaw=0.0, **wall):
    message = OccupancyGrid(data=cells(**wall))
    message.header.frame_id = frame
    info = message.info
    info.width, info.height, info.resolution = SIDE, SIDE, RESOLUTION
    info.origin.position.x = info.origin.position.y = ORIGIN
    info.origin.orientation.z, info.origin.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return message
