"""An rclpy node that ends quietly. Under `ros2 launch` one Ctrl-C arrives twice."""

import signal
import time

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

_LONGEST_WAIT = 0.1


class Session:
    def __init__(self, name: str, start_parameter_services: bool = True) -> None:
        self._stopping = False
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._stop)
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node(
            name, enable_rosout=False, start_parameter_services=start_parameter_services
        )
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *_: object) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
        self._executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown()

    def spin(self) -> bool:
        """Handles at most one message. Gives False once a signal has come."""
        self._executor.spin_once(timeout_sec=_LONGEST_WAIT)
        return not self._stopping

    def sleep(self, seconds: float) -> bool:
        """For a node that takes its messages itself. Gives False once a signal has come."""
        time.sleep(seconds)
        return not self._stopping

    def _stop(self, *_: object) -> None:
        self._stopping = True
