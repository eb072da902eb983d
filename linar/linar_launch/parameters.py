"""The `params_file`, resolved for each node here, so that the fleet file can override it."""

import re
from dataclasses import dataclass
from pathlib import Path

from linar_launch.document import Scalar, Value, read_document

Parameters = dict[str, Scalar | list[Scalar]]

_MAX_DEPTH = 8
_WILDCARDS = {"*": "/[^/]+", "**": "(/[^/]+)*"}


@dataclass(frozen=True)
class _Section:
    key: str
    source: Value
    parameters: Parameters

    def applies_to(self, full_name: str) -> bool:
        tokens = self.key.strip("/").split("/")
        # A bare name serves that node of every robot.
        if len(tokens) == 1 and not self.key.startswith("/"):
            tokens.insert(0, "**")
        pattern = "".join(_WILDCARDS.get(token, "/" + re.escape(token)) for token in tokens)
        return re.fullmatch(pattern, full_name) is not None


class ParameterFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._sections: list[_Section] = []
        for key, value in read_document(path, "the parameter file").fields().items():
            self._add_sections(key, value)

    def for_node(self, full_name: str) -> Parameters:
        """A later section overrides an earlier one, as in ROS."""
        parameters: Parameters = {}
        for section in self._sections:
            if section.applies_to(full_name):
                parameters |= section.parameters
        return parameters

    def unused_sections(self, full_names: list[str]) -> list[str]:
        """A warning for each section that none of these nodes would read."""
        return [
            section.source.called(f"`{section.key}`").remark("names no node of this fleet")
            for section in self._sections
            if not any(map(section.applies_to, full_names))
        ]

    def _add_sections(self, key: str, section: Value) -> None:
        if not section.is_mapping() or key.count("/") > _MAX_DEPTH:
            raise section.error("must stand under a node's name and `ros__parameters`")
        for name, value in section.fields().items():
            if name == "ros__parameters":
                self._sections.append(_Section(key, section, _flatten(value, "")))
            else:
                self._add_sections(f"{key}/{name.lstrip('/')}", value)


def _flatten(group: Value, prefix: str) -> Parameters:
    if prefix.count(".") > _MAX_DEPTH:
        raise group.error("is nested too deeply")
    parameters: Parameters = {}
    if group.node.value == "":
        return parameters
    for name, value in group.fields().items():
        if value.is_mapping():
            parameters |= _flatten(value, f"{prefix}{name}.")
        else:
            parameters[prefix + name] = _list(value) if value.is_list() else value.scalar()
    return parameters


def _list(value: Value) -> list[Scalar]:
    items = [item.scalar() for item in value.items()]
    kinds = {type(item) for item in items}
    if kinds == {int, float}:
        return [float(item) for item in items]
    if len(kinds) != 1:
        raise value.error("must list at least one value, and all of one type")
    return items
