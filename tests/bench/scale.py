"""Benchmarks of virtual time, and of growth with the work."""
import os
import re
import time
from statistics import median

from harness import ROOT, rig, step, write_json
from measuring import NKK, Row, cost_of_test, memory_mib, running, scheduling


def looping_steps(device, images):
    """Stores images, and restarts into a loop over them at 40 frames a second, reports off."""
    texts = [f"28 56 '{n:04X}' '{n:04X}'*6144" for n in range(1, images + 1)]
    texts += [f"'*V' '0001' '0000' '0000' '{images:04X}' '01' '19'",
              f"'*V' '{images:04X}' '0000' '0000' '0000' '00' '00'",
              "'*V' '0000' '55' 'A0' '0001' '0002' '00' '00'"]
    steps = []
    for text in texts:
        steps += [step("send", device=device, bytes=text), step("wait", for_="3s")]
    return [*steps, step("send", device=device, bytes="24")]


def virtual_day(folder):
    # A loop that had stopped would be quick too, so it must still move at the end.
    still_moving = [step("expect_state", screen="cl04fl.1", address=n, within="1s")
                    for n in (20, 40, 1)]
    steps = [*looping_steps("cl04fl", 40), step("wait", for_="24h"), *still_moving]
    took, _, _ = cost_of_test(folder, write_json(folder / "day.json", rig(NKK, steps=steps)))
    yield Row("24 hours at 40 frames a second", f"{took:.2f} s ({86400 / took:,.0f}x)",
              "real time", "at least 50,000x", 86400 / took >= 50000)

    steps.append(step("wear", screen="cl04fl.1"))
    worn, _, _ = cost_of_test(folder, write_json(folder / "day.json", rig(NKK, steps=steps)))
    yield Row("The same day, tracking wear", f"{worn:.2f} s ({86400 / worn:,.0f}x)",
              "real time", "at least 10,000x", 86400 / worn >= 10000)


def start_time(folder, state):
    start = time.perf_counter()
    with running(folder, rig(NKK), "--state", folder / state):
        return time.perf_counter() - start


def full_card(folder):
    with running(folder, rig(NKK), "--state", folder / "full") as simulator:
        port = simulator.open("cl04fl")
        for address in range(1, 65536):
            port.write(b"\x28\x56" + b"%04X" % address * 6145)
            assert port.read(2) == b"\x61\x79"
    pairs = [(start_time(folder, "full"), start_time(folder, "blank")) for _ in range(15)]
    full, blank = (median(times) for times in zip(*pairs))
    yield Row("Start with 65,535 images", f"{full * 1000:.0f} ms ({full / blank:.2f}x)",
              f"blank {blank * 1000:.0f} ms", "at most 1.5x", full / blank <= 1.5)

    with running(folder, rig(NKK), "--state", folder / "full") as simulator:
        at_start = memory_mib(simulator.process.pid)
        simulator.do("pause")
        simulator.do("send", bytes="2E 71 '0001' 'FFFF' '19' '01'")
        simulator.do("wait", for_="27m")
        assert simulator.do("state", screen="cl04fl.1")["address"] > 64000
        simulator.do("wait", for_="3m")
        peak = memory_mib(simulator.process.pid)
    yield Row("Memory after showing them all", f"{peak:.1f} MiB", f"at start {at_start:.1f} MiB",
              "under 48 MiB", peak < 48)


def growth(measure, small, large):
    """For ten times the work."""
    time_ratio, memory_ratio = large[0] / small[0], large[1] / small[1]
    return Row(measure, f"{large[0]:.2f} s ({time_ratio:.1f}x), {large[1]:.0f} MiB "
               f"({memory_ratio:.1f}x)", f"{small[0]:.2f} s, {small[1]:.0f} MiB",
               "at most 10x", time_ratio <= 10 and memory_ratio <= 10)


def many_devices(folder):
    def cost(count):
        devices = [{"id": f"d{n}", "type": "optimus"} for n in range(count)]
        steps = [s for n in range(count) for s in (step("press", key=f"d{n}.1"),
                                                   step("wait", for_="37us"))]
        last = f"d{count - 1}"
        steps += [step("wait", for_="5m"), step("expect", device=last, bytes="0101*100")]
        scenario = rig(*devices, steps=steps, timing="wire")
        return cost_of_test(folder, write_json(folder / "many.json", scenario))

    yield growth("250 busy devices against 25, virtual", cost(25), cost(250))


def many_ports(folder):
    def cost(count):
        devices = [{"id": f"d{n}", "type": "cy7151"} for n in range(count)]
        with running(folder, rig(*devices)) as simulator:
            ports = [os.open(simulator.dir / f"d{n}", os.O_RDWR | os.O_NOCTTY)
                     for n in range(count)]
            before = scheduling(simulator.process.pid)[0]
            for _ in range(400):
                for port in ports:
                    os.write(port, b"\x1b\x01\xfeT")
                for port in ports:
                    assert os.read(port, 4) == b"\x1b\x00\xff0"
            cost = scheduling(simulator.process.pid)[0] - before, memory_mib(simulator.process.pid)
            for port in ports:
                os.close(port)
        return cost

    yield growth("250 busy ports against 25, CPU time", cost(25), cost(250))


def many_steps(folder):
    def cost(count):
        pair = [step("send", bytes="1B 01 FE 'T'"), step("expect", bytes="1B 00 FF '0'")]
        scenario = rig("cy7151", steps=pair * (count // 2), timing="wire")
        return cost_of_test(folder, write_json(folder / "long.json", scenario))

    yield growth("100,000 steps against 10,000", cost(10000), cost(100000))


def conformance(folder):
    took, _, output = cost_of_test(folder, ROOT / "scenarios/conformance")
    covered = float(re.search(r"([\d.]+) ?s of virtual", output)[1])
    yield Row("Conformance suite", f"{took:.2f} s ({covered / took:,.0f}x)",
              f"covers {covered:,.0f} s", "at least 1,000x", covered / took >= 1000)


BENCHMARKS = [virtual_day, full_card, many_devices, many_ports, many_steps, conformance]
