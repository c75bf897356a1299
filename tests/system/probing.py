"""Runs oledsim probe against a simulator, on the virtual clock."""
import functools
import json
import random

from harness import OLEDSIM, oledsim, step

# These show on the wire, but only after someone presses a key, moves the card or cuts the power.
NEED_A_HAND = {"boot_time", "click_between_polls", "after_card_error", "clicks_while_busy",
               "power_off_hold", "key_repeat", "id_without_power"}
STORING_COMMANDS = {"cy7151": "save-slot", "cl04fl": "download-image", "optimus": "set-id"}


@functools.cache
def wire_assumptions(type):
    rows = json.loads(oledsim("assumptions", "--json").stdout)[type]
    return [row for row in rows if row["shows_on"] == "wire" and row["name"] not in NEED_A_HAND]


def mix(type, seed):
    choose = random.Random(seed).choice
    return {row["name"]: choose(row["readings"])["value"] for row in wire_assumptions(type)}


def check_settled(type, assume, found, store=True):
    truth = {row["name"]: assume.get(row["name"], row["default"]) for row in wire_assumptions(type)}
    if truth.get("reply_delay") == "0ms":
        del truth["early_frames"]  # it is never busy
    if not store:
        truth = {name: value for name, value in truth.items()
                 if name not in ("flash_time", "download_time", "show_loads_block")}
    assert found["devices"][0]["assume"] == truth, found["comment"]


def check_probe(play, folder, type, assume, store=True):
    """Checks that the printed rig has these readings, and returns it."""
    script = f'"$0" probe {type} "$OLEDSIM_PORT_BOARD" $1 >found.json'
    result = play({
        "version": 2, "host_clock": "virtual",
        "devices": [{"id": "board", "type": type, "assume": assume}],
        "steps": [step("spawn", command=["sh", "-c", script, OLEDSIM,
                                         "--overwrite-storage" if store else ""]),
                  *([] if store else
                    [step("expect_no_command", name=STORING_COMMANDS[type], for_="60s")]),
                  step("expect_exit", status=0, within="120s")]})
    assert result.returncode == 0, result.stdout + result.stderr
    found = json.loads((folder / "found.json").read_text())
    check_settled(type, assume, found, store)
    return found
