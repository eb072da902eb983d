"""Each robot is a host of its own, and frames pass only between robots that are truly in range."""

import contextlib
import re
import subprocess

import pytest
from sandbox.field import PROFILES, ManyHosts
from sandbox.wire import DISCOVERY

from harness import require, require_root, require_tool
from swarm import ring

RADIO = PROFILES / "radio.xml"
LOSS = 0.3
# Twice as fast as the defaults. The radio reaches no further than `range`, which is the worst case.
SETTINGS = {"range": 3.0, "beacon_period": 1.0, "failure_timeout": 5.0, "startup_grace": 15.0}


@pytest.fixture
def hosts(tmp_path):
    require_root()
    require_tool("ip", "iproute2")
    require_tool("nft", "nftables")
    trial = subprocess.run(["unshare", "--net", "true"], capture_output=True)
    require(trial.returncode == 0, "the right to make network namespaces (CAP_SYS_ADMIN)")
    with contextlib.ExitStack() as stack:
        yield lambda robots, k, profile=RADIO, **changes: stack.enter_context(
            ManyHosts(tmp_path, robots, profile, k=k, **SETTINGS | changes)
        )


def kill_and_see_repaired(swarm, victim):
    k = swarm.settings["k"]
    swarm.wait_for(lambda: swarm.is_settled() and swarm.statuses[victim].plan, f"{victim}'s plan")
    # The plan must also have reached the neighbours.
    swarm.wait(2 * SETTINGS["beacon_period"])
    swarm.kill(victim)
    assert swarm.true_k() == k - 1
    swarm.wait_for(swarm.is_repaired, f"{victim}'s repair")


def assert_only_the_killed_were_taken_for_dead(swarm):
    killed = {robot["id"] for name, robot in swarm.robots.items() if name not in swarm.nodes}
    assert swarm.taken_for_dead == killed


def sends_only_beacons(swarm):
    """Over three periods, and each beacon as one frame for all of the neighbours."""
    swarm.take_traffic()
    seconds = swarm.wait(3 * SETTINGS["beacon_period"])
    most = seconds / SETTINGS["beacon_period"] + 1.5
    return all(
        1 <= sent.frames["/swarm/beacon"] <= most and not sent.frames["/swarm/protocol"]
        for sent in swarm.take_traffic().values()
    )


@pytest.mark.heavy
def test_k_2_is_restored_hop_by_hop_and_again_under_loss(hosts):
    swarm = hosts(ring(30, 210, static=False), k=2)
    swarm.start()
    swarm.wait_for(swarm.is_settled, "the swarm to settle")
    swarm.wait_for(lambda: sends_only_beacons(swarm), "the protocol to fall silent", timeout=60)
    assert swarm.heard() == swarm.true_links()
    assert "r6" not in swarm.heard()["spare1"]

    kill_and_see_repaired(swarm, "r1")
    assert "r6" in swarm.heard()["spare1"]

    swarm.loss = LOSS
    kill_and_see_repaired(swarm, "r4")
    assert swarm.movers == {"spare1", "spare2"}
    assert_only_the_killed_were_taken_for_dead(swarm)


@pytest.mark.heavy
def test_a_split_at_k_1_is_mended_under_loss_from_the_start(hosts):
    line = [{"name": f"r{i}", "x": 2.2 * i, "y": 0.0} for i in range(4)]
    swarm = hosts([*line, {"name": "spare", "x": -0.5, "y": 1.5}], k=1)
    swarm.loss, swarm.only_nodes_use_radio = LOSS, True
    swarm.start()
    kill_and_see_repaired(swarm, "r2")
    assert_only_the_killed_were_taken_for_dead(swarm)


@pytest.mark.parametrize(
    "blocked", [{("a", "b"), ("b", "a")}, {("a", "b")}], ids=["on both sides", "on one side"]
)
def test_a_link_comes_back_under_loss_after_the_lease_expired(hosts, tmp_path, blocked):
    lease = 4
    profile = tmp_path / "short_lease.xml"
    text, changes = re.subn(r"(<leaseDuration><sec>)\d+", rf"\g<1>{lease}", RADIO.read_text())
    assert changes == 1
    profile.write_text(text)
    pair = [{"name": name, "x": x, "y": 0.0, "static": True} for name, x in (("a", 0), ("b", 2))]
    swarm = hosts(pair, k=1, profile=profile)
    swarm.start()
    swarm.wait_for(swarm.is_linked, "the link")

    swarm.blocked = blocked
    swarm.wait_for(lambda: not swarm.statuses["b"].links, "the link to go")
    swarm.wait(2)
    swarm.take_traffic()
    swarm.blocked, swarm.loss = set(), LOSS
    swarm.wait_for(swarm.is_linked, "the link to come back")
    # Had `b` remembered `a`, then `a` would not have described its topics anew.
    assert swarm.take_traffic()["a"].sizes[DISCOVERY] > 2000
