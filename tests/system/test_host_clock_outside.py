"""Hosts on the virtual clock that wait for something outside the simulation."""
import contextlib
import socket
import threading
import time

import pytest

from clocks import OPEN_PORT, fails, passes, prints
from hosting import python


@pytest.fixture(params=["tcp", "unix"])
def slow_server(request, folder):
    """Python that connects `line` to a server outside, which answers after a real moment."""
    family, address = ((socket.AF_INET, ("127.0.0.1", 0)) if request.param == "tcp"
                       else (socket.AF_UNIX, str(folder / "server")))
    listener = socket.socket(family)
    listener.bind(address)
    listener.listen()
    listener.settimeout(60)

    def serve():
        with listener, listener.accept()[0] as client:
            time.sleep(0.2)
            with contextlib.suppress(ConnectionError):
                client.sendall(b"hello")
                while client.recv(64):
                    pass

    connect = (f"import socket\nline = socket.socket({int(family)})\n"
               f"line.connect({listener.getsockname()!r})")
    server = threading.Thread(target=serve)
    server.start()
    yield connect
    server.join()


@pytest.mark.parametrize("receive", [
    "print(line.recv(9))",
    "line.settimeout(50); print(line.recv(9))",
    "import select; poller = select.epoll(); poller.register(line, select.EPOLLIN)\n"
    "print(poller.poll(50) and line.recv(9))",
    "line.setblocking(False)\nfor _ in range(1000):\n"
    "    try: print(line.recv(9)); break\n    except BlockingIOError: time.sleep(0.05)"],
    ids=["blocking", "poll", "epoll", "sleeping"])
def test_a_wait_for_a_server_is_not_cut_short(play, slow_server, receive):
    passes(play(prints(python(slow_server, receive), "b'hello'", within="55s")))


def test_a_wait_for_the_outside_still_times_out_and_is_named(play):
    host = python("""\
        import socket
        listener = socket.create_server(("127.0.0.1", 0))
        listener.accept()""")
    fails(play(prints(host, "never", within="550ms")), "no faster than the wall clock",
          "waits in accept4 on socket (outside)")


POLLING = """\
import subprocess, threading
line.setblocking(False)
heard = []
def look():
    try:
        heard.append(line.recv(9))
    except BlockingIOError:
        pass
while not heard and took() < 50:
    %s
print(*heard)
"""


@pytest.mark.parametrize("turn", [
    "look(); port.write(POLL); port.read(4); time.sleep(0.1)",
    "look(); line.send(b'?'); time.sleep(0.001); time.sleep(0.1)",
    "look(); subprocess.run(['sleep', '0.1'])",
    "threading.Thread(target=look).start(); time.sleep(0.1)"],
    ids=["exchange", "request", "child", "thread"])
def test_a_main_loop_that_polls_a_server_is_not_cut_short(play, slow_server, turn):
    passes(play(prints(python(OPEN_PORT, slow_server, POLLING % turn), "b'hello'", within="55s")))


@pytest.mark.parametrize("then", ["line.recv(9)", "line.close(); other = open('/dev/null')"],
                         ids=["answered", "closed"])
def test_time_jumps_again_once_a_poll_is_over(play, slow_server, then):
    poll = "import select; select.select([line], [], [], 0)"
    host = python(slow_server, poll, then, "time.sleep(3000); print('slept')")
    passes(play(prints(host, "slept")))


def test_a_poll_is_named_and_then_forgotten(play):
    host = python("""\
        import select, socket
        listener = socket.create_server(("127.0.0.1", 0))
        select.select([listener], [], [], 0)
        time.sleep(0.001)
        time.sleep(3000)
        print("slept")""")
    result = play(prints(host, "slept"))
    passes(result)
    assert "has polled for news on socket (outside)" in result.stdout
