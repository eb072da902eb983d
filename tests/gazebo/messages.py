"""Gazebo's protobuf messages to and from ROS's, as ros_gz_bridge converts them."""

import struct
from collections import defaultdict
from typing import Any, TypeVar

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Twist, Vector3
from nav_msgs.msg import Odometry
from ros_gz_interfaces.msg import Contact, Contacts
from rosgraph_msgs.msg import Clock

_Value = TypeVar("_Value", int, float, bytes)


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = shift = 0
    while True:
        value |= (data[at] & 0x7F) << shift
        at, shift = at + 1, shift + 7
        if data[at - 1] < 0x80:
            return value, at


class Message:
    """A protobuf message, read by the field numbers in gz-msgs 10. An absent field is zero."""

    def __init__(self, data: bytes = b"") -> None:
        self.fields: defaultdict[int, list[Any]] = defaultdict(list)
        at = 0
        while at < len(data):
            key, at = _varint(data, at)
            value: float | bytes
            if key & 7 == 0:
                value, at = _varint(data, at)
            elif key & 7 == 1:
                value, at = struct.unpack_from("<d", data, at)[0], at + 8
            elif key & 7 == 2:
                size, at = _varint(data, at)
                value, at = data[at : at + size], at + size
            else:
                raise ValueError(f"protobuf wire type {key & 7} is not supported")
            self.fields[key >> 3].append(value)

    def get(self, number: int, default: _Value) -> _Value:
        return self.fields[number][-1] if number in self.fields else default

    def part(self, number: int) -> "Message":
        return Message(self.get(number, b""))


def _time(time: Message) -> Time:
    return Time(sec=time.get(1, 0), nanosec=time.get(2, 0))


def _copy(source: Message, target: object, axes: str = "xyz") -> None:
    for number, axis in enumerate(axes, start=2):
        setattr(target, axis, source.get(number, 0.0))


def read_clock(data: bytes) -> Clock:
    return Clock(clock=_time(Message(data).part(4)))


def read_odometry(data: bytes) -> Odometry:
    header, pose, twist = map(Message(data).part, (1, 2, 3))
    notes = {note.get(1, b""): note.get(2, b"") for note in map(Message, header.fields[2])}
    odometry = Odometry()
    odometry.header.stamp = _time(header.part(1))
    odometry.header.frame_id = notes.get(b"frame_id", b"").decode()
    odometry.child_frame_id = notes.get(b"child_frame_id", b"").decode()
    _copy(pose.part(4), odometry.pose.pose.position)
    _copy(pose.part(5), odometry.pose.pose.orientation, "xyzw")
    _copy(twist.part(2), odometry.twist.twist.linear)
    _copy(twist.part(3), odometry.twist.twist.angular)
    return odometry


def read_contacts(data: bytes) -> Contacts:
    """Leaves out normals, depths and forces."""
    message, contacts = Message(data), Contacts()
    contacts.header.stamp = _time(message.part(1).part(1))
    for source in map(Message, message.fields[2]):
        contact = Contact()
        contact.collision1.name = source.part(2).get(3, b"").decode()
        contact.collision2.name = source.part(3).get(3, b"").decode()
        for position in map(Message, source.fields[4]):
            contact.positions.append(Vector3())
            _copy(position, contact.positions[-1])
        contacts.contacts.append(contact)
    return contacts


def write_twist(twist: Twist) -> bytes:
    """Fields 2 and 3 are vectors of 27 bytes, each with the doubles 2, 3 and 4."""
    return b"".join(
        struct.pack("<BBBdBdBd", number << 3 | 2, 27, 0x11, part.x, 0x19, part.y, 0x21, part.z)
        for number, part in ((2, twist.linear), (3, twist.angular))
    )
