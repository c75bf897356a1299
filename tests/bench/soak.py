"""Many hosts and control clients come and go; the simulator must end as it began."""
import os
import time

from harness import Control, rig, step
from measuring import NKK, Row, memory_mib, running

ROUNDS = 10000


def come_and_go(simulator, rounds):
    for round in range(rounds):
        port = os.open(simulator.dir / "cl04fl", os.O_RDWR | os.O_NOCTTY)
        os.write(port, b"\x26\x15")
        if round % 2:
            os.read(port, 1)
        os.close(port)
        client = Control(simulator.dir)
        client.send([step("wait", for_="1h"), step("subscribe"), step("devices")][round % 3])
        client.socket.send(b'{"do": "half a req')
        client.close()
    time.sleep(1)
    pid = simulator.process.pid
    return len(os.listdir(f"/proc/{pid}/fd")), memory_mib(pid, "VmRSS")


def soak(folder):
    with running(folder, rig(NKK)) as simulator:
        first_files, first_memory = come_and_go(simulator, ROUNDS)
        files, memory = come_and_go(simulator, ROUNDS)
    yield Row("10,000 more reconnects and dropped clients",
              f"{files} descriptors, {memory:.1f} MiB", f"{first_files}, {first_memory:.1f} MiB",
              "no growth", files == first_files and memory - first_memory < 0.25)


BENCHMARKS = [soak]
