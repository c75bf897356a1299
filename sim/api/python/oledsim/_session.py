"""An open rig, and whose time it lives in.

Time jumps while one thread uses it, and that thread's sleeps count too. Several threads wait for
each other in ways that cannot be seen from here, so with a port open the rig is then "live": it
follows the wall clock.
"""
import json
import threading
import weakref
from collections.abc import Callable
from ctypes import byref, c_char_p, c_size_t
from threading import active_count, get_ident
from time import monotonic_ns, sleep
from typing import Any, NoReturn, Protocol

from ._library import CheckFailed, Handle, is_users_fault, lib
from ._sleeps import SleepMeter
from ._threads import can_reach

__tracebackhide__ = is_users_fault

SECOND = 1_000_000_000
SHORTEST_SLEEP = 100_000
PATIENCE = "20ms"  # how long Ctrl-C may have to wait
LIVE_POLL = 0.001
FEWEST_LOOKS = 10  # before silence means that a driver is stuck
ALL = c_size_t(-1).value


class OpenPort(Protocol):
    def hang_up(self) -> None: ...


class Session:
    def __init__(self, stuck_after: float) -> None:
        self.handle = Handle()
        self.close = weakref.finalize(self, self.handle.close)
        self.handle.set("patience", PATIENCE)
        self.handle.set("background", "yes")
        self.handle.set("keep", "yes")
        self.any_device = b""
        self.ports: list[OpenPort] = []
        self.has_programs = False
        self.paused, self.speed = False, 1.0

        self.owner = get_ident()
        self.known_threads = weakref.WeakSet(threading.enumerate())
        self.guests: set[threading.Thread] = set()
        self.live = False
        self.thread_count = 0  # at the last look for guests

        self.meter = SleepMeter()
        self.entered_at = self.left_at = monotonic_ns()
        self.time_left_at = 0

        self.stuck_after = stuck_after
        self.news = 0  # goes up when a byte is read or a step acts
        self.silence = (-1, 0, 0)  # after which news, since when, and how many looks
        self.failure: str | None = None

    # Every call that a user makes stands between these two.

    def enter(self) -> None:
        if get_ident() != self.owner:
            self.guests.add(threading.current_thread())
            self.choose_clock()
            return
        self.entered_at = now = monotonic_ns()
        if now - self.left_at > SHORTEST_SLEEP:
            self.count_sleep(now - self.left_at)
        self.thread_count = active_count()
        if self.live or self.thread_count > 1:
            self.choose_clock()

    def leave(self) -> None:
        if get_ident() != self.owner:
            return
        if monotonic_ns() - self.entered_at > SHORTEST_SLEEP:
            self.meter.take()  # what it slept in here has been dealt with
        if self.has_programs:
            self.time_left_at = self.handle.now()
        self.left_at = monotonic_ns()

    def is_undisturbed(self) -> bool:
        """Whether enter() would have nothing to do, and leave() only `left_at` to set."""
        return (monotonic_ns() - self.left_at <= SHORTEST_SLEEP and get_ident() == self.owner
                and not (self.guests or self.has_programs) and active_count() == self.thread_count)

    def count_sleep(self, gap: int) -> None:
        asleep = min(self.meter.take(), gap)
        if not asleep or self.live or self.paused or not (self.ports or self.has_programs):
            return
        if self.has_programs:  # the clock may have run meanwhile
            self.wait(0)
            asleep -= self.handle.now() - self.time_left_at
        if asleep > 0 and (self.speed == 1 or not self.has_programs):
            self.wait(asleep)

    def choose_clock(self) -> None:
        with self.handle.lock:
            for thread in threading.enumerate() if self.ports else ():
                if thread not in self.known_threads:
                    self.known_threads.add(thread)
                    if can_reach(thread, self):
                        self.guests.add(thread)
            self.guests -= {guest for guest in list(self.guests) if not guest.is_alive()}
            live = bool(self.guests and self.ports)
            if live != self.live and self.handle.pointer:
                self.handle.set("clock", "wall" if live else "virtual")
                self.handle.set("patience", "0s" if live else PATIENCE)
                self.live = live

    def give_way(self) -> None:
        """Between two tries at a call that is busy."""
        if self.live or self.guests:
            sleep(LIVE_POLL)

    def wait(self, length: int, device: bytes | None = None, size: int = ALL,
             give_up: Callable[[], bool] = lambda: False) -> None:
        """For that long, or until `size` bytes are unread."""
        handle, count = self.handle, c_size_t()
        end = handle.now() + length
        # Only the owner may move a paused clock, or a reader would run away with it.
        drives = get_ident() == self.owner or not self.live
        while True:
            left = max(end - handle.now(), 0)
            with handle.lock:
                if not handle.pointer:  # closed by another thread; the caller's next call says so
                    return
                done = handle.call(lib.oledsim_read, device or self.any_device, None, size,
                                   left if drives else 0, byref(count))
            if count.value >= size or not left or (done and drives) or give_up():
                return
            self.give_way()

    def play(self, function: Any, *arguments: Any, replies: bool = False) -> dict[str, Any]:
        """Sees a call that plays steps to its end."""
        handle, reply = self.handle, c_char_p()
        arguments += (byref(reply),) * replies
        try:
            while True:
                with handle.lock:
                    if handle.call(function, *arguments):
                        return dict(json.loads(reply.value or "{}"))
                function, arguments = lib.oledsim_resume, (byref(reply),)
                self.give_way()
        except BaseException:
            with handle.lock:
                lib.oledsim_abandon(handle.pointer)
            raise

    def fail(self, reason: str) -> NoReturn:
        """The verdict hears of it too, since a driver may swallow the exception."""
        self.failure = self.failure or reason
        raise CheckFailed(reason)

    def note_silence(self, port: str) -> None:
        """A look at a port found nothing new. A reader thread may do that for ever."""
        if get_ident() != self.owner:
            return
        news, since, looks = self.silence
        if news != self.news:
            since, looks = monotonic_ns(), 0
        self.silence = (self.news, since, looks + 1)
        if looks >= FEWEST_LOOKS and monotonic_ns() - since > self.stuck_after * SECOND:
            self.fail(f"{port}: the driver has waited {self.stuck_after:g} s of real time for "
                      "bytes that do not come; give it a time-out, or raise stuck_after")
