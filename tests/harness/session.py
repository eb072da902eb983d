"""One test's ROS domain: the programs that it starts, and an rclpy node to watch them."""

import os
import time
from pathlib import Path

import pytest
import rclpy
import yaml
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sandbox.process import Process

ROOT = Path(__file__).resolve().parents[2]
RELIABLE = QoSProfile(depth=1000)
BEST_EFFORT = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Session:
    """Callbacks run only inside `wait_for` and `spin_for`, so tests need no locks."""

    def __init__(self, domain, folder):
        self.folder = folder
        self.env = {**os.environ, "ROS_DOMAIN_ID": str(domain), "ROS_LOG_DIR": str(folder)}
        self.processes = []
        os.environ["ROS_LOG_DIR"] = str(folder)
        self._context = rclpy.Context()
        self._context.init(args=[], domain_id=domain)
        self.node = rclpy.create_node(
            "test", context=self._context, enable_rosout=False, start_parameter_services=False
        )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)

    def run(self, command, label=None, env=None):
        """Starts any command in this domain. It is killed when the test ends."""
        label = label or Path(command[0]).name
        log = self.folder / f"{len(self.processes)}-{label}.log"
        process = Process([str(word) for word in command], log, {**self.env, **(env or {})})
        self.processes.append(process)
        return process

    def start(self, program, namespace=None, remap=None, arguments=(), **parameters):
        """Starts one of the built ROS programs, with keyword arguments as its parameters."""
        command = [Path(os.environ["LINAR_BIN"]) / program, "--ros-args", *arguments]
        if namespace:
            command += ["-r", f"__ns:=/{namespace}"]
        for old, new in (remap or {}).items():
            command += ["-r", f"{old}:={new}"]
        for name, value in parameters.items():
            value = str(value) if isinstance(value, Path) else value
            text = yaml.safe_dump([value], default_flow_style=True, width=10**6).strip()[1:-1]
            command += ["-p", f"{name}:={text}"]
        return self.run(command, "-".join(filter(None, [namespace, program])))

    def write_fleet(self, robots, name="fleet.yaml", **settings):
        """Writes a fleet file of `robots`, a list of dicts, and gives its path."""
        path = self.folder / name
        path.write_text(yaml.safe_dump({"k": 1, "range": 3.0, **settings, "robots": robots}))
        return path

    def record(self, message_type, topic, qos=RELIABLE):
        """Gives a list to which every message on `topic` is appended."""
        messages = []
        self.node.create_subscription(message_type, topic, messages.append, qos)
        return messages

    def publisher(self, message_type, topic, qos=RELIABLE, subscribers=1):
        """Gives a publisher, once that many subscribers have found it."""
        publisher = self.node.create_publisher(message_type, topic, qos)
        self.wait_for(
            lambda: publisher.get_subscription_count() >= subscribers, f"a subscriber to {topic}"
        )
        return publisher

    def call(self, service_type, name, request=None):
        client = self.node.create_client(service_type, name)
        self.wait_for(client.service_is_ready, f"the service {name}")
        reply = self.result(client.call_async(request or service_type.Request()), f"{name}'s reply")
        self.node.destroy_client(client)
        return reply

    def result(self, future, what, timeout=90):
        self.wait_for(future.done, what, timeout)
        return future.result()

    def wait_for(self, condition, what, timeout=90):
        """Spins until `condition()` is true, and gives its value. Fails the test on a timeout."""
        __tracebackhide__ = True
        deadline = time.monotonic() + timeout
        while not (value := condition()):
            if time.monotonic() > deadline:
                pytest.fail(f"waited {timeout} s in vain for {what}")
            self._executor.spin_once(timeout_sec=0.05)
        return value

    def wait_for_log(self, process, text):
        __tracebackhide__ = True
        self.wait_for(lambda: text in process.log, f"{text!r} in {process.log_path.name}")

    def spin_for(self, seconds):
        end = time.monotonic() + seconds
        self.wait_for(lambda: time.monotonic() >= end, "time to pass", seconds + 60)

    def close(self):
        for process in self.processes:
            process.kill()
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.shutdown()
