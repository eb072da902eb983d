"""A small map, as a file and as the message that a map server would make of it."""

import math

import yaml
from nav_msgs.msg import OccupancyGrid

SIDE, RESOLUTION, ORIGIN = 80, 0.05, -2.0
IN_THE_WALL = (1.55, 0.0)


def cells(wall_x=1.5, door_rows=0):
    """Four metres square about (0, 0), with a wall 0.1 m thick along `wall_x`.

    A door leaves that many rows open at its top.
    """
    first = round((wall_x - ORIGIN) / RESOLUTION)
    row = [100 if first <= column < first + 2 else 0 for column in range(SIDE)]
    return row * (SIDE - door_rows) + [0] * SIDE * door_rows


def write_map(path, yaw=0.0, **wall):
    image = path.with_suffix(".pgm")
    grid = cells(**wall)
    rows = (grid[row * SIDE :][:SIDE] for row in reversed(range(SIDE)))
    greys = bytes(0 if cell else 254 for row in rows for cell in row)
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
