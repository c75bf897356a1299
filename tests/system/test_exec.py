"""oledsim exec, run by an ordinary user, with a namespace and without."""
import contextlib
import json
import os
import shutil
import signal
import subprocess
from types import SimpleNamespace

import pytest

from desktop import Display, Window, needs_window
from harness import (OLEDSIM, PATIENCE, ROOT, Control, oledsim, plain_build_only, rig, wait_for,
                     write_json)
from hosting import LEAVE_A_DAEMON, is_gone, needs_namespaces, python

NKK = {"id": "nkk", "type": "cl04fl", "skip_boot": True}

OPEN = """
    import serial
    port = serial.Serial(PORT, 1000000)
"""
EXCHANGE = """
    port.write(bytes([9, 20]) + bytes(194) + bytes([29]))
    print(port.read(2).hex(), flush=True)
"""


def build_host(folder, *flags):
    source = ROOT / "tests/system/programs/serialport_host.c"
    subprocess.run(["gcc", *flags, source, "-lserialport", "-o", folder / "host"], check=True)
    (folder / "host").chmod(0o755)
    return folder / "host"


def test_pyserial_lists_the_adapters_and_works_their_lines(user, mode, folder):
    devices = rig("optimus", {"id": "my-bus", "type": "cy7151"}, {**NKK, "usb_id": "1234:abcd"})
    result = user.exec(python(OPEN, EXCHANGE, """
        from serial.tools import list_ports
        listed = {p.device: p for p in list_ports.comports()}
        for id in "OPTIMUS", "MY_BUS", "NKK":
            found = listed[os.environ["OLEDSIM_PORT_" + id]]
            print(f"{found.vid:04x}:{found.pid:04x}", found.serial_number,
                  os.environ["OLEDSIM_TYPE_" + id], found.device.rstrip("0123456789"))
        port.dtr = False
        lines, = struct.unpack("i", fcntl.ioctl(os.dup(port.fd), termios.TIOCMGET, bytes(4)))
        print(bool(lines & termios.TIOCM_DTR), bool(lines & termios.TIOCM_RTS), port.cts)
        print(os.getuid(), sorted(os.listdir(os.environ["OLEDSIM_DIR"])))
    """), rig=write_json(folder / "rig.json", devices))
    assert result.stdout.splitlines() == [
        "001d",
        "067b:2303 optimus optimus /dev/ttyUSB",
        "0403:6001 my-bus cy7151 /dev/ttyUSB",
        "1234:abcd nkk cl04fl /dev/ttyUSB",
        "False True True",
        f"{user.uid} ['control.sock', 'my-bus', 'nkk', 'optimus']",
    ], result.stderr
    assert ("static programs cannot see" in result.stderr) == (mode == "library")
    assert os.listdir(user.temporary) == []


def test_libserialport_finds_and_drives_the_port(user, mode, folder):
    assert user.output([build_host(folder)], "--strict") == ["reply 00 1D, CTS 1"]


@plain_build_only
def test_a_host_built_with_asan_works(user, folder):
    assert user.output([build_host(folder, "-fsanitize=address")]) == ["reply 00 1D, CTS 1"]


@plain_build_only
def test_a_host_works_under_gdb(user, folder):
    lines = user.output(["gdb", "-nx", "-batch", "-ex", "run", build_host(folder)])
    assert "reply 00 1D, CTS 1" in lines


def test_picocom_talks_to_the_port(user, mode, folder):
    process = user.start("exec", write_json(folder / "rig.json", rig(NKK)), "--headless", "--",
                         "sh", "-c", "exec picocom -q --lower-dtr -b 115200 $OLEDSIM_PORT_NKK")
    process.stdin.write("\x01\x01")  # its escape character, twice, sends 01
    process.stdin.flush()
    assert process.stdout.read(1) == "\x61"
    _, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0 and "DTR" not in errors


@needs_namespaces
def test_the_namespace_serves_a_program_without_the_library(user):
    script = 'stty -F "$OLEDSIM_PORT_OPTIMUS" speed; readlink -f /dev/serial/by-id/*_optimus-*'
    speed, target = user.output(["env", "-u", "LD_PRELOAD", "sh", "-c", script])
    assert speed == "1000000" and target.startswith("/dev/ttyUSB")


def test_other_files_and_terminals_behave_as_before(user, mode):
    lines = user.output(python("""
        import json
        print(json.dumps({path: os.listdir(path) for path in ("/dev", "/sys/class/tty", "/run")}))
        master, slave = os.openpty()
        try:
            fcntl.ioctl(slave, termios.TIOCMGET, bytes(4))
        except OSError as error:
            print(errno.errorcode[error.errno])
        print(open("/dev/zero", "rb").read(2), os.access("/dev/shm", os.W_OK))
        os.umask(0)
        print(oct(os.fstat(os.open("new", os.O_CREAT | os.O_WRONLY, 0o640)).st_mode))
    """))
    for path, names in json.loads(lines[0]).items():
        assert set(os.listdir(path)) <= set(names)
    assert lines[1:] == ["ENOTTY", r"b'\x00\x00' True", "0o100640"]


