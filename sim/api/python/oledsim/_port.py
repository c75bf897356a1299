"""A pyserial port whose other end is a device in this process."""
import io
from ctypes import byref, c_size_t, c_uint64, c_void_p, create_string_buffer
from time import monotonic_ns, sleep
from typing import Any

import serial

from ._library import (BUSY, FAILED, Line, encode, is_users_fault, lib, quick_now, quick_read,
                       quick_write)
from ._session import SECOND, Session

__tracebackhide__ = is_users_fault

QUEUE_SIZE = 4096  # of an adapter's driver; a write waits for room in it
CHUNK_SIZE = 65536
POLL_TIME = 100_000  # what one more look at an unchanged port takes
FOR_EVER = 3600 * SECOND
LONGEST_WAIT = 1000 * 3600


def nanoseconds(seconds: float) -> int:
    return round(min(seconds, LONGEST_WAIT) * SECOND)


class Port(serial.Serial):  # type: ignore[misc]
    is_open: bool = False
    cts = dsr = cd = True
    ri = False

    def __init__(self, session: Session, device: str, baud: int, *values: Any, **settings: Any):
        self._session = session
        self._id = device
        self._device = encode(device)
        self._byte_time = 10 * SECOND // baud
        self._lock = session.handle.lock
        self._pointer = c_void_p(session.handle.pointer)  # good while the port is open
        self._size, self._length = c_size_t(), c_uint64()
        self._chunk = create_string_buffer(CHUNK_SIZE)
        self._count = c_size_t()
        self._count_pointer = byref(self._count)
        self._most_unsent = 0
        self._cancel_read = self._cancel_write = self._gone = False
        self._last_look: tuple[int, ...] = ()
        self._spin_due = 0
        if not values:
            settings.setdefault("baudrate", baud)
        super().__init__(device, *values, **settings)

    def _call(self, function: Any, *arguments: Any) -> bool:
        """Whether it is done, rather than busy."""
        handle = self._session.handle
        with self._lock:
            if not self.is_open:
                raise serial.PortNotOpenError()
            status: int = FAILED if self._gone else function(handle.pointer, self._device,
                                                             *arguments)
            if status == FAILED:
                self._gone = True
                raise serial.SerialException(f"{self._id} was unplugged; plug it in, and open its "
                                             "port again")
            if status and status != BUSY:
                raise handle.error(status)
        return not status

    def _queued(self) -> tuple[int, int]:
        """The bytes that are unread, and unsent."""
        unread, unsent = c_size_t(), c_size_t()
        self._call(lib.oledsim_queued, byref(unread), byref(unsent))
        return unread.value, unsent.value

    def _sharers(self) -> list["Port"]:
        return [port for port in self._session.ports
                if isinstance(port, Port) and port._id == self._id and not port._gone]

    def open(self) -> None:
        if self.is_open:
            raise serial.SerialException("Port is already open.")
        session = self._session
        session.enter()
        try:
            with self._lock:
                for other in self._sharers():
                    other._is_there()
                if any(other.exclusive and self.exclusive for other in self._sharers()):
                    raise serial.SerialException(f"Could not exclusively lock port {self._id}")
                self.is_open, self._gone = True, False
                session.ports.append(self)
                try:
                    self._connect()
                except BaseException:
                    self.hang_up()
                    raise
            self._discard()
            session.choose_clock()
        finally:
            session.leave()

    def _is_there(self) -> bool:
        try:
            self._queued()
        except serial.SerialException:
            return False
        return True

    def _reconfigure_port(self, force_update: bool = False) -> None:
        self._session.enter()
        try:
            self._queued()  # or it would come back from being unplugged
            self._connect()
        finally:
            self._session.leave()

    def _connect(self) -> None:
        if self.xonxoff:
            raise serial.SerialException("xonxoff is not simulated; it would take the bytes 11 and "
                                         "13 out of the device's replies, so leave it off")
        self._length.value = FOR_EVER if self.timeout is None else nanoseconds(self.timeout)
        line = Line(min(self.baudrate, 2**32 - 1), self.bytesize, self.parity.encode(),
                    1 if self.stopbits == 1 else 2)
        self._call(lib.oledsim_connect, byref(line))

    def close(self) -> None:
        """As on Linux, it first waits for what was written to leave."""
        if not self.is_open:
            return
        try:
            if self._session.handle.pointer and not self._session.paused and self._is_there():
                self.flush()
        except serial.SerialException:
            pass  # another thread closed or unplugged it meanwhile
        finally:
            self.hang_up()

    def hang_up(self) -> None:
        session = self._session
        with self._lock:
            if not self.is_open:
                return
            self.is_open = False
            session.ports.remove(self)
            if not self._gone and not self._sharers():
                lib.oledsim_connect(session.handle.pointer, self._device, None)

    def write(self, data: Any) -> int:
        session = self._session
        if type(data) is not bytes:
            data = serial.to_bytes(data)
        size = len(data)
        self._last_look = ()
        if self._most_unsent + size <= QUEUE_SIZE and session.is_undisturbed():
            with self._lock:
                self._size.value = size
                if self.is_open and not self._gone and \
                        not quick_write(self._pointer, self._device, data, self._size):
                    self._most_unsent += size
                    session.left_at = monotonic_ns()
                    return size
        session.enter()
        try:
            if self._most_unsent + size > QUEUE_SIZE:
                return self._write_as_room_comes(data)
            self._call(lib.oledsim_write, data, size)
            self._most_unsent += size
            return size
        finally:
            session.leave()

    def _write_as_room_comes(self, data: bytes) -> int:
        session, timeout, written = self._session, self.write_timeout, 0
        end = session.handle.now() + nanoseconds(LONGEST_WAIT if timeout is None else timeout)
        while True:
            unsent = self._queued()[1]
            part = data[written:written + max(QUEUE_SIZE - unsent, 0)]
            self._call(lib.oledsim_write, part, len(part))
            written += len(part)
            self._most_unsent = unsent = self._queued()[1]
            cancelled, self._cancel_write = self._cancel_write, False
            if written == len(data) or timeout == 0 or cancelled:
                return written
            excess = unsent + min(len(data) - written, QUEUE_SIZE // 2) - QUEUE_SIZE
            left = end - session.handle.now()
            if excess > 0 and left <= 0:
                raise serial.SerialTimeoutException("Write timeout")
            if excess > 0:
                session.wait(min(excess * self._byte_time, left),
                             give_up=lambda: self._cancel_write or not self.is_open)

    def flush(self) -> None:
        self._session.enter()
        try:
            while unsent := self._queued()[1]:
                self._session.wait(unsent * self._byte_time, give_up=lambda: not self.is_open)
        finally:
            self._session.leave()

    def _take(self, size: int) -> bytes:
        with self._lock:
            self._call(lib.oledsim_read, self._chunk, min(size, CHUNK_SIZE), 0, self._count_pointer)
            data: bytes = self._chunk[:self._count.value]  # type: ignore[assignment]
        if data:
            self._session.news += 1
        return data

    def read(self, size: int = 1) -> bytes:
        session, timeout = self._session, self._timeout
        data, start = b"", None
        if timeout != 0 and 0 < size <= CHUNK_SIZE and session.is_undisturbed():
            with self._lock:
                if self.is_open and not self._gone:
                    self._size.value, start = size, quick_now(self._pointer)
                    quick_read(self._pointer, self._device, self._chunk, self._size, self._length,
                               self._count_pointer)
                    data = self._chunk[:self._count.value]  # type: ignore[assignment]
            session.left_at = monotonic_ns()
            if data:
                session.news += 1
            if len(data) == size:
                return data
        session.enter()
        try:
            if size <= 0 or not self.is_open:
                return self._take(0)
            if timeout == 0:
                self._look()
            return self._read_in_turns(size, timeout, data, start)
        finally:
            session.leave()

    def _read_in_turns(self, size: int, timeout: float | None, data: bytes,
                       start: int | None) -> bytes:
        session, unread = self._session, 0

        def give_up() -> bool:
            nonlocal unread
            try:
                before, unread = unread, self._queued()[0]
            except serial.SerialException:
                return True
            session.news += unread != before
            if timeout is None:
                session.note_silence(self._id)
            return self._cancel_read

        end = session.handle.now() if start is None else start
        end += FOR_EVER if timeout is None else nanoseconds(timeout)
        session.wait(max(end - session.handle.now(), 0), self._device, size - len(data), give_up)
        cancelled, self._cancel_read = self._cancel_read, False
        with self._lock:
            while self.is_open and len(data) < size and (part := self._take(size - len(data))):
                data += part
        if timeout is None and len(data) < size and self.is_open and not cancelled:
            if session.live or session.handle.now() < end:  # or another reader took them
                return self._read_in_turns(size, None, data, None)
            session.fail(f"{self._id}: read({size}) has no time-out, and would wait for ever: "
                         f"{len(data)} bytes came in an hour")
        if not data:
            session.note_silence(self._id)
        return data

    def read_until(self, expected: bytes = b"\n", size: int | None = None) -> bytes:
        """As pyserial's, on the rig's clock."""
        line, start = b"", self._session.handle.now()
        while byte := self.read(1):
            line += byte
            waited = self._session.handle.now() - start
            if line[-len(expected):] == expected or (size is not None and len(line) >= size) or \
                    waited >= (FOR_EVER if self.timeout is None else nanoseconds(self.timeout)):
                break
        return line

    def _look(self) -> tuple[int, int]:
        """A driver that spins gets time, but no faster than its own deadline runs out."""
        session, queued = self._session, self._queued()
        look = (session.news, queued[0])
        if look != self._last_look:
            self._last_look, self._spin_due = look, monotonic_ns()
            return queued
        session.note_silence(self._id)
        self._spin_due += POLL_TIME
        sleep(max(self._spin_due - monotonic_ns(), 0) / SECOND)
        if not session.live:
            session.wait(POLL_TIME)
        return self._queued()

    def _waiting(self, direction: int) -> int:
        self._session.enter()
        try:
            return self._look()[direction]
        finally:
            self._session.leave()

    @property
    def in_waiting(self) -> int:
        return self._waiting(0)

    @property
    def out_waiting(self) -> int:
        return self._waiting(1)

    def _discard(self) -> None:
        while self._take(CHUNK_SIZE):
            pass

    def reset_input_buffer(self) -> None:
        self._session.enter()
        try:
            self._discard()
        finally:
            self._session.leave()

    def reset_output_buffer(self) -> None:
        self._session.enter()
        try:
            if unsent := self._queued()[1]:
                self._session.fail(f"{self._id}: reset_output_buffer() would lose {unsent} bytes "
                                   "that the device has yet to get; flush() waits for them")
        finally:
            self._session.leave()

    def cancel_read(self) -> None:
        self._cancel_read = True

    def cancel_write(self) -> None:
        self._cancel_write = True

    def fileno(self) -> int:
        raise io.UnsupportedOperation("a port from sim.serial() has no descriptor; run a driver "
                                      "that needs one as a program, with sim.spawn()")

    def _ignore(self, *unused: Any, **unused_too: Any) -> None:
        """No device has a wire for it."""

    _update_rts_state = _update_dtr_state = _update_break_state = send_break = _ignore
    set_low_latency_mode = set_input_flow_control = set_output_flow_control = _ignore
