"""Usage: dimmer.py plain|threads|asyncio IDLE_SECONDS. See tests/system/clocks.py."""
import os
import queue
import sys
import threading
import time

import serial

port = serial.Serial(os.environ["OLEDSIM_PORT_BUS"], 115200, timeout=2)
HEADER = b"\x1b\x01\xfe"


class Dimmer:
    def __init__(self):
        self.lit, self.used = True, time.monotonic()
        print("ready", int(time.time()), flush=True)

    def order(self, reply):
        """The command that a reply to a poll calls for, if any."""
        if reply == b"\x1b\x00\xff1":
            self.used = time.monotonic()
        wanted = time.monotonic() - self.used < int(sys.argv[2])
        changed, self.lit = wanted != self.lit, wanted
        return b"d%d" % wanted if changed else None


def poll(dimmer, read):
    port.write(HEADER + b"T")
    if order := dimmer.order(read(4)):
        port.write(HEADER + order)
        read(5)


def plain(dimmer):
    while True:
        poll(dimmer, port.read)
        time.sleep(1)


def threads(dimmer):
    received, due = queue.Queue(), threading.Event()

    def listen():
        while True:
            for byte in port.read(1):
                received.put(byte)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        poll(dimmer, lambda size: bytes(received.get(timeout=2) for _ in range(size)))
        threading.Timer(1, due.set).start()
        assert due.wait(2)
        due.clear()


async def coroutine(dimmer, asyncio):
    reader = asyncio.StreamReader()
    asyncio.get_running_loop().add_reader(
        port.fileno(), lambda: reader.feed_data(os.read(port.fileno(), 64)))

    async def ask(request, size):
        port.write(HEADER + request)
        return await asyncio.wait_for(reader.readexactly(size), 2)

    while True:
        if order := dimmer.order(await ask(b"T", 4)):
            await ask(order, 5)
        await asyncio.sleep(1)


def event_loop(dimmer):
    import asyncio  # here, because it takes longer to load than the others take to start
    asyncio.run(coroutine(dimmer, asyncio))


{"plain": plain, "threads": threads, "asyncio": event_loop}[sys.argv[1]](Dimmer())
