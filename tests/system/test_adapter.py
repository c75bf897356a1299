"""What a port answers under exec. The expected values are from Linux's usb-serial and ftdi_sio."""
import json
import os

import pytest

from harness import SHARED, needs_shared, plain_build_only, rig, step, write_json
from hosting import PYTHON, python

# `ask` does a step, under exec. At 115,200 baud, 576 bytes take 50 ms.
HOST = """
    import json, select, socket, threading
    PORT = os.environ["OLEDSIM_PORT_CY7151"]
    PICTURE = b"\\x1b\\x01\\xfeG3000S" + bytes(12288)
    def ask(do, **fields):
        with socket.socket(socket.AF_UNIX) as control:
            control.connect(os.environ["OLEDSIM_DIR"] + "/control.sock")
            control.send(json.dumps({"do": do, **fields}).encode() + b"\\n")
            return json.loads(control.makefile().readline())
    def arrived():
        return ask("devices")["devices"][0]["bytes_to_device"]
    def timed(call, *arguments):
        start = time.monotonic()
        result = attempt(call, *arguments)
        return f"{result} after {round((time.monotonic() - start) * 1000)}"
    def connect(flags=0):
        return os.open(PORT, os.O_RDWR | os.O_NOCTTY | flags)
    def number(request, file=None):
        return struct.unpack("i", fcntl.ioctl(file or port, request, bytes(4)))[0]
    def attempt(call, *arguments):
        try:
            return call(*arguments)
        except (OSError, termios.error) as error:
            return errno.errorcode[error.args[0]]
    def apart(call, *arguments):
        results = []
        thread = threading.Thread(target=lambda: results.append(attempt(call, *arguments)))
        thread.start()
        return lambda wait=0.1: (thread.join(wait), *results, "waiting")[1]
    def change(field, bits, when=termios.TCSANOW):
        mode = termios.tcgetattr(port)
        mode[field] |= bits
        termios.tcsetattr(port, when, mode)
    def identify():
        os.write(port, b"\\x1b\\x01\\xfeI")
        reply = b""
        while len(reply) < 14:
            reply += os.read(port, 14)
        return reply[3:].decode()
    port = connect()
"""
IDENTITY = "CY-1021V1.0"


@pytest.fixture
def prints(user):
    return lambda *parts, options=("--strict",): user.output(python(HOST, *parts), *options,
                                                             rig="cy7151")


@pytest.fixture
def timed(play, folder):
    """What a host prints on the virtual clock, where no figure depends on the machine's speed."""
    def timed(*parts, steps=()):
        host = python("sys.stdout = open('printed', 'w')", HOST, *parts)
        result = play(rig("cy7151", timing="wire", host_clock="virtual", steps=[
            step("spawn", command=host), *steps, step("expect_exit")]))
        assert result.returncode == 0, result.stdout + result.stderr
        return (folder / "printed").read_text().splitlines()
    return timed


def test_the_queue_holds_4096_bytes_and_empties_with_the_line(timed):
    assert timed("""
        os.set_blocking(port, False)
        def state():
            print(number(termios.TIOCOUTQ), bool(select.select([], [port], [], 0)[1]),
                  number(termios.TIOCSERGETLSR))
        state()
        for start, end in (0, 255), (255, 256), (256, 9000), (4096, 9000):
            print(attempt(os.write, port, PICTURE[start:end]))
            state()
        for seconds in 0.05001, 0.3, 0.05:
            time.sleep(seconds)
            state()
    """) == ["0 True 1", "255", "255 True 0", "1", "256 False 0", "3840", "4096 False 0", "EAGAIN",
             "4096 False 0", "3520 False 0", "64 True 0", "0 True 1"]


@pytest.mark.parametrize("prepare", ["", "change(1, termios.OPOST)"])
def test_a_blocking_write_returns_when_the_rest_fits(timed, prepare):
    assert timed(prepare, """
        print(timed(os.write, port, PICTURE[:4096 + 576]), number(termios.TIOCOUTQ))
    """) == ["4672 after 50 4096"]


def test_a_long_write_leaves_no_gap_and_poll_wakes_near_its_end(timed):
    assert timed("""
        print(timed(os.write, port, PICTURE))
        print(timed(lambda: len(select.select([], [port], [])[1])), number(termios.TIOCOUTQ))
    """) == ["12297 after 712", "1 after 333 255"]


