"""--listen: RFC 2217 and raw TCP."""
import socket
import struct
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import serial
from harness import PATIENCE, oledsim, rig, wait_for

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:serial.rfc2217")

NKK = {"id": "nkk", "type": "cl04fl", "skip_boot": True}
INFO = b"\x1B\x01\xFEI"
INFO_REPLY = b"\x1B\x00\xFFCY-1021V1.0"


def url_of(simulator):
    return next(line.split()[1] for line in simulator.banner if "://" in line)


def connect(simulator, baud=115200, **settings):
    url = url_of(simulator)
    options = f"?timeout={PATIENCE}" if url.startswith("rfc2217") else ""
    return serial.serial_for_url(url + options, baudrate=baud, timeout=PATIENCE, **settings)


def dial(simulator):
    url = urlsplit(url_of(simulator))
    return socket.create_connection((url.hostname, url.port), PATIENCE)


def read(client, size):
    with client.makefile("rb", buffering=0) as stream:
        data = b""
        while len(data) < size and (more := stream.read(size - len(data))):
            data += more
        return data


@pytest.mark.parametrize("address, scheme", [("0", "rfc2217"), ("raw:0", "socket")])
def test_ff_bytes_pass_both_ways(start, address, scheme):
    simulator = start(rig("cy7151"), "--listen", f"cy7151={address}")
    assert url_of(simulator).startswith(f"{scheme}://127.0.0.1:")
    with connect(simulator) as port:
        port.write(b"\x1B\x01\xFEG3000S" + b"\xFF" * 6144 + b"\xFF\xE0" * 3072)
        assert port.read(5) == b"\x1B\x00\xFFOK"
        assert simulator.device("cy7151")["connected"]
    simulator.do("expect_screen", screen="cy7151.1", color="#FFFFFF", region=[0, 0, 96, 32])
    simulator.do("expect_screen", screen="cy7151.1", color="#FFFF00", region=[0, 32, 96, 32])
    wait_for(lambda: not simulator.device("cy7151")["connected"])
    assert simulator.codes() == []


@pytest.mark.parametrize("address", ["0", "raw:0"])
def test_an_image_of_every_byte_comes_back(start, address):
    simulator = start(rig(NKK), "--listen", f"nkk={address}")
    image = bytes(range(256)) * 24 + b"\xFF" * 6144
    with connect(simulator) as port:
        port.write(b"\x28\x560001" + image.hex().upper().encode() + b"\x29\x560001")
        assert port.read(len(image) + 4) == b"\x61\x79\x61" + image + b"\x79"


def test_wrong_settings_are_diagnosed_and_can_be_mended(start):
    simulator = start(rig("cy7151"), "--listen", "cy7151=0")
    with connect(simulator, 9600, parity="E") as port:
        port.write(b"\x1B\x01\xFEB03")
        simulator.do("expect_diagnostic", code="baud-mismatch", text="9600 8E1", within="60s")
        port.apply_settings({"baudrate": 115200, "parity": "N"})
        port.dtr = port.rts = False
        port.write(INFO)
        assert port.read(len(INFO_REPLY)) == INFO_REPLY
        assert port.cts and port.dsr and not port.ri
    simulator.do("expect_state", screen="cy7151.1", brightness=15)


def test_a_second_client_is_refused_until_the_first_leaves(start):
    simulator = start(rig("cy7151"), "--listen", "cy7151=raw:0")
    with dial(simulator) as first:
        with dial(simulator) as second:
            assert second.recv(1) == b""
        first.sendall(INFO)
        assert read(first, len(INFO_REPLY)) == INFO_REPLY
    for _ in range(50):
        with dial(simulator) as client:
            client.sendall(INFO)
            assert read(client, len(INFO_REPLY)) == INFO_REPLY
    assert simulator.stderr.count("refused a second client") == 1


def test_a_client_that_stops_sending_gets_its_reply(start):
    simulator = start(rig("cy7151", timing="wire"), "--listen", "cy7151=raw:0")
    with dial(simulator) as client:
        client.sendall(INFO)
        client.shutdown(socket.SHUT_WR)
        assert read(client, 100) == INFO_REPLY


