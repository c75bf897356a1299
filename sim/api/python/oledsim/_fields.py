"""Turns a method's arguments into a step, as `oledsim ctl` does with its words."""
import json
import os
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

from ._library import is_users_fault
from ._steps import FIELDS

__tracebackhide__ = is_users_fault


def is_word(value: Any) -> bool:
    return isinstance(value, (str, os.PathLike))


def is_device(value: Any, only_device: str | None) -> bool:
    return value is None or (value == only_device if only_device else isinstance(value, str))


def name_values(name: str, values: Sequence[Any], fields: Mapping[str, Any],
                only_device: str | None) -> dict[str, Any]:
    step = {"do": name}
    named = {field.removesuffix("_"): value for field, value in fields.items()}
    if "do" in named or len(named) < len(fields):
        raise ValueError(f"{name} was given a field twice")
    left = list(values)
    kinds = list(FIELDS[name].items())
    for field, kind in kinds:
        if not left or field in named:
            continue
        if kind == "device" and field != kinds[-1][0] and not is_device(left[0], only_device):
            continue
        if kind == "words" and is_word(left[0]):
            named[field], left = left, []
        else:
            named[field] = left.pop(0)
    if left:
        raise ValueError(f"{name} has no field left for {left[0]!r}; its fields are: "
                         + (", ".join(FIELDS[name]) or "none"))
    return step | named


def convert(kind: str | None, value: Any) -> Any:
    """What is left as it is, the library judges."""
    if kind == "duration" and isinstance(value, timedelta):
        value = value.total_seconds()
    if kind == "duration" and isinstance(value, (int, float)) and not isinstance(value, bool):
        return f"{value:.9f}".rstrip("0").rstrip(".") + "s"
    if kind == "bytes" and isinstance(value, (bytes, bytearray, memoryview)):
        return value.hex()
    if kind == "color" and isinstance(value, (tuple, list)) and len(value) == 3:
        return "#" + bytes(value).hex()
    if kind == "path" and is_word(value) and os.fspath(value):
        return os.path.join(os.getcwd(), value)
    if kind == "steps" and isinstance(value, (list, tuple)):
        return [convert_step(step) if isinstance(step, Mapping) else step for step in value]
    return value


def convert_step(step: Mapping[str, Any]) -> dict[str, Any]:
    kinds = FIELDS.get(str(step.get("do")).lower(), {})
    return {field: convert(kinds.get(field), value) for field, value in step.items()
            if value is not None}


def plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise ValueError(f"{value!r} cannot be part of a step or a rig")


def to_json(value: Mapping[str, Any]) -> bytes:
    return json.dumps(value, default=plain, allow_nan=False).encode()