@needs_namespaces
def test_an_adapter_that_is_already_there_keeps_its_name(user):
    inner = python(OPEN, EXCHANGE, """
        print(PORT != sys.argv[1])
        port = serial.Serial(sys.argv[1], 115200)
        port.write(b"\\x1b\\x01\\xfeT")
        print(port.read(4))
    """)
    script = 'exec "$0" exec optimus --headless -- "$@" "$OLEDSIM_PORT_CY7151"'
    lines = user.output(["sh", "-c", script, user.program, *inner], rig="cy7151")
    assert lines == ["001d", "True", r"b'\x1b\x00\xff0'"]


@needs_namespaces
def test_devices_that_come_to_the_machine_and_go_are_followed(user):
    """The outer exec's /dev stands for the machine's."""
    inner = python("""
        import subprocess
        for step, there in ("unplug", False), ("plug", True):
            subprocess.run([sys.argv[1], "ctl", "--dir", sys.argv[2], step], check=True)
            while (os.path.basename(sys.argv[3]) in os.listdir("/dev")) != there:
                time.sleep(0.005)
        print("followed")
    """)
    script = ('exec "$0" exec optimus --headless -- "$@" "$0" "$OLEDSIM_DIR" '
              '"$OLEDSIM_PORT_CY7151"')
    assert user.output(["sh", "-c", script, user.program, *inner], rig="cy7151")[-1] == "followed"


@needs_namespaces
def test_it_falls_back_by_itself_where_namespaces_are_refused(user):
    forbid = ('echo 0 >/proc/sys/user/max_user_namespaces && '
              'echo 0 >/proc/sys/user/max_mnt_namespaces && exec "$0" "$@"')
    result = user.exec(python(OPEN, EXCHANGE),
                       wrapper=["unshare", "--map-root-user", "sh", "-c", forbid])
    assert result.stdout == "001d\n" and "this system refuses" in result.stderr


@pytest.mark.parametrize("setting, told", [
    ("port.parity = 'E'; port.bytesize = 7", "1000000 7E1"),
    ("port.parity = 'M'; port.baudrate = 250000", "250000 8M1"),
])
def test_parity_and_size_reach_the_simulator(user, setting, told):
    # The host puts the right settings back at once, which must not hide the wrong ones.
    result = user.exec(python(OPEN, setting, """
        print(bool(termios.tcgetattr(port.fd)[2] & termios.PARENB))
        port.write(bytes(197))
        port.apply_settings({"parity": "N", "bytesize": 8, "baudrate": 1000000})
    """, EXCHANGE), "--strict")
    assert result.stdout == "True\n001d\n"
    assert result.returncode == 1
    assert f"baud-mismatch: the host's port is set to {told}" in result.stderr


def test_a_custom_divisor_sets_the_baud(user):
    assert user.output(python(OPEN, """
        import array
        info = array.array("i", bytes(128))  # a struct serial_struct
        fcntl.ioctl(port.fd, termios.TIOCGSERIAL, info)
        info[4], info[6] = 0x30, info[7] // 1000000  # ASYNC_SPD_CUST, and baud_base's divisor
        fcntl.ioctl(port.fd, termios.TIOCSSERIAL, info)
        port.baudrate = 38400
    """, EXCHANGE), "--strict") == ["001d"]


def test_tcdrain_waits_for_the_line(user):
    [reply] = user.output(python(OPEN, """
        port.write(bytes(197 * 150))
        termios.tcdrain(port.fd)
        termios.tcflush(port.fd, termios.TCIOFLUSH)
        import socket
        control = socket.socket(socket.AF_UNIX)
        control.connect(os.environ["OLEDSIM_DIR"] + "/control.sock")
        control.send(b'{"do": "devices"}\\n')
        print(control.makefile().readline(), end="")
    """))
    assert json.loads(reply)["devices"][0]["bytes_to_device"] == 197 * 150


def test_an_immediate_reopen_meets_no_lock_and_no_stale_reply(user):
    assert user.output(python("""
        import select
        for round in range(200):
            port = os.open(PORT, os.O_RDWR | os.O_NOCTTY)
            fcntl.ioctl(port, termios.TIOCEXCL)
            assert not select.select([port], [], [], 0)[0], round
            os.write(port, bytes(197))
            os.close(port)
        print("clean")
    """), "--timing", "instant") == ["clean"]


