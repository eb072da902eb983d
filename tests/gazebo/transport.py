"""gz-transport 13, through ctypes, from the installation that LINAR_GAZEBO names."""

import ctypes
import os
from collections.abc import Callable
from ctypes import byref, c_bool, c_char_p, c_size_t, c_void_p

_GZ = ctypes.CDLL(f"{os.environ['LINAR_GAZEBO']}/lib/libgz-transport13.so.13")
_Callback = ctypes.CFUNCTYPE(None, c_void_p, c_size_t, c_char_p, c_void_p)

# The C interface's gzTransportPublish cuts a message at its first zero byte, and 0.25 has six.
# So publishing goes through these C++ functions.
_STRING = "ERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE"
_MAKE_OPTIONS = _GZ["_ZN2gz9transport3v1323AdvertiseMessageOptionsC1Ev"]
_ADVERTISE = _GZ[f"_ZN2gz9transport3v134Node9Advertise{_STRING}SA_RKNS1_23AdvertiseMessageOptionsE"]
_PUBLISH_RAW = _GZ[f"_ZN2gz9transport3v134Node9Publisher10PublishRaw{_STRING}SB_"]


class _Object(ctypes.Structure):
    """Room for a small C++ object."""

    _fields_ = (("words", c_void_p * 16),)


class _String(ctypes.Structure):
    """A std::string, to be read only."""

    _fields_ = (("data", c_char_p), ("size", c_size_t), ("spare", c_size_t * 2))


_ADVERTISE.restype = _Object
_PUBLISH_RAW.restype = c_bool
_GZ.gzTransportNodeCreate.restype = c_void_p


def _string(data: bytes) -> object:
    return byref(_String(data, len(data)))


class Gazebo:
    """A gz-transport node that sends and receives serialized messages."""

    def __init__(self) -> None:
        self._node = c_void_p(_GZ.gzTransportNodeCreate(None))
        self._callbacks: list[object] = []

    def subscribe(self, topic: str, receive: Callable[[bytes], None]) -> None:
        """`receive` runs in gz-transport's thread."""
        callback = _Callback(lambda data, size, *_: receive(ctypes.string_at(data, size)))
        self._callbacks.append(callback)
        if _GZ.gzTransportSubscribe(self._node, topic.encode(), callback, None):
            raise ValueError(f"cannot subscribe to {topic} in Gazebo")

    def advertise(self, topic: str, kind: str) -> Callable[[bytes], None]:
        options = _Object()
        _MAKE_OPTIONS(byref(options))
        # The C node begins with a pointer to the C++ node.
        node = ctypes.cast(self._node, ctypes.POINTER(c_void_p)).contents
        name = _string(kind.encode())
        publisher = _ADVERTISE(node, _string(topic.encode()), name, byref(options))

        def send(data: bytes) -> None:
            if not _PUBLISH_RAW(byref(publisher), _string(data), name):
                raise ValueError(f"cannot publish on {topic} in Gazebo")

        return send

    def close(self) -> None:
        _GZ.gzTransportNodeDestroy(byref(self._node))