def test_a_signal_cuts_a_write_short(timed):
    assert timed("""
        signal.signal(signal.SIGALRM, lambda *_: None)
        signal.setitimer(signal.ITIMER_REAL, 0.05)
        print(timed(os.write, port, PICTURE), timed(termios.tcdrain, port))
    """) == ["4672 after 50 None after 356"]


def test_calls_wait_for_the_line(timed):
    assert timed("""
        for call in (termios.tcdrain, lambda _: change(0, 0, termios.TCSADRAIN),
                     lambda _: termios.tcsendbreak(port, 0), lambda _: os.close(os.dup(port)),
                     lambda _: os.close(connect()), os.close, lambda _: os.dup2(0, port)):
            os.write(port, PICTURE[:576])
            print(timed(call, port).split()[-1])
            os.close(port) if call != os.close else None
            port = connect()
    """) == ["50", "50", "300", "0", "0", "50", "50"]


def test_a_program_that_leaves_its_port_open_ends_after_the_line(timed):
    assert timed("""
        os.close(port)
        for writer in ([sys.executable, "-Sc",
                        "import os, sys; os.write(os.open(sys.argv[1], 1), bytes(576))"],
                       ["bash", "-c", "printf %576s >$0"]):
            print(timed(subprocess.call, writer + [PORT]))
    """) == ["0 after 50"] * 2


def test_a_c_stream_is_held_back_too(prints):
    assert prints("""
        import ctypes
        c = ctypes.CDLL(None)
        c.fdopen.restype = ctypes.c_void_p
        stream = ctypes.c_void_p(c.fdopen(port, b"w"))
        c.fwrite(PICTURE, 1, len(PICTURE), stream)
        c.fflush(stream)
        print(number(termios.TIOCOUTQ) <= 4096, os.read(port, 1))
    """) == [r"True b'\x1b'"]


def test_on_a_paused_simulator_only_a_drain_waits(prints):
    assert prints("""
        import serial
        os.close(port)
        ask("pause")
        for _ in range(2):
            with serial.Serial(PORT, 115200) as host:
                host.write(bytes(12000))
        port = connect()
        done = apart(termios.tcdrain, port)
        print(number(termios.TIOCOUTQ), done())
        ask("wait", **{"for": "3s"})
        print(done(60), arrived())
    """, options=()) == ["24000 waiting", "None 24000"]


def test_a_pause_frees_a_write_that_was_waiting(prints):
    assert prints("""
        done = apart(os.write, port, PICTURE)
        until(lambda: number(termios.TIOCOUTQ))
        ask("pause")
        print(done(60))
    """, options=("--speed", "0.001")) == ["12297"]


@needs_shared
@plain_build_only
@pytest.mark.parametrize("name", ["close_and_reopen.py", "one_second_timeout.py"])
def test_the_shared_hosts_pass(user, name):
    user.output([PYTHON, "-c", (SHARED / "cases/hosts" / name).read_text()], "--strict",
                rig="cy7151")


def test_output_is_translated_when_the_host_asks_for_that(prints):
    assert prints("""
        change(1, termios.OPOST | termios.ONLCR)
        os.write(port, b"\\n" * 300)
        termios.tcdrain(port)
        print(arrived())
    """, options=()) == ["600"]


def test_the_driver_keeps_its_settings_until_it_is_unplugged(prints):
    assert prints("""
        import array
        timer = f"/sys/class/tty/{PORT[5:]}/device/latency_timer"
        def serial():
            info = array.array("i", bytes(72))
            fcntl.ioctl(port, termios.TIOCGSERIAL, info)
            return info
        def show():
            counters = struct.unpack("20i", fcntl.ioctl(port, termios.TIOCGICOUNT, bytes(80)))
            print(hex(serial()[4]), open(timer).read().strip(), *counters[4:6])
        show()
        for index, value in (4, 0x2000), (10, 100), (4, 0x2040):  # the last two need root
            info = serial()
            info[index] = value
            print(attempt(fcntl.ioctl, port, termios.TIOCSSERIAL, info))
        identify()
        os.close(port)
        port = connect()
        show()
        ask("unplug"), ask("plug")
        port = connect()
        show()
    """) == ["0x0 16 0 0", "0", "EPERM", "EPERM", "0x2000 1 14 4", "0x0 16 0 0"]