def test_a_fast_client_is_held_back_and_loses_nothing(start):
    simulator = start(rig("optimus", timing="wire"), "--listen", "optimus=raw:0")
    simulator.do("pause")
    frames, sent = bytes(197 * 100), 0
    with dial(simulator) as client:
        client.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
        client.settimeout(0.3)
        with pytest.raises(TimeoutError):
            while sent < 64 << 20:
                sent += client.send(frames)
        client.settimeout(PATIENCE)
        simulator.do("speed", factor=100)
        simulator.do("resume")
        assert read(client, sent // 197 * 2) == bytes(sent // 197 * 2)
    wait_for(lambda: simulator.device("optimus")["bytes_to_device"] == sent)


def fill_the_line(simulator, client):
    """Of a paused simulator. Returns how many bytes were sent."""
    sent = client.send(bytes(197 * 300))
    wait_for(lambda: simulator.device("optimus")["connected"])
    for _ in range(10):  # turns of the loop, in which it reads what it will
        simulator.do("devices")
    return sent


def is_asleep(pid):
    return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("S")


def test_a_client_that_resets_with_a_backlog_makes_way_for_the_next(start):
    simulator = start(rig("optimus", timing="wire"), "--listen", "optimus=raw:0")
    simulator.do("pause")
    with dial(simulator) as client:
        fill_the_line(simulator, client)
        client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    simulator.do("devices")
    wait_for(lambda: is_asleep(simulator.process.pid), "the simulator to rest")
    with dial(simulator) as client:
        wait_for(lambda: "reset its connection" in simulator.stderr)
        simulator.do("resume")
        assert read(client, 2) == bytes(2)
    assert "refused" not in simulator.stderr


def test_a_client_that_closes_with_a_backlog_loses_nothing_to_the_next(start):
    simulator = start(rig("optimus", timing="wire"), "--listen", "optimus=raw:0")
    simulator.do("pause")
    with dial(simulator) as client:
        sent = fill_the_line(simulator, client)
    with dial(simulator) as client:
        client.sendall(bytes(197))
        simulator.do("resume")
        wait_for(lambda: simulator.device("optimus")["bytes_to_device"] == sent + 197)


def test_a_client_that_never_reads_blocks_nothing(start):
    simulator = start(rig("pictiva"), "--listen", "pictiva=raw:0")
    with dial(simulator) as client:
        client.sendall(b"R\xFF\xFF" * 300)
        simulator.do("expect_diagnostic", code="host-not-reading", within="60s")


def test_unplugging_drops_the_client_and_refuses_others(start):
    simulator = start(rig("cy7151"), "--listen", "cy7151=raw:0")
    with dial(simulator) as client:
        wait_for(lambda: simulator.device("cy7151")["connected"])
        simulator.do("unplug")
        assert client.recv(1) == b""
    with dial(simulator) as client:
        assert client.recv(1) == b""
    simulator.do("plug")
    with dial(simulator) as client:
        client.sendall(INFO)
        assert read(client, len(INFO_REPLY)) == INFO_REPLY


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


@pytest.mark.skipif(not has_ipv6(), reason="needs IPv6")
def test_an_ipv6_host_goes_in_brackets(start):
    simulator = start(rig("cy7151"), "--listen", "cy7151=raw:[::1]:0")
    assert url_of(simulator).startswith("socket://[::1]:")


@pytest.mark.parametrize("address", ["70000", "-1", "http", "127.0.0.1:", "raw:", "1" * 40])
def test_a_bad_port_is_refused(address):
    result = oledsim("run", "cy7151", "--headless", "--listen", f"cy7151={address}")
    assert result.returncode == 2 and "a port from 0 to 65535" in result.stderr


def test_a_port_in_use_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        result = oledsim("run", "cy7151", "--headless", "--listen", f"cy7151={address}")
    assert result.returncode == 2
    assert address in result.stderr and "choose another port" in result.stderr
