"""liboledsim, as oledsim.h declares it."""
import ctypes
import os
import threading
from ctypes import POINTER, byref, c_char, c_char_p, c_int, c_size_t, c_uint32, c_uint64, c_void_p
from pathlib import Path
from typing import Any

from ._built import LIBRARY_FOLDERS

OK, FAILED, INVALID, NO_MEMORY, BUSY = range(5)
SONAME = "liboledsim.so.1"


class CheckFailed(AssertionError):
    """A step did not hold, or the run was not clean."""
    __module__ = "oledsim"


def is_users_fault(failure: Any) -> bool:
    """As a module's __tracebackhide__, it has pytest end such a traceback at the user's line."""
    return bool(failure) and isinstance(failure.value, (CheckFailed, ValueError))


__tracebackhide__ = is_users_fault


class Line(ctypes.Structure):
    _fields_ = [("baud", c_uint32), ("data_bits", c_int), ("parity", c_char), ("stop_bits", c_int)]


class RawPicture(ctypes.Structure):
    _fields_ = [("width", c_int), ("height", c_int), ("rgb", c_void_p)]


class Goldens(ctypes.Structure):
    _fields_ = [("checks", c_char_p), ("size", c_size_t), ("passed", c_int), ("report", c_char_p)]


def load() -> ctypes.CDLL:
    here = Path(__file__).resolve().parent
    paths = [here / folder / SONAME for folder in LIBRARY_FOLDERS]
    found = next((str(path.resolve()) for path in paths if path.exists()), SONAME)
    try:
        library = ctypes.CDLL(found)
    except OSError as error:
        raise ImportError(f"oledsim cannot load its library: {error}; use the package from where "
                          "it was built or installed") from None
    text, size = POINTER(c_char_p), POINTER(c_size_t)
    calls: dict[str, list[Any]] = {
        "close": [], "error": [], "now": [], "finish": [], "abandon": [], "resume": [text],
        "set": [c_char_p, c_char_p], "get": [c_char_p, POINTER(c_void_p), size],
        "open": [c_char_p], "step": [c_char_p, text], "connect": [c_char_p, POINTER(Line)],
        "write": [c_char_p, c_char_p, c_size_t], "queued": [c_char_p, size, size],
        "read": [c_char_p, c_void_p, c_size_t, c_uint64, size],
        "screen": [c_char_p, c_int, POINTER(RawPicture)],
        "write_goldens": [POINTER(Goldens), c_size_t],
    }
    for name, arguments in calls.items():
        getattr(library, f"oledsim_{name}").argtypes = [c_void_p, *arguments]
    library.oledsim_new.restype = c_void_p
    library.oledsim_error.restype = c_char_p
    library.oledsim_now.restype = c_uint64
    return library


lib = load()

# The same without argtypes, whose conversions take longer than the calls. Give them ctypes values.
quick_write, quick_read, quick_now = lib["oledsim_write"], lib["oledsim_read"], lib["oledsim_now"]
quick_now.restype = c_uint64


def encode(text: str) -> bytes:
    if "\0" in text:
        raise ValueError(f"{text!r} has a NUL in it")
    return os.fsencode(text)


class Handle:
    """Hold `lock` from a call until you have copied what it points to."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.pointer: int | None = lib.oledsim_new()
        self.process = os.getpid()
        if not self.pointer:
            raise MemoryError

    def close(self) -> None:
        if os.getpid() != self.process:  # the programs and files are the parent's
            return
        with self.lock:
            pointer, self.pointer = self.pointer, None
            lib.oledsim_close(pointer)

    def error(self, status: int) -> Exception:
        if not self.pointer:
            return ValueError("the simulator is closed")
        text = lib.oledsim_error(self.pointer).decode(errors="replace")
        return {FAILED: CheckFailed, INVALID: ValueError}.get(status, MemoryError)(text)

    def call(self, function: Any, *arguments: Any) -> bool:
        """Whether it is done, rather than busy."""
        with self.lock:
            status: int = function(self.pointer, *arguments)
            if status and status != BUSY:
                raise self.error(status)
        return not status

    def now(self) -> int:
        with self.lock:
            return int(lib.oledsim_now(self.pointer))

    def set(self, name: str, value: str) -> None:
        self.call(lib.oledsim_set, encode(name), encode(value))

    def get(self, name: str) -> bytes:
        start, size = c_void_p(), c_size_t()
        with self.lock:
            self.call(lib.oledsim_get, encode(name), byref(start), byref(size))
            return ctypes.string_at(start, size.value)