def test_a_host_that_reopens_at_once_gets_only_its_own_reply(user):
    assert user.output(python("""
        for round in range(100):
            for level in 20, 40:
                with open(PORT, "r+b", buffering=0) as port:
                    port.write(bytes([9, level, *bytes(194), 9 + level]))
                    assert level == 20 or port.read(2) == bytes([0, 49]), round
        print("clean")
    """), "--timing", "instant", "--strict") == ["clean"]


def test_a_running_host_sees_unplug_and_plug(user, mode):
    lines = user.output([*python(OPEN, """
        from serial.tools import list_ports
        def listed():
            return any(p.device == PORT for p in list_ports.comports())
        subprocess.run([sys.argv[1], "ctl", "unplug"], check=True, capture_output=True)
        for attempt in port.flush, lambda: port.cts, lambda: open(PORT, "wb"):
            try:
                attempt()
            except (OSError, termios.error) as error:
                print(errno.errorcode[error.args[0]])
        until(lambda: PORT[5:] not in os.listdir("/dev") + os.listdir("/sys/class/tty"))
        subprocess.run([sys.argv[1], "ctl", "plug"], check=True, capture_output=True)
        port = serial.Serial(PORT, 1000000)
        until(listed)
    """, EXCHANGE), user.program])
    assert lines == ["EIO", "EIO", "ENOENT", "001d"]


def test_arguments_streams_and_status_pass_through(user):
    result = user.exec(["sh", "-c", 'cat; printf "[%s]" "$@"; echo oops >&2; exit 7', "sh",
                        "a b", "$HOME", "--strict", "--", ""], "--trace", "-", input="typed\n")
    assert (result.returncode, result.stdout) == (7, "typed\n[a b][$HOME][--strict][--][]")
    assert "oops\n" in result.stderr


def test_the_program_gets_no_descriptor_or_signal_mask_of_ours(user):
    lines = user.output(["sh", "-c", "ls /proc/$$/fd; grep -E 'SigBlk|SigIgn' /proc/self/status"],
                        wrapper=["env", "--default-signal", "--ignore-signal=HUP"])
    blocked, ignored = (int(line.split()[1], 16) for line in lines[-2:])
    assert lines[:-2] == ["0", "1", "2"] and blocked == 0
    assert ignored & 0x7FFFFFFF == 1  # SIGHUP; those above 31 are the C library's own


@pytest.mark.parametrize("command, status", [
    (["no-such-program"], 127), (["/etc/passwd"], 126), (["sh", "-c", "kill -KILL $$"], 137)])
def test_failures_give_a_shells_status(user, command, status):
    result = user.exec(command)
    assert result.returncode == status
    assert status == 137 or f"{command[0]}: cannot run it" in result.stderr
    assert os.listdir(user.temporary) == []


COUNT_INTERRUPTS = python("""
    wanted = {signal.SIGINT, signal.SIGTERM}
    signal.pthread_sigmask(signal.SIG_BLOCK, wanted)
    print("waiting", os.isatty(0), flush=True)
    while signal.sigwait(wanted) == signal.SIGINT:
        print("interrupt", flush=True)
""", OPEN, EXCHANGE, "sys.exit(5)")


@pytest.mark.parametrize("send", [os.kill, os.killpg])
def test_a_signal_reaches_the_program_once(user, send):
    process = user.start("exec", "optimus", "--headless", "--", *COUNT_INTERRUPTS,
                         start_new_session=True)
    assert process.stdout.readline() == "waiting False\n"
    send(process.pid, signal.SIGINT)
    assert process.stdout.readline() == "interrupt\n"
    process.terminate()
    assert process.stdout.read() == "001d\n"  # the devices outlast the signal
    assert process.wait(PATIENCE) == 5


def test_the_program_has_the_terminal(user):
    master, slave = os.openpty()
    process = user.start("exec", "optimus", "--headless", "--", *COUNT_INTERRUPTS,
                         wrapper=["setsid", "--ctty"], stdin=slave)
    assert process.stdout.readline() == "waiting True\n"
    os.write(master, b"\x03")
    assert process.stdout.readline() == "interrupt\n"
    process.terminate()
    assert process.stdout.read() == "001d\n"
    os.close(master)
    os.close(slave)


@pytest.mark.parametrize("kill", [None, os.kill, os.killpg])
def test_nothing_outlives_it(user, kill):
    process = user.start("exec", "optimus", "--headless", "--", *python(LEAVE_A_DAEMON, "input()"),
                         start_new_session=True)
    pids = process.stdout.readline().split()[1:]
    assert len(pids) == 2 and not any(map(is_gone, pids))
    if kill:
        kill(process.pid, signal.SIGKILL)
        wait_for(lambda: not os.listdir(user.temporary), "the folders to be removed")
    else:
        process.communicate("\n", timeout=PATIENCE)
    assert all(map(is_gone, pids)) and os.listdir(user.temporary) == []


