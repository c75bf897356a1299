"""The ptys of a live simulator, as hosts meet them."""
import fcntl
import os
import resource
import select
import signal
import socket
import struct
import subprocess
import termios
import threading
import time
from pathlib import Path

import pytest
import serial

from harness import PATIENCE, oledsim, rig, wait_for, write_json

NKK = {"id": "nkk", "type": "cl04fl", "skip_boot": True}
ZEROS = bytes(197)  # an Optimus answers these with 00 00
IMAGE_SIZE = 96 * 64 * 2
UPLOAD = b"\x29\x56" + b"0001"
TIOCGEXCL = 0x80045440


def frame(command, argument=0):
    return bytes([command, argument]) + bytes(194) + bytes([command + argument])


def open_plain(simulator, id):
    """Opens a port as a host does that neither configures nor flushes it."""
    return open(os.open(simulator.dir / id, os.O_RDWR | os.O_NOCTTY), "r+b", buffering=0)


def read_exactly(port, size):
    data = b""
    while len(data) < size:
        assert select.select([port], [], [], PATIENCE)[0], f"only {len(data)} bytes came"
        data += port.read(size - len(data))
    return data


def show_black(port):
    """Readies an Optimus for power-on, which would else light random pixels."""
    for key in 1, 2, 3:
        heads = [bytes([1, key]) + (192 * row).to_bytes(2, "big") for row in range(96)]
        port.write(b"".join(head + bytes(192) + bytes([sum(head) % 256]) for head in heads))
        port.write(frame(4, key))
        read_exactly(port, 2 * 97)


def open_after_start_up(simulator):
    simulator.do("expect", bytes="11 FD???? FE????")
    return simulator.open("nkk")


def is_connected(simulator, id="optimus"):
    return simulator.device(id)["connected"]


def messages(simulator):
    return [d["message"] for d in simulator.do("diagnostics")["diagnostics"]]


def status_of(simulator, field):
    lines = Path(f"/proc/{simulator.process.pid}/status").read_text().splitlines()
    return next(line.split()[1] for line in lines if line.startswith(field))


def suspend(simulator):
    simulator.process.send_signal(signal.SIGSTOP)
    wait_for(lambda: status_of(simulator, "State") == "T")


def test_a_port_is_raw_and_at_the_devices_baud(start):
    simulator = start(rig("optimus", NKK))
    assert simulator.dir.stat().st_mode & 0o777 == 0o700
    for id, speed in (("optimus", termios.B1000000), ("nkk", termios.B115200)):
        with open_plain(simulator, id) as port:
            iflag, oflag, _, lflag, _, ospeed, _ = termios.tcgetattr(port)
        assert (iflag, oflag, lflag, ospeed) == (0, 0, 0, speed)