def test_modem_lines_follow_b0_and_each_open(prints):
    assert prints("""
        def set_baud(baud):
            mode = termios.tcgetattr(port)
            termios.tcsetattr(port, termios.TCSANOW, [*mode[:4], baud, baud, mode[6]])
        for action in (lambda: set_baud(termios.B0), lambda: set_baud(termios.B115200),
                       lambda: fcntl.ioctl(port, termios.TIOCMSET, struct.pack("i", 4)), connect):
            action()
            print(number(termios.TIOCMGET) & 6)
        set_baud(termios.B4000000)
        change(2, 0)
        print(termios.tcgetattr(port)[5] == termios.B9600)
    """) == ["0", "6", "4", "6", "True"]


def test_the_oldest_termio_calls_carry_parity_too(user):
    result = user.exec(python(HOST, """
        fields = list(struct.unpack("4H9Bx", fcntl.ioctl(port, termios.TCGETA, bytes(18))))
        fields[2] |= termios.PARENB
        fcntl.ioctl(port, termios.TCSETA, struct.pack("4H9Bx", *fields))
        os.write(port, b"x")
    """), rig="cy7151")
    assert "set to 115200 8E1" in result.stderr and "port-unchecked" not in result.stderr


def test_bytes_written_in_a_break_are_lost(user):
    result = user.exec(python(HOST, """
        fcntl.ioctl(port, 0x5427)  # TIOCSBRK
        os.write(port, b"\\x1b\\x01\\xfeT")
        fcntl.ioctl(port, 0x5428)
        print(identify())
    """), "--strict", rig="cy7151")
    assert (result.returncode, result.stdout) == (1, IDENTITY + "\n")
    assert "in a break" in result.stderr


def test_an_unplug_ends_every_wait(timed):
    assert timed("""
        waits = [apart(fcntl.ioctl, port, termios.TIOCMIWAIT, termios.TIOCM_CTS),
                 apart(os.write, port, PICTURE)]
        until(lambda: number(termios.TIOCOUTQ))
        waits.append(apart(termios.tcdrain, port))
        print(*(done(0.01) for done in waits))
        lines, written, drained = (done(60) for done in waits)
        print(lines, 4096 <= written < len(PICTURE), drained)
        print(*(attempt(number, request) for request in (
            termios.TIOCOUTQ, termios.TIOCMGET, termios.TIOCGICOUNT, termios.FIONREAD)))
        print(attempt(os.write, port, b"x"), os.read(port, 1), os.close(port))
    """, steps=[step("wait", for_="100ms"), step("unplug")]) == [
        "waiting waiting waiting", "EIO True EIO", "EIO EIO EIO EIO", "EIO b'' None"]


@pytest.mark.parametrize("call", [
    "fcntl.ioctl(port, termios.TIOCSWINSZ, struct.pack('4H', 24, 80, 0xFFFF, 0xFFFF))",
    "termios.tcsetattr(port, 0, [*termios.tcgetattr(port)[:6], [0] * 6 + [1] + [0xA5] * 25])",
    "termios.tcflow(port, termios.TCOOFF)",
    "fcntl.ioctl(port, termios.TIOCSSOFTCAR, bytes(4))",
    "os.utime(port)",
    "attempt(fcntl.ioctl, port, termios.TIOCSETD, struct.pack('i', 27)); os.close(port); "
    "port = connect()",
])
def test_no_terminal_call_damages_the_port(prints, call):
    assert prints(call, """
        print(identify(), number(termios.TIOCMGET) & 6)
    """) == [IDENTITY + " 6"]


@pytest.mark.skipif(os.geteuid() != 0, reason="only root may hang a terminal up")
@pytest.mark.parametrize("call", [
    "fcntl.ioctl(port, 0x5437)",  # TIOCVHANGUP
    "change(2, termios.CSTOPB); fcntl.ioctl(port, termios.TIOCSLCKTRMIOS, b'\\xff' * 36)",
])
def test_nor_does_one_of_roots(play, call):
    host = python(HOST, f"attempt(exec, {call!r})", """
        os.close(port)
        port = connect()
        print(identify())
    """)
    result = play(rig("cy7151", strict=True, steps=[
        {"do": "spawn", "command": host},
        {"do": "expect_output", "text": IDENTITY, "within": "60s"}]))
    assert result.returncode == 0, result.stdout