@needs_window
@pytest.mark.parametrize("ending, status", [("program", 5), ("window", 6)])
def test_the_window_and_the_program_end_together(folder, ending, status):
    host = python(OPEN, EXCHANGE, """
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(6))
        print("waiting", flush=True)
        input()
        sys.exit(5)
    """)
    with contextlib.closing(Display()) as screen, subprocess.Popen(
            [OLEDSIM, "exec", "optimus", "--dir", folder / "ports", "--", *host], text=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=screen.environment) as process:
        assert [process.stdout.readline() for _ in range(2)] == ["001d\n", "waiting\n"]
        control = Control(folder / "ports")
        window = Window(screen, SimpleNamespace(do=control.ask))
        if ending == "window":
            window.close()
        else:
            print(file=process.stdin, flush=True)
        assert process.wait(PATIENCE) == status and process.stdout.read() == ""
        window.connection.close()
        control.close()


@pytest.mark.parametrize("options, ending, status", [
    ([], "exit 0", 0), (["--strict"], "exit 0", 1), (["--strict"], "exit 4", 4)])
def test_a_programs_last_bytes_are_delivered_and_diagnosed(user, options, ending, status):
    script = f'{{ head -c 19700 /dev/zero; printf "%197s"; }} >$OLEDSIM_PORT_OPTIMUS; {ending}'
    result = user.exec(["sh", "-c", script], *options)
    assert result.returncode == status and "bad-checksum" in result.stderr


def test_half_a_command_is_diagnosed_even_during_start_up(user):
    result = user.exec(["sh", "-c", "printf '+V0' >$OLEDSIM_PORT_CL04FL"], rig="cl04fl")
    assert "frame-timeout" in result.stderr


def test_it_joins_a_running_simulator_again_and_again(user, mode):
    simulator = user.start("run", "optimus", "--headless", "--dir", "ports")
    assert "ready\n" in iter(simulator.stdout.readline, "")
    join = ["exec", "--dir", "ports", "--strict", "--"]
    careless = user.run(*join, *python(OPEN, "port.write(b'x' * 197)"))
    assert careless.returncode == 1 and "bad-checksum" in careless.stderr
    careful = user.run(*join, *python(OPEN, EXCHANGE, """
        from serial.tools import list_ports
        print(*[p.vid for p in list_ports.comports() if p.device == PORT])
    """))
    assert (careful.returncode, careful.stdout) == (0, f"001d\n{0x067B}\n")
    assert "bad-checksum" not in careful.stderr and simulator.poll() is None


@pytest.mark.parametrize("arguments, told", [
    (["optimus"], "put -- before"),
    (["optimus", "--"], "put -- before"),
    (["optimus", "cl04fl", "--", "true"], "one RIG"),
    (["--dir", "nowhere", "--", "true"], "no simulator is running"),
    (["--dir", "nowhere", "--timing", "instant", "--", "true"], "--timing cannot change"),
    (["no-such-rig.json", "--", "true"], "no-such-rig.json"),
])
def test_bad_usage_is_refused(folder, arguments, told):
    result = oledsim("exec", *arguments, cwd=folder)
    assert (result.returncode, result.stdout) == (2, "") and told in result.stderr


@plain_build_only
def test_a_missing_part_is_named(program, folder):
    shutil.copytree(program.parent, folder / "copy")
    (folder / "copy/sim/system/exec/launcher").chmod(0o644)
    result = subprocess.run([folder / "copy/oledsim", "exec", "optimus", "--", "true"],
                            capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode == 2 and "launcher: cannot use this part" in result.stderr


@needs_namespaces
@pytest.mark.parametrize("plant, refused", [("ln -s /tmp/theirs", True), ("mkdir -m 777", False)])
def test_the_default_folder_in_tmp_must_be_our_own(user, plant, refused):
    # In a /tmp of its own, so that it meets no real simulator.
    script = (f'exec 3<"$0"; mount -t tmpfs test /tmp; cd /; mkdir /tmp/theirs; '
              f'{plant} /tmp/oledsim-0; exec /proc/self/fd/3 "$@"')
    process = user.start("run", "optimus", "--headless", wrapper=[
        "env", "-u", "OLEDSIM_DIR", "-u", "XDG_RUNTIME_DIR", "unshare", "--map-root-user",
        "--mount", "sh", "-ec", script])
    if refused:
        assert process.wait(PATIENCE) == 2 and "not your own folder" in process.stderr.read()
    else:
        assert process.stdout.readline() == "optimus /tmp/oledsim-0/optimus\n"
        assert os.stat(f"/proc/{process.pid}/root/tmp/oledsim-0").st_mode & 0o777 == 0o700
