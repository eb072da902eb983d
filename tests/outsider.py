"""A program that poses as a robot, and orders robot 1 from the origin to (1, 0), again and again.

It prints a line for each order, and ends by itself after two minutes.
"""

import time

import rclpy
from geometry_msgs.msg import Point
from rclpy.qos import qos_profile_sensor_data

from linar_msgs.msg import Beacon, Move, Notice, Packet, Record

SENDER, BOOT = 99, 5

if __name__ == "__main__":
    rclpy.init()
    node = rclpy.create_node("outsider", enable_rosout=False, start_parameter_services=False)
    beacons = node.create_publisher(Beacon, "/swarm/beacon", qos_profile_sensor_data)
    packets = node.create_publisher(Packet, "/swarm/protocol", qos_profile_sensor_data)
    beacon = Beacon(sender=SENDER, boot=BOOT, version=2, algorithm="linar", k=1, range=3.0)
    beacon.position = Point(y=1.0)
    order = Notice(author=SENDER, serial=1, lifetime_ms=60_000, news=Notice.REPAIR)
    order.repair = [Move(mover=1, start=Point(), goal=Point(x=1.0))]
    record = Record(id=SENDER, boot=BOOT, position=beacon.position, links=[1, 2])
    for number in range(1, 600):
        beacon.sequence, beacon.beat = number - 1, 1
        beacons.publish(beacon)
        news = {"records": [record], "notices": [order]}
        packets.publish(Packet(sender=SENDER, boot=BOOT, sequence=number, **news))
        print("ordered", flush=True)
        time.sleep(0.2)
