"""However a launch ends, its programs end and its base is told to stop."""

import functools
import operator
import os
import select
import signal
import sys

import pytest

from harness import ROOT
from linar_launch.keeper import STOP_FRAME
from linar_launch.processes import identity

# It starts each argument but the first as `launch` would. The first of those drives the base.
LAUNCH = """
import subprocess, sys, time
from linar_launch.keeper import Keeper

keeper, port = Keeper(), sys.argv[1]
for command in sys.argv[2:]:
    pid = subprocess.Popen(["sh", "-c", command]).pid
    keeper.keep(pid, port)
    port = ""
    print(pid, flush=True)
print("started", flush=True)
time.sleep(120)
"""


@pytest.fixture
def port():
    ends = os.openpty()
    yield ends[0], os.ttyname(ends[1])
    for end in ends:
        os.close(end)


def launch(ros, port, *commands):
    words = [sys.executable, "-c", LAUNCH, port, *commands]
    process = ros.run(words, "launch", {"PYTHONPATH": str(ROOT / "linar")})
    ros.wait_for_log(process, "started")
    return process, [int(word) for word in process.log.split() if word.isdecimal()]


def assert_base_is_stopped(ros, base):
    ros.wait_for(lambda: select.select([base], [], [], 0)[0], "bytes on the serial port")
    assert os.read(base, len(STOP_FRAME)) == STOP_FRAME


def test_the_stop_frame_has_its_length_and_checksum():
    assert STOP_FRAME[2] == len(STOP_FRAME) - 4
    assert functools.reduce(operator.xor, STOP_FRAME[2:]) == 0


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_the_programs_end_with_the_launch_even_if_they_ignore_ctrl_c(ros, port, number):
    process, pids = launch(ros, port[1], "exec sleep 100", "trap '' INT; exec sleep 100")
    assert len(pids) == 2 and all(map(identity, pids))
    os.kill(process.pid, number)
    ros.wait_for(lambda: not any(map(identity, pids)), "the programs to end", timeout=30)
    assert_base_is_stopped(ros, port[0])


def test_the_base_is_stopped_when_its_driver_is_killed(ros, port):
    _, (driver, other) = launch(ros, port[1], "exec sleep 100", "exec sleep 100")
    os.kill(driver, signal.SIGKILL)
    assert_base_is_stopped(ros, port[0])
    assert identity(other)


def test_a_port_that_is_no_serial_line_is_left_alone(ros):
    notes = ros.folder / "notes.txt"
    notes.write_text("mine")
    process, (driver, stubborn) = launch(
        ros, notes, "exec sleep 100", "trap '' INT; exec sleep 100"
    )
    os.kill(process.pid, signal.SIGKILL)
    ros.wait_for(lambda: not identity(driver) and not identity(stubborn), "the programs to end")
    assert notes.read_text() == "mine"
