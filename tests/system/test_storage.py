"""Storage files as a user meets them: kills, full disks, wrong files and changed rigs."""
import os
import random
import resource
import shutil
import signal
import sqlite3
import threading
import zlib
from contextlib import closing
from pathlib import Path

import pytest
import serial
from harness import OLEDSIM, oledsim, rig, step, write_json

SAMPLES = Path(__file__).parents[1] / "samples/storage-v1"
OK = b"\x1b\x00\xffOK"
RED, GREEN, BLUE = "F800", "07E0", "001F"


def bus(storage="bus.db", **options):
    return {"id": "bus", "type": "cy7151", "storage": str(storage), **options}


def ask(node, payload):
    return step("send", bytes=f"1B {node:02X} {255 - node:02X} {payload}")


def tell(node, payload):
    return [ask(node, payload), step("expect", bytes=OK.hex())]


def save(node, slot, pixel):
    return [*tell(node, f"'G3000S' {pixel}*6144"), *tell(node, f"'S{slot:03}'")]


def shows(node, color):
    return step("expect_screen", screen=f"bus.{node}", color=color)


def run_steps(simulator, steps):
    for each in steps:
        simulator.do(**each)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def sql(path, script):
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.executescript(script)


def records(path):
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        rows = database.execute("SELECT id, crc, data FROM records").fetchall()
    assert all(crc == zlib.crc32(id.to_bytes(8, "big") + data) for id, crc, data in rows)
    return {(id >> 32, id & 0xFFFFFFFF): data for id, _, data in rows}


@pytest.fixture
def flash(folder):
    """A bus's file, alone in its folder. Node 1 has red in slot 000 and blue in slot 040."""
    (folder / "files").mkdir()
    return Path(shutil.copy(SAMPLES / "cy7151-v1.db", folder / "files/bus.db"))


def test_version_1_files_are_still_read(play, flash):
    nodes = [{"address": 1}, {"address": 16, "panel": "64x48"}]
    result = play(rig(bus(flash, nodes=nodes), strict=True, steps=[
        shows(1, "#FF0000"), *tell(1, "'D040'"), shows(1, "#0000FF"), shows(16, "#000000")]))
    assert result.returncode == 0, result.stdout
    mini = {"type": "optimus", "storage": str(SAMPLES / "optimus-v1.db")}
    result = play(rig(mini, steps=[step("send", bytes="08 00*195 08"),
                                   step("expect", bytes="02 1234")]))
    assert result.returncode == 0, result.stdout
    card = {"type": "cl04fl", "skip_boot": True, "storage": str(SAMPLES / "cl04fl-v1.db")}
    result = play(rig(card, steps=[
        step("discard"), step("send", bytes="29 56 'FFFF' 2B 56 '0102'"),
        step("expect", bytes="61 001F*6144 79 61 0102 0003 0004 0005 06 07 79")]))
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_storage_is_one_file_in_the_documented_format(start, folder, how):
    simulator = start(rig(bus(nodes=[{"address": 7}])), "--state", folder / "new/state")
    run_steps(simulator, save(7, 40, GREEN))
    simulator.stop(how)
    assert os.listdir(folder / "new/state") == ["bus.db"]
    assert records(folder / "new/state/bus.db") == {(7, 0x10028): bytes.fromhex(GREEN) * 6144}


def numbered_image(number):
    return number.to_bytes(4, "big") * 3072


@pytest.mark.parametrize("seed", range(6))
def test_what_was_acknowledged_survives_a_kill_at_any_moment(start, folder, seed):
    slots, acknowledged = 5, 0
    simulator = start(rig(bus()))
    port = simulator.open("bus")
    killer = threading.Timer(random.Random(seed).uniform(0, 0.03), simulator.process.kill)
    try:
        while True:
            port.write(b"\x1b\x01\xfeG3000S" + numbered_image(acknowledged) +
                       b"\x1b\x01\xfeS%03d" % (acknowledged % slots))
            assert port.read(10) == OK * 2
            acknowledged += 1
            if acknowledged == seed * 2 + 1:
                killer.start()
    except serial.SerialException:
        killer.join()
    simulator.stop()

    assert start(rig(bus())).stop() == 0
    stored = records(folder / "bus.db")
    for number in range(max(0, acknowledged - slots), acknowledged):
        unanswered = [numbered_image(acknowledged)] if number + slots == acknowledged else []
        assert stored[1, 0x10000 + number % slots] in [numbered_image(number), *unanswered]


def test_half_an_image_replaces_nothing(start, flash):
    before = flash.read_bytes()
    simulator = start(rig(bus(flash)))
    run_steps(simulator, [ask(1, f"'G3000S' {GREEN}*3000")])
    simulator.stop(signal.SIGKILL)
    assert flash.read_bytes() == before