def test_every_byte_value_passes_unchanged_both_ways(start):
    simulator = start(rig(NKK))
    image = bytes(range(256)) * (IMAGE_SIZE // 256)
    with open_plain(simulator, "nkk") as port:
        port.write(b"\x28\x56" + b"0001" + image.hex().upper().encode() + UPLOAD)
        assert read_exactly(port, IMAGE_SIZE + 4) == b"\x61\x79\x61" + image + b"\x79"

    simulator = start(rig("optimus"))
    with open_plain(simulator, "optimus") as port:
        for value in range(1, 256):
            port.write(bytes([value]) + bytes(196))
            assert read_exactly(port, 2) == bytes([0, value])  # the device's own sum


def test_a_clean_exit_removes_only_its_own_files(start, folder):
    ports = folder / "mine"
    ports.mkdir()
    master, slave = os.openpty()
    (ports / "notes.txt").write_text("keep")
    (ports / "terminal").symlink_to(os.ttyname(slave))
    (ports / "dangling").symlink_to("nowhere")
    assert start(rig("optimus"), dir=ports).stop() == 0
    assert sorted(os.listdir(ports)) == ["dangling", "notes.txt", "terminal"]
    os.close(master)
    os.close(slave)


@pytest.mark.parametrize("name", ["optimus", "control.sock"])
def test_a_users_file_in_the_way_is_refused_and_kept(folder, name):
    (folder / name).write_text("keep")
    result = oledsim("run", "optimus", "--headless", "--dir", folder)
    assert result.returncode == 2 and str(folder / name) in result.stderr
    assert os.listdir(folder) == [name] and (folder / name).read_text() == "keep"


def test_a_second_simulator_is_refused_and_spoils_nothing(start):
    first = start(rig("optimus"))
    result = oledsim("run", "optimus", "--headless", "--dir", first.dir)
    assert result.returncode == 2 and "already running" in result.stderr
    port = first.open("optimus")
    port.write(ZEROS)
    assert port.read(2) == b"\0\0"


def test_a_killed_simulators_leftovers_are_taken_over(start):
    killed = start(rig("optimus", NKK))
    killed.stop(signal.SIGKILL)
    assert len(os.listdir(killed.dir)) == 3
    port = start(rig("optimus"), dir=killed.dir).open("optimus")
    port.write(ZEROS)
    assert port.read(2) == b"\0\0"
    assert sorted(os.listdir(killed.dir)) == ["control.sock", "optimus"]


def test_a_killed_host_leaves_no_bytes_lock_or_echo(start):
    simulator = start(rig("optimus"))
    with open_plain(simulator, "optimus") as port:
        port.write(frame(9, 20))
        assert select.select([port], [], [], PATIENCE)[0]
        mode = termios.tcgetattr(port)
        mode[3] |= termios.ECHO | termios.ICANON
        mode[4] = mode[5] = termios.B9600
        termios.tcsetattr(port, termios.TCSANOW, mode)
        fcntl.ioctl(port, termios.TIOCEXCL)
        termios.tcflow(port, termios.TCOOFF)
        host = subprocess.Popen(["sleep", "1000"], stdin=port)
    assert is_connected(simulator)
    host.kill()
    host.wait()
    assert not is_connected(simulator)

    with open_plain(simulator, "optimus") as port:
        assert struct.unpack("i", fcntl.ioctl(port, TIOCGEXCL, bytes(4))) == (0,)
        assert termios.tcgetattr(port)[3] == 0
        port.write(frame(9, 40))
        assert read_exactly(port, 2) == bytes([0, 49])
    assert simulator.codes() == []


def test_output_is_dropped_while_no_host_is_there(start):
    simulator = start(rig("optimus"))
    simulator.do("click", key="optimus.1", for_="1ms")
    with open_plain(simulator, "optimus") as port:
        port.write(frame(9, 20))
        assert read_exactly(port, 2) == bytes([0, 29])


def test_the_port_stays_connected_until_its_last_host_closes(start):
    simulator = start(rig("optimus"))
    suspend(simulator)
    first, second = open_plain(simulator, "optimus"), open_plain(simulator, "optimus")
    simulator.process.send_signal(signal.SIGCONT)
    second.write(ZEROS)
    assert select.select([second], [], [], PATIENCE)[0]
    first.close()
    assert is_connected(simulator)
    assert read_exactly(second, 2) == b"\0\0"
    second.close()
    assert not is_connected(simulator)


def test_fast_reopening_loses_no_reply_and_leaks_nothing(start):
    simulator = start(rig(NKK))
    descriptors = f"/proc/{simulator.process.pid}/fd"
    assert not is_connected(simulator, "nkk")
    before = len(os.listdir(descriptors))
    for _ in range(1000):
        with open_plain(simulator, "nkk") as port:
            port.write(b"\x01")
            assert read_exactly(port, 1) == b"\x61"
    assert not is_connected(simulator, "nkk")
    assert len(os.listdir(descriptors)) == before


@pytest.mark.parametrize("stays", [False, True])
def test_hosts_are_recounted_when_the_kernel_loses_track(start, stays):
    simulator = start(rig("optimus"))
    events = int(Path("/proc/sys/fs/inotify/max_queued_events").read_text())
    if events > 100000:
        pytest.skip("the kernel's queue is too long to fill")
    earlier = open_plain(simulator, "optimus")
    suspend(simulator)
    for _ in range(events // 4 + 1):
        open_plain(simulator, "optimus").close()
    earlier.close()
    later = open_plain(simulator, "optimus") if stays else None
    simulator.process.send_signal(signal.SIGCONT)
    assert is_connected(simulator) == stays
    with later or open_plain(simulator, "optimus") as port:
        port.write(ZEROS)
        assert read_exactly(port, 2) == b"\0\0"
    assert not is_connected(simulator)


@pytest.mark.parametrize("timing", ["instant", "wire"])
def test_nothing_is_lost_when_a_host_writes_and_closes(start, timing):
    simulator = start(rig("optimus", timing=timing))
    with open_plain(simulator, "optimus") as port:
        show_black(port)
    before = simulator.device("optimus")["bytes_to_device"]
    data = frame(2) + ZEROS * 40 + frame(9, 20) + frame(3)
    suspend(simulator)
    with open_plain(simulator, "optimus") as port:
        port.write(data)
    simulator.process.send_signal(signal.SIGCONT)
    simulator.do("drain")
    assert simulator.device("optimus")["bytes_to_device"] == before + len(data)
    simulator.do("expect_state", screen="optimus.1", brightness=20, on=False)
    assert simulator.codes() == []  # the close came after the power-off


def test_the_next_host_gets_no_reply_to_the_last_ones_bytes(start):
    simulator = start(rig("optimus", timing="wire"))
    simulator.do("pause")
    with open_plain(simulator, "optimus") as port:
        port.write(ZEROS * 20 + bytes(4))
    assert not is_connected(simulator)
    with open_plain(simulator, "optimus") as port:
        port.write(frame(9, 20))
        simulator.do("resume")
        assert read_exactly(port, 2) == bytes([0, 29])


def test_a_close_is_not_judged_by_the_next_hosts_commands(start):
    simulator = start(rig("optimus"))
    with open_plain(simulator, "optimus") as port:
        show_black(port)
        suspend(simulator)
    with open_plain(simulator, "optimus") as port:
        port.write(frame(2))
        simulator.process.send_signal(signal.SIGCONT)
        read_exactly(port, 2)
        assert simulator.codes() == []
    assert simulator.codes() == ["closed-while-powered"]


def test_a_host_that_never_reads_is_told_and_blocks_nothing(start):
    simulator = start(rig(NKK, "optimus"))
    deaf, other = simulator.open("nkk"), simulator.open("optimus")
    deaf.write(UPLOAD * 20000)  # asks for 245 MB
    other.write(ZEROS)
    assert other.read(2) == b"\0\0"
    simulator.do("expect_diagnostic", code="host-not-reading", within="60s")
    wait_for(lambda: simulator.device("nkk")["bytes_to_device"] == len(UPLOAD) * 20000)
    assert deaf.read(IMAGE_SIZE + 2) == b"\x61" + bytes(IMAGE_SIZE) + b"\x79"
    deaf.timeout = 0.2
    assert sum(map(len, iter(lambda: deaf.read(1 << 16), b""))) < 4 << 20


def test_a_host_that_reads_loses_nothing_of_big_replies(start):
    simulator = start(rig(NKK))
    with open_plain(simulator, "nkk") as port:
        port.write(UPLOAD * 400)
        time.sleep(0.1)  # longer than the device waits inside a command
        for _ in range(400):
            assert read_exactly(port, IMAGE_SIZE + 2) == b"\x61" + bytes(IMAGE_SIZE) + b"\x79"


def test_a_fast_host_is_held_back_and_the_line_has_no_gap(start):
    simulator = start(rig("optimus", timing="wire"))
    simulator.do("pause")
    with open_plain(simulator, "optimus") as port:
        os.set_blocking(port.fileno(), False)
        written = 0
        while size := is_connected(simulator) and port.write(ZEROS):
            written += size
            assert written < 200000, "the host was never held back"
        # A byte takes 10 us at 1,000,000 baud.
        simulator.do("wait", for_=f"{(written - 1) * 10}us")
        assert simulator.device("optimus")["bytes_to_device"] == written - 1
        simulator.do("wait", for_="10us")
        assert simulator.device("optimus")["bytes_to_device"] == written


@pytest.mark.parametrize("timing", ["instant", "wire"])
@pytest.mark.parametrize("stall", [0.645, 0.8])  # ending just after the time-out, and long after
def test_a_stall_of_the_simulator_is_never_a_hosts_time_out(start, timing, stall):
    # Slowed down, the 64 ms time-out is 640 ms, which leaves this host room on a busy machine.
    simulator = start(rig(NKK, timing=timing), "--speed", "0.1")
    port = open_after_start_up(simulator)
    port.write(b"\x2B\x56")
    assert port.read(1) == b"\x61"
    end = time.monotonic() + stall
    suspend(simulator)
    port.write(b"0001")
    time.sleep(max(0, end - time.monotonic()))
    simulator.process.send_signal(signal.SIGCONT)
    assert port.read(1) == b"\0"  # the address, where a time-out would send 6C
    assert port.read(10)[-1:] == b"\x79"
    assert simulator.codes() == []


def test_stalls_during_a_long_transfer_lose_nothing(start):
    simulator = start(rig(NKK, timing="wire"), "--speed", "4")
    port = open_after_start_up(simulator)
    writer = threading.Thread(target=port.write, args=[b"\x28\x56" + b"0001" + b"001F" * 6144])
    writer.start()
    assert port.read(1) == b"\x61"
    for _ in range(3):
        suspend(simulator)
        time.sleep(0.1)
        simulator.process.send_signal(signal.SIGCONT)
        assert is_connected(simulator, "nkk")
    writer.join()
    assert port.read(1) == b"\x79"
    assert simulator.codes() == []


@pytest.mark.parametrize("settings, told", [
    ({"baudrate": 9600}, "9600 8N1"),
    ({"baudrate": 250000}, "250000 8N1"),
    ({"stopbits": 2}, "1000000 8N2"),
])
def test_wrong_settings_are_named_and_their_bytes_dropped(start, settings, told):
    simulator = start(rig("optimus"))
    port = simulator.open("optimus", **settings)
    port.write(frame(9, 20))
    [message] = messages(simulator)
    assert told in message and "1000000 8N1" in message
    assert simulator.device("optimus")["bytes_to_device"] == 0
    port.apply_settings({"baudrate": 1000000, "stopbits": 1})
    port.write(frame(9, 40))
    assert port.read(2) == bytes([0, 49])


@pytest.mark.parametrize("check, baud, codes", [
    ("warn", 9600, ["baud-mismatch"]), ("off", 9600, []), ("drop", 990000, [])])
def test_bytes_pass_where_the_check_allows(start, check, baud, codes):
    simulator = start(rig({"id": "mini", "type": "optimus", "baud_check": check}))
    port = simulator.open("mini", baudrate=baud)
    port.write(ZEROS)
    assert port.read(2) == b"\0\0"
    assert simulator.codes() == codes


def test_a_host_that_only_listens_is_told_of_its_wrong_baud(start):
    simulator = start(rig("optimus"))
    port = simulator.open("optimus", baudrate=115200)
    simulator.do("click", key="optimus.1", for_="1ms")
    assert simulator.codes() == ["baud-mismatch"] and port.in_waiting == 0


def test_what_stty_sets_waits_for_the_next_host(start):
    simulator = start(rig("optimus"))
    subprocess.run(["stty", "-F", simulator.dir / "optimus", "9600"], check=True)
    assert not is_connected(simulator)
    (simulator.dir / "optimus").write_bytes(ZEROS)
    assert "9600 8N1" in messages(simulator)[0]


def test_unplugging_fails_the_host_and_plugging_brings_the_name_back(start):
    simulator = start(rig("optimus"))
    port = simulator.open("optimus")
    port.write(frame(2)[:100])
    simulator.do("unplug")
    assert not os.path.lexists(simulator.dir / "optimus") and not is_connected(simulator)
    with pytest.raises(serial.SerialException, match="disconnected"):
        port.read(1)
    with pytest.raises(serial.SerialException, match="Input/output error"):
        port.write(ZEROS)
    simulator.do("plug")
    port = simulator.open("optimus")
    port.write(ZEROS)
    assert port.read(2) == b"\0\0"
    assert simulator.codes() == []  # a pulled cable is not closed-mid-frame


def test_a_restore_brings_back_the_plug_state(start):
    simulator = start(rig("optimus"))
    simulator.do("snapshot", name="plugged")
    simulator.do("unplug")
    simulator.do("snapshot", name="unplugged")
    simulator.do("restore", name="plugged")
    assert (simulator.dir / "optimus").is_char_device()
    simulator.do("restore", name="unplugged")
    assert not os.path.lexists(simulator.dir / "optimus")


def many(count):
    return rig(*({"id": f"d{n}", "type": "optimus"} for n in range(count)))


def limit_descriptors(soft, hard):
    return lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))


def test_the_descriptor_limit_is_raised_for_many_devices(start):
    simulator = start(many(100), preexec_fn=limit_descriptors(64, 1024))
    port = simulator.open("d99")
    port.write(ZEROS)
    assert port.read(2) == b"\0\0"


def test_too_few_descriptors_is_a_clear_refusal(folder):
    result = oledsim("run", write_json(folder / "rig.json", many(100)), "--headless", "--dir",
                     folder / "ports", preexec_fn=limit_descriptors(64, 64))
    assert result.returncode == 2 and "ulimit -n" in result.stderr
    assert os.listdir(folder / "ports") == []


def test_a_dead_socket_alone_is_taken_over(start, folder):
    (folder / "ports").mkdir()
    with socket.socket(socket.AF_UNIX) as dead:
        dead.bind(str(folder / "ports/control.sock"))
    assert not is_connected(start(rig("optimus"), dir=folder / "ports"))