def test_it_has_one_name_and_number(prints, mode):
    assert prints("""
        number_ = os.fstat(port).st_rdev
        text = f"{os.major(number_)}:{os.minor(number_)}"
        print(text == "188:" + PORT[11:], os.stat(PORT).st_rdev == number(0x80045432) == number_)
        print({os.ttyname(port), os.readlink(f"/proc/self/fd/{port}"),
               os.path.realpath("/dev/char/" + text)} == {PORT})
        print(open(f"/sys/dev/char/{text}/dev").read() == text + "\\n")
    """) == ["True True", "True", "True"]


LIST = """
    import glob
    def names():
        found = [name for pattern in (
            "/dev/ttyUSB*", "/dev/serial/*/*", "/dev/char/188:*", "/sys/class/tty/ttyUSB*",
            "/sys/dev/char/188:*", "/sys/bus/usb-serial/devices/*", "/sys/bus/usb/devices/250-*",
            "/sys/bus/usb-serial/drivers/*/ttyUSB*", "/run/udev/data/c188:*")
            for name in glob.glob(pattern)]
        return [name for name in found if os.path.exists(name)]
"""


def test_listings_agree_with_a_plug_when_its_step_returns(prints, mode):
    assert prints(LIST, """
        plugged = set(names())
        for _ in range(5):
            ask("unplug")
            print(len(plugged - set(names())), attempt(open, PORT, "w"))
            ask("plug")
            assert set(names()) == plugged
            os.close(connect())
    """) == ["11 ENOENT"] * 5


def test_a_device_that_starts_unplugged_appears_later(user, mode, folder):
    host = python(LIST, """
        before = len(names())
        print("looked", flush=True)
        until(lambda: len(names()) == before + 11)
    """)
    scenario = write_json(folder / "s.json", rig("optimus", steps=[
        {"do": "unplug"}, {"do": "spawn", "command": host},
        {"do": "expect_output", "text": "looked", "within": "60s"}, {"do": "plug"},
        {"do": "expect_exit", "within": "60s"}]))
    result = user.run("test", scenario)
    assert result.returncode == 0, result.stdout


def test_no_link_of_an_adapter_dangles(prints, mode):
    lines = prints("""
        links = {}
        for folder, inner, files in os.walk("/sys/devices/oledsim"):
            for path in (f"{folder}/{name}" for name in inner + files):
                if os.path.islink(path):
                    assert os.path.isdir(path), path
                    links.setdefault(os.path.basename(path), []).append(os.path.realpath(path))
        print(json.dumps([sorted(links["subsystem"]), sorted(links["driver"])]))
        print(*[line.split() for line in open("/proc/tty/drivers") if "ttyUSB" in line][0])
    """)
    assert json.loads(lines[0]) == [
        ["/sys/bus/usb", "/sys/bus/usb", "/sys/bus/usb-serial", "/sys/class/tty"],
        ["/sys/bus/usb-serial/drivers/ftdi_sio", "/sys/bus/usb/drivers/ftdi_sio",
         "/sys/bus/usb/drivers/usb"]]
    assert lines[1] == "usbserial /dev/ttyUSB 188 0-511 serial"


@plain_build_only
@pytest.mark.parametrize("script", [
    'echo /dev/ttyUSB*', 'ls -l /dev | grep ^c', 'find /dev -maxdepth 1 -type c', 'ls -l $P',
    'test -c $P -a -w $P && echo $P', 'cd /dev && stat -c "/dev/%n" ./../dev/ttyUSB* | tr -d .',
    'readlink -e /dev/serial/by-path/*oledsim*', 'ln -s $P mine; stty -F mine >&2 && realpath mine',
    'cd -P /sys/class/tty/${P#/dev/}/device/../..; grep -q 067b idVendor && echo $P',
    'chmod 660 $P && echo $P',
])
def test_a_shell_finds_the_port(user, mode, script):
    lines = user.output(["sh", "-ec", f'P=$OLEDSIM_PORT_OPTIMUS; echo ${{P#/dev/}}; {script}'])
    assert lines[0] in "\n".join(lines[1:])


@pytest.mark.parametrize("baud, status", [(117647, 0), (119000, 1)])
def test_a_baud_may_be_three_percent_off(user, baud, status):
    host = python(HOST, f"import serial; serial.Serial(PORT, {baud}).write(b'\\x1b\\x01\\xfeT')")
    result = user.exec(host, "--strict", rig="cy7151")
    assert result.returncode == status and ("baud-mismatch" in result.stderr) == bool(status)
