"""Counts the frames that a host's radio sends, by what they carry. It reads RTPS as it passes."""

import socket
import struct
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from sandbox.hosts import DEVICE, Host

ETH_P_ALL = 3
SO_RCVBUFFORCE = 33
# Ethernet, IPv4 and UDP.
HEADERS = 14 + 20 + 8
DATA, DATA_FRAG, HEARTBEAT, GAP, ACKNACK = 0x15, 0x16, 0x07, 0x08, 0x06
ANNOUNCER, PUBLICATIONS = bytes.fromhex("000100c2"), bytes.fromhex("000003c2")
PID_TOPIC_NAME, PID_ENDPOINT_GUID, PID_SENTINEL = 0x05, 0x5A, 0x01
IS_BUILTIN = 0xC0

ANNOUNCEMENTS, DISCOVERY, OTHER = "announcements", "discovery", "other"


def _submessages(datagram: bytes) -> Iterator[tuple[int, bytes]]:
    at = 20
    while at + 4 <= len(datagram):
        kind, _, length = struct.unpack_from("<BBH", datagram, at)
        yield kind, datagram[at + 4 : at + 4 + length]
        at += 4 + length


def _parameters(data: bytes, at: int) -> tuple[dict[int, bytes], int]:
    """Reads a parameter list, and gives where it ends."""
    found = {}
    while at + 4 <= len(data):
        name, length = struct.unpack_from("<HH", data, at)
        at += 4 + length
        if name == PID_SENTINEL:
            break
        found[name] = data[at - length : at]
    return found, at


@dataclass
class Traffic:
    """By topic, or by ANNOUNCEMENTS, DISCOVERY and OTHER (ARP, IGMP and later IP fragments)."""

    frames: Counter[str] = field(default_factory=Counter)
    # Bytes, with the Ethernet, IP and UDP headers.
    sizes: Counter[str] = field(default_factory=Counter)


class Tap:
    """Make it before the host's programs start, as topics' names pass only during discovery."""

    def __init__(self, host: Host) -> None:
        with host.entered():
            self._socket = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(ETH_P_ALL))
            self._socket.bind((DEVICE, 0))
        self._socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 64 << 20)
        self._socket.setblocking(False)
        self._topics: dict[bytes, str] = {}
        self._sent = Traffic()
        # The link addresses of this host, and of all that it has ever heard.
        self.address: bytes = self._socket.getsockname()[4]
        self.heard: set[bytes] = set()

    def poll(self) -> None:
        while True:
            try:
                frame, (_, _, direction, _, sender) = self._socket.recvfrom(1 << 16)
            except BlockingIOError:
                return
            if direction == socket.PACKET_OUTGOING:
                kind = self._classify(frame[HEADERS:])
                self._sent.frames[kind] += 1
                self._sent.sizes[kind] += len(frame)
            else:
                self.heard.add(sender)

    def take(self) -> Traffic:
        """What the host has sent since the last call."""
        self.poll()
        sent, self._sent = self._sent, Traffic()
        return sent

    def close(self) -> None:
        self._socket.close()

    def _classify(self, datagram: bytes) -> str:
        if not datagram.startswith(b"RTPS"):
            return OTHER
        kinds, owner = [], datagram[8:20]
        for kind, body in _submessages(datagram):
            if kind == ACKNACK:
                kinds.append(DISCOVERY if body[7] & IS_BUILTIN else OTHER)
            elif kind in (HEARTBEAT, GAP):
                kinds.append(self._topic_of(owner, body[4:8]))
            elif kind in (DATA, DATA_FRAG):
                if kind == DATA and body[8:12] == PUBLICATIONS:
                    self._learn(body)
                kinds.append(self._topic_of(owner, body[8:12]))
        return kinds[0] if kinds else OTHER

    def _topic_of(self, owner: bytes, writer: bytes) -> str:
        if writer == ANNOUNCER:
            return ANNOUNCEMENTS
        return DISCOVERY if writer[3] & IS_BUILTIN else self._topics.get(owner + writer, OTHER)

    def _learn(self, body: bytes) -> None:
        # A payload begins with its encoding, 00 03. Anything else is a list of inline settings.
        start = 20 if body[20:22] == b"\x00\x03" else _parameters(body, 20)[1]
        found, _ = _parameters(body, start + 4)
        if PID_TOPIC_NAME in found and PID_ENDPOINT_GUID in found:
            name = found[PID_TOPIC_NAME][4:].split(b"\0")[0].decode()
            topic = DISCOVERY if name == "ros_discovery_info" else name.removeprefix("rt")
            self._topics[found[PID_ENDPOINT_GUID]] = topic