def limit_file_size(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


def test_a_full_disk_is_never_acknowledged(start, flash):
    simulator = start(rig(bus(flash)), preexec_fn=limit_file_size(flash.stat().st_size))
    before = records(flash)
    run_steps(simulator, [*tell(1, f"'G3000S' {GREEN}*6144"), ask(1, "'S005'"),
                          step("expect_silence", for_="1ms"),
                          step("expect_diagnostic", code="storage-failed", text=str(flash)),
                          *tell(1, "'D005'"), shows(1, "#FFFFFF")])
    assert records(flash) == before

    resource.prlimit(simulator.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    run_steps(simulator, save(1, 5, GREEN))
    assert records(flash) == {**before, (1, 0x10005): bytes.fromhex(GREEN) * 6144}


def test_a_file_whose_making_was_cut_short_can_be_used_later(start, folder):
    options = ["--headless", "--state", folder]
    result = oledsim("run", "optimus", *options, preexec_fn=limit_file_size(8192))
    assert result.returncode == 2 and "optimus.db" in result.stderr
    assert start("optimus", *options).stop() == 0


def test_an_id_that_could_not_be_written_is_not_acknowledged(start, folder):
    shutil.copy(SAMPLES / "optimus-v1.db", folder)
    simulator = start(rig({"type": "optimus", "storage": "optimus-v1.db"}),
                      preexec_fn=limit_file_size(2048))
    run_steps(simulator, [step("send", bytes="07 00 5678 00*192 sum8 08 00*195 08"),
                          step("expect", bytes="02 1234"),
                          step("expect_diagnostic", code="storage-failed")])


def test_an_image_that_does_not_fit_on_the_disk_ends_in_an_error(start, folder):
    card = Path(shutil.copy(SAMPLES / "cl04fl-v1.db", folder))
    simulator = start(rig({"type": "cl04fl", "skip_boot": True, "storage": str(card)}),
                      preexec_fn=limit_file_size(card.stat().st_size))
    run_steps(simulator, [step("discard"), step("send", bytes="28 56 '0007' '001F'*6144"),
                          step("expect", bytes="61 6F 6E"),
                          step("expect_diagnostic", code="storage-failed")])


def overwrite(path, offset, data):
    with open(path, "r+b") as file:
        file.seek(offset)
        file.write(data)


def foreign_database(path, mode="DELETE"):
    path.unlink()
    sql(path, f"PRAGMA journal_mode = {mode}; CREATE TABLE notes (text)")


def foreign_database_with_journal(path):
    foreign_database(path)
    Path(f"{path}-journal").write_bytes(bytes.fromhex("d9d505f920a163d7") + bytes(600))


SPOILERS = {
    "text": (lambda path: path.write_text("x"), "not an oledsim storage file"),
    "random": (lambda path: path.write_bytes(random.Random(0).randbytes(20000)), "not an oledsim"),
    "foreign": (foreign_database, "another program's SQLite database"),
    "foreign-wal": (lambda path: foreign_database(path, "WAL"), "another program's"),
    "foreign-journal": (foreign_database_with_journal, "another program's"),
    "other-device": (lambda path: shutil.copy(SAMPLES / "optimus-v1.db", path), "type optimus"),
    "newer": (lambda path: sql(path, "PRAGMA user_version = 2"), "newer oledsim"),
    "wal": (lambda path: sql(path, "PRAGMA journal_mode = WAL"), "WAL mode"),
    "half-header": (lambda path: os.truncate(path, 50), "damaged"),
    "lost-pages": (lambda path: os.truncate(path, 5 * 4096), "damaged"),
    "lost-byte": (lambda path: os.truncate(path, path.stat().st_size - 1), "damaged"),
    "schema": (lambda path: overwrite(path, 100, b"\xff" * 3000), "damaged"),
    "tree": (lambda path: overwrite(path, 3 * 4096, bytes(4096)), "damaged"),
    "pixel": (lambda path: overwrite(path, path.read_bytes().index(b"\xf8\x00" * 999), b"\0"),
              "fails its checksum"),
    "no-table": (lambda path: sql(path, "DROP TABLE records"), "damaged"),
}


def assert_refused(folder, devices, path, words, commands=("run", "test")):
    scenario = write_json(folder / "rig.json", rig(*devices, steps=[step("wait", for_="1ms")]))
    before = contents(path.parent)
    for command in commands:
        result = oledsim(command, scenario, *(["--headless"] if command == "run" else []))
        said = result.stdout + result.stderr
        assert result.returncode == 2 and str(path) in said and words in said, said
        assert contents(path.parent) == before


@pytest.mark.parametrize("kind", SPOILERS)
def test_a_wrong_file_is_refused_by_name_and_left_alone(folder, flash, kind):
    spoil, words = SPOILERS[kind]
    spoil(flash)
    assert_refused(folder, [bus(flash)], flash, words)


@pytest.mark.parametrize("make, words", [(os.mkdir, "a folder"), (os.mkfifo, "not an ordinary")])
def test_what_is_no_file_is_refused(folder, flash, make, words):
    flash.unlink()
    make(flash)
    assert_refused(folder, [bus(flash)], flash, words)


def test_a_file_in_use_is_refused_and_its_user_carries_on(start, folder, flash):
    first = start(rig(bus(flash)))
    assert_refused(folder, [bus(flash)], flash, "in use")
    run_steps(first, save(1, 1, GREEN))


def test_two_devices_cannot_share_a_file(folder, flash):
    link = flash.with_name("link.db")
    link.symlink_to(flash)
    assert_refused(folder, [bus(flash), bus(link, id="second")], link, "in use", ["run"])


def test_a_file_that_another_program_is_changing_is_refused(folder, flash):
    with closing(sqlite3.connect(flash, isolation_level=None)) as database:
        database.execute("BEGIN EXCLUSIVE")
        result = oledsim("run", "--headless", write_json(folder / "rig.json", rig(bus(flash))))
    assert result.returncode == 2 and f"{flash}: the file is in use" in result.stderr


@pytest.mark.parametrize("name", ["bus.db", ":memory:", "file:it's?mode=ro#1"])
def test_an_empty_file_counts_as_new_whatever_its_name(start, play, folder, name):
    (folder / name).touch()
    assert play(rig(bus(name), steps=save(1, 0, RED))).returncode == 0
    assert (folder / name).stat().st_size == 0
    write_json(folder / "rig.json", rig(bus(name)))
    run_steps(start("rig.json", cwd=folder), save(1, 0, RED))
    assert list(records(folder / name)) == [(1, 0x10000)]


def test_a_test_never_changes_its_file_and_needs_no_right_to(folder, flash):
    scenario = write_json(folder / "scenario.json", rig(bus(flash), steps=[
        shows(1, "#FF0000"), *save(1, 0, GREEN), step("power_cycle"), shows(1, "#00FF00")]))
    before = contents(flash.parent)
    flash.chmod(0o444)
    flash.parent.chmod(0o555)
    # Root may write anything, and another user may not be able to reach the build.
    as_user = {}
    if os.geteuid() == 0:
        as_user = {"user": 65534, "executable": shutil.copy(OLEDSIM, folder)}
    result = oledsim("test", scenario, cwd=folder, **as_user)
    flash.parent.chmod(0o755)
    assert result.returncode == 0, result.stdout + result.stderr
    assert contents(flash.parent) == before


@pytest.mark.parametrize("file_mode, folder_mode", [(0o444, 0o777), (0o666, 0o555)])
@pytest.mark.parametrize("command", [["run"], ["exec", "--", "echo", "ready"]])
def test_storage_that_cannot_be_written_is_refused_before_ready(
        user, folder, flash, command, file_mode, folder_mode):
    scenario = write_json(folder / "rig.json", rig(bus(flash)))
    before = contents(flash.parent)
    flash.chmod(file_mode)
    flash.parent.chmod(folder_mode)
    result = user.run(command[0], scenario, "--headless", "--dir", "ports", *command[1:])
    flash.parent.chmod(0o755)
    assert (result.returncode, result.stdout) == (2, "")
    assert str(flash) in result.stderr and "Permission denied" in result.stderr
    assert contents(flash.parent) == before


def test_storage_with_no_room_for_its_journal_is_refused_before_ready(folder, flash):
    long = flash.rename(flash.with_name("x" * 250 + ".db"))
    assert_refused(folder, [bus(long)], long, "its journal", ["run"])
    result = oledsim("run", "--headless", write_json(folder / "rig.json", rig(bus(
        long.rename(flash)))), preexec_fn=limit_file_size(0))
    assert (result.returncode, result.stdout) == (2, "") and "its journal" in result.stderr


def test_slots_follow_their_address_when_nodes_are_reordered(start):
    first = start(rig(bus(nodes=[{"address": 3}, {"address": 9}])))
    run_steps(first, [*save(3, 0, RED), *save(9, 0, BLUE)])
    first.stop()
    second = start(rig(bus(nodes=[{"address": 9}, {"address": 1}, {"address": 3}])))
    run_steps(second, [shows(3, "#FF0000"), shows(9, "#0000FF"), shows(1, "#FFFFFF")])


def test_restoring_a_snapshot_restores_the_file(start, flash):
    before = records(flash)
    simulator = start(rig(bus(flash)))
    run_steps(simulator, [step("snapshot"), *save(1, 0, GREEN), *save(1, 9, GREEN),
                          step("restore")])
    assert records(flash) == before
