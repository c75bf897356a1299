"""Measures how long a thread has slept, whatever it slept in.

Time spent computing, or waiting for a processor, is left out. So a driver that never sleeps runs
the same way every time, however busy the machine.
"""
import resource
import time


def queueing_time() -> int:
    try:
        with open("/proc/thread-self/schedstat", "rb", buffering=0) as file:
            return int(file.read(100).split()[1])
    except OSError:
        return 0


def reading() -> tuple[int, int]:
    """How often this thread has gone to sleep, and a clock that runs only while it sleeps."""
    queued = queueing_time()
    while True:
        idle = time.monotonic_ns() - time.thread_time_ns()
        before, queued = queued, queueing_time()
        if queued == before:
            return resource.getrusage(resource.RUSAGE_THREAD).ru_nvcsw, idle - queued


class SleepMeter:
    def __init__(self) -> None:
        self.last = reading()

    def take(self) -> int:
        """Nanoseconds asleep since the last call."""
        before, self.last = self.last, reading()
        return max(self.last[1] - before[1], 0) if self.last[0] != before[0] else 0
