"""write_steps.py DESCRIBER MODULE STUBS: writes a method and its stub for each step."""
import json
import keyword
import subprocess
import sys
from pathlib import Path
from typing import Any

Entry = dict[str, Any]

TYPES = {
    "device": "str", "text": "str", "bytes": "str | bytes | bytearray | memoryview",
    "duration": "str | float | timedelta", "path": "str | PathLike[str]", "integer": "int | str",
    "number": "float", "bool": "bool", "choice": "", "color": "str | tuple[int, int, int]",
    "region": "Sequence[int]", "words": "Sequence[str | PathLike[str]]",
    "object": "Mapping[str, Any]", "steps": "Sequence[Mapping[str, Any]]", "any": "Any",
}

MODULE = '''"""Generated from the step table."""
from ._library import is_users_fault as __tracebackhide__

FIELDS = {fields!r}


class Steps:
    def _do(self, name, values, fields):
        raise NotImplementedError
'''

STUBS = '''"""Generated from the step table."""
from collections.abc import Mapping, Sequence
from datetime import timedelta
from os import PathLike
from typing import Any, Literal, overload

FIELDS: dict[str, dict[str, str]]

class Steps:
    def _do(self, name: str, values: Sequence[Any], fields: Mapping[str, Any]) -> dict[str, Any]:
        ...
'''


def python_name(entry: Entry) -> str:
    return str(entry["name"]) + "_" * keyword.iskeyword(entry["name"])


def docstring(step: Entry) -> str:
    fields = [f"{python_name(field)}: {field['help']}" for field in step["fields"]]
    return repr("\n".join([step["summary"], "", *fields]).strip())


def parameter(field: Entry, required: bool) -> str:
    choices = f"Literal{field['choices']}" if field["choices"] else ""
    kinds = " | ".join(filter(None, [TYPES[field["kind"]], choices]))
    return f"{python_name(field)}: {kinds}" + ("" if required else " | None = ...")


def parameters(fields: list[Entry], by_name: list[Entry]) -> list[str]:
    """From a required field that follows an optional one, Python can only go by name."""
    listed: list[str] = []
    optional = False
    for field in fields:
        required = field["required"] and (field["kind"] != "device" or len(fields) > 1)
        if required and optional and "*" not in listed:
            listed.append("*")
        optional |= not required
        listed.append(parameter(field, required))
    if by_name and "*" not in listed:
        listed.append("*")
    return listed + [parameter(field, False) for field in by_name]


def signatures(fields: list[Entry]) -> list[list[str]]:
    """As in ctl, a device may be left out before other values, and words may come one by one."""
    forms = [parameters(fields, [])]
    devices = [field for field in fields[:-1] if field["kind"] == "device"]
    if devices:
        forms.append(parameters([field for field in fields if field not in devices], devices))
    if fields and fields[0]["kind"] == "words":
        forms.append([f"*{fields[0]['name']}: str | PathLike[str]",
                      *(parameter(field, field["required"]) for field in fields[1:])])
    return forms


def method(step: Entry) -> str:
    return (f"\n    def {python_name(step)}(self, /, *values, **fields):\n"
            f"        {docstring(step)}\n"
            f"        return self._do({step['name']!r}, values, fields)\n")


def stub(step: Entry) -> str:
    forms = signatures(step["fields"])
    return "".join("    @overload\n" * (len(forms) > 1) +
                   f"    def {python_name(step)}({', '.join(['self', *form])}) -> dict[str, Any]:\n"
                   f"        {docstring(step)}\n" for form in forms)


def main(describer: str, module: str, stubs: str) -> None:
    steps = json.loads(subprocess.check_output([Path(describer).resolve()]))
    steps = [step for step in steps if step["name"] != "subscribe"]  # the control socket's own
    fields = {step["name"]: {field["name"]: field["kind"] for field in step["fields"]}
              for step in steps}
    Path(module).write_text(MODULE.format(fields=fields) + "".join(map(method, steps)), "utf-8")
    Path(stubs).write_text(STUBS + "".join(map(stub, steps)), "utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
