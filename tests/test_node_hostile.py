"""Broken and hostile messages, sent to a node that the test started in a domain of its own."""

import math
import random
from pathlib import Path

import pytest

from linar_msgs.action import MoveTo
from linar_msgs.msg import (
    Move,
    Notice,
    Pause,
    Place,
    Record,
    Relay,
    RobotStatus,
    Sighting,
    SyncReply,
    Will,
)
from lone_node import BOOT, NEIGHBOUR, NODE, Bridge, LoneNode, beacon, point

MOST = 2**32 - 1
UNUSABLE = [point(math.nan, 0), point(0, math.inf), point(-math.inf, math.nan), point(1e300, 1e300)]


def resident_megabytes(process):
    pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
    return pages * 4096 / 1e6


def assert_alive_and_still(node, bridge):
    node.wait_for_beacons(5)
    assert bridge.goals == []
    assert not any(status.moving for status in node.statuses)


def test_unusable_numbers_and_unknown_values_change_nothing(ros):
    bridge = Bridge(ros)
    node = LoneNode(ros).locate().befriend()
    for serial, place in enumerate(UNUSABLE, start=100):
        move = Move(mover=NODE, start=point(0, 0), goal=place)
        order = Notice(author=NEIGHBOUR, serial=serial, lifetime_ms=9999, news=Notice.REPAIR)
        order.repair = [move]
        wrecks = [Place(id=5, position=place)]
        node.beacons.publish(beacon(serial, position=place))
        node.beacons.publish(beacon(serial, goal=[place]))
        node.send(notices=[order])
        node.send(wills=[Will(serial=serial, plan=[move])])
        node.send(records=[Record(id=NEIGHBOUR, version=MOST, position=place)])
        node.send(records=[Record(id=NEIGHBOUR, version=MOST, wrecks=wrecks)])
    for news in (0, 200, Notice.REPAIR, Notice.ALARM, Notice.CONFLICT):
        node.send(notices=[Notice(news=news, trouble=200, conflict=200)])
    node.beacons.publish(beacon(9, algorithm="quantum"))

    ros.wait_for_log(node.process, 'the algorithm "quantum" is unknown')
    ros.wait_for_log(node.process, "ignoring a message on /swarm/protocol")
    assert_alive_and_still(node, bridge)
    last = node.statuses[-1]
    assert (list(last.links), last.failed, last.health) == ([NEIGHBOUR], [], RobotStatus.HEALTHY)


@pytest.mark.parametrize(
    "other", [{"version": 1}, {"version": 3, "algorithm": "quantum"}], ids=["older", "newer"]
)
def test_another_protocol_version_is_named_and_nobody_moves(ros, other):
    bridge = Bridge(ros)
    node = LoneNode(ros).locate().befriend()
    ros.node.create_timer(0.2, lambda: node.beacons.publish(beacon(9, **other)))
    status = node.wait_for_status(lambda s: s.health == RobotStatus.CONFLICT, "a conflict")
    assert "robot 9 and a neighbour differ in their protocol version" in status.health_text
    node.order(1, 0.5)
    assert_alive_and_still(node, bridge)


@pytest.mark.parametrize(
    ("limit", "goal"),
    [
        ({"geofence": [-5.0, -1.0, 5.0, 0.4]}, (1, 0.5)),
        ({"max_move": 1}, (1, 0.5)),
        ({}, (30.1, 0)),
    ],
    ids=["geofence", "max_move", "ten ranges by default"],
)
def test_no_order_leads_beyond_the_geofence_or_the_greatest_move(ros, limit, goal):
    bridge = Bridge(ros)
    node = LoneNode(ros, **limit).locate().befriend()
    node.order(*goal)
    ros.wait_for_log(node.process, "beyond the geofence or the greatest move")
    assert_alive_and_still(node, bridge)


def test_replays_neither_repeat_a_move_nor_pass_for_a_twin(ros):
    bridge = Bridge(ros)
    node = LoneNode(ros).locate().befriend()
    order = node.order(1, 0.5)
    ros.wait_for(lambda: bridge.goals, "a goal")
    bridge.end(MoveTo.Result.ARRIVED)
    ros.wait_for_log(node.process, "arrived")
    for _ in range(3):
        node.packets.publish(order)
        for old in node.own_beacons[:20]:
            node.beacons.publish(old)
        for old in node.own_packets[:20]:
            node.packets.publish(old)
        node.wait_for_beacons(25)
    assert len(bridge.goals) == 1
    assert RobotStatus.CONFLICT not in {status.health for status in node.statuses}


def test_full_lists_and_greatest_counters_do_no_harm(ros):
    node = LoneNode(ros).locate().befriend()
    places = [Place(id=i, position=point(i, 1)) for i in range(32)]
    ids = list(range(1000, 1512))
    full = {"boot": BOOT, "version": MOST, "links": ids, "deaf": ids, "wrecks": places}
    rows = [Relay(via=NODE, id=i, held=True, version=MOST) for i in range(2500)]
    last = {"serial": MOST, "step": 2**16 - 1, "lifetime_ms": MOST, "news": Notice.DONE}
    for lists in [
        {"records": [Record(id=i, leads=places, **full) for i in range(8)]},
        {"wanted": rows},
        {"unwanted": rows},
        {"sync_requests": [NODE], "sync_sightings": [NODE] * 128, "sync_held": rows},
        {"sightings": [Sighting(id=i, moves=MOST, position=point(i, 1)) for i in range(128)]},
        {"sync_replies": [SyncReply(to=NODE, sequence=MOST)], "sync_wanted": rows},
        {"probes": [NODE] * 128},
        {"probes": list(range(128)), "vouches": list(range(128))},
        {"notices": [Notice(author=i, **last) for i in range(128)]},
        {"pauses": [Pause(epoch=MOST)], "wills": [Will(serial=MOST)], "sequence": MOST},
    ]:
        node.send(**lists)
        node.wait_for_beacons(1)
    node.beacons.publish(beacon(sequence=MOST, beat=MOST))
    ros.wait_for_log(node.process, "the limit is 128")
    node.wait_for_beacons()


def test_a_flood_leaves_memory_and_the_log_bounded(ros):
    node = LoneNode(ros).locate().befriend()
    chance = random.Random(1)

    def any_id():
        return chance.randrange(3, MOST)

    def flood(rounds):
        for _ in range(rounds):
            place = point(chance.uniform(-2, 2), chance.uniform(-2, 2))
            links = sorted({any_id() for _ in range(200)})
            records = [Record(id=any_id(), position=place, links=links) for _ in range(10)]
            done = {"lifetime_ms": MOST, "news": Notice.DONE}
            notices = [Notice(author=any_id(), **done) for _ in range(20)]
            wanted = [Relay(via=NODE, id=any_id()) for _ in range(50)]
            node.beacons.publish(beacon(any_id(), position=place))
            node.beacons.publish(beacon(any_id(), algorithm="noise"))
            node.send(records=records, notices=notices, wanted=wanted)
        node.wait_for_beacons()
        return resident_megabytes(node.process)

    # The first flood fills every bounded table. Keeping the second would take 12 MB more.
    filled = flood(1500)
    assert max(len(status.links) for status in node.statuses) > 100, "the flood must arrive"
    assert flood(1500) < filled + 6
    assert node.process.log.count("ignoring a message") < 30
