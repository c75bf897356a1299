"""The class that users see."""
import ctypes
import os
import warnings
from collections.abc import Mapping, Sequence
from types import TracebackType
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ._fields import convert, convert_step, name_values, to_json
from ._goldens import write_goldens
from ._library import CheckFailed, RawPicture, encode, is_users_fault, lib
from ._session import SECOND, Session
from ._steps import Steps

if TYPE_CHECKING:
    from ._port import Port

__tracebackhide__ = is_users_fault

Rig = str | os.PathLike[str] | Mapping[str, Any]
VIEWS = ["pixels", "lit"]
QUESTIONS = {"clock", "devices", "diagnostics", "state"}


class Picture(NamedTuple):
    """A screen where Pillow is not installed. It has these few members of an image."""
    width: int
    height: int
    rgb: bytes

    @property
    def size(self) -> tuple[int, int]:
        return self.width, self.height

    def tobytes(self) -> bytes:
        return self.rgb

    def getpixel(self, xy: tuple[int, int]) -> tuple[int, ...]:
        x, y = xy
        if not (0 <= x < self.width and 0 <= y < self.height):
            raise IndexError("image index out of range")
        start = (y * self.width + x) * 3
        return tuple(self.rgb[start:start + 3])


def rig_text(rig: Rig) -> bytes:
    if isinstance(rig, Mapping):
        return to_json({"version": 2, **rig, "steps": convert("steps", rig.get("steps", []))})
    if not isinstance(rig, (str, os.PathLike)):
        raise ValueError(f"a rig is a device type, a path or a dict, not {rig!r}")
    is_path = isinstance(rig, os.PathLike) or os.path.isfile(rig)
    return encode(os.path.abspath(rig) if is_path else os.fspath(rig))


class Simulator(Steps):
    """Powers up a rig: a device type, a scenario file, a design folder, or a scenario as a dict.

    Each step is a method that returns its reply. A failed check raises an AssertionError, and a
    bad step or rig a ValueError.

    strict: whether leaving the `with` block calls verify(); by default as the rig says.
    host_clock: whose time started programs live in; by default as the rig says.
    artifacts: the folder for the pictures of a failed expect_screen; by default a temporary one.
    update: expect_screen passes, and leaving the `with` block with no failure writes its file.
    stuck_after: the real seconds for which a driver may wait on a silent port.
    """

    def __init__(self, rig: Rig, *, strict: bool | None = None,
                 host_clock: Literal["wall", "virtual"] | None = None,
                 artifacts: str | os.PathLike[str] | None = None, update: bool = False,
                 stuck_after: float = 10) -> None:
        self._session = session = Session(stuck_after)
        self._strict, self._update = strict, update
        self._place: str | None = None  # of its checks, for a clash between golden pictures
        try:
            session.handle.set("update", "yes" if update else "no")
            if artifacts is not None:
                session.handle.set("artifacts", os.path.abspath(artifacts))
            if host_clock is not None:
                session.handle.set("host_clock", host_clock)
            session.play(lib.oledsim_open, rig_text(rig))
            devices = session.play(lib.oledsim_step, b'{"do": "devices"}', replies=True)["devices"]
            for line in self.log.splitlines():
                if "warning: " in line:
                    warnings.warn(line, stacklevel=2)
        except BaseException:
            session.close()
            raise
        self._bauds: dict[str, int] = {device["id"]: device["baud"] for device in devices}
        self._only_device = devices[0]["id"] if len(devices) == 1 else None
        session.any_device = encode(devices[0]["id"])
        session.has_programs = "port" in devices[0]
        session.leave()

    def __enter__(self) -> "Simulator":
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None,
                 traceback: TracebackType | None) -> None:
        try:
            if kind or not self._session.handle.pointer:
                return
            self._judge({None: "rig", True: "yes", False: "no"}[self._strict])
            if self._update:
                [(written, report)] = write_goldens([(self._goldens(), True)])
                if not written:
                    raise CheckFailed(report)
        finally:
            self.close()

    def close(self) -> None:
        """Closes its ports and ends its programs, and judges nothing."""
        with self._session.handle.lock:
            for port in list(self._session.ports):
                port.hang_up()
            self._session.close()

    def _goldens(self) -> bytes:
        return self._session.handle.get("goldens")

    def _judge(self, strict: str) -> None:
        session = self._session
        session.enter()
        try:
            if session.failure and strict == "yes":
                raise CheckFailed(session.failure)
            session.handle.set("strict", strict)
            session.play(lib.oledsim_finish)
        finally:
            session.leave()

    def verify(self) -> None:
        """Lets the devices finish, and fails on a diagnostic or a program's bad end that no step
        expected."""
        self._judge("yes")

    def _do(self, name: str, values: Sequence[Any], fields: Mapping[str, Any]) -> dict[str, Any]:
        return self._play(name_values(name, values, fields, self._only_device))

    def step(self, step: Mapping[str, Any]) -> dict[str, Any]:
        """Does a step as a scenario writes it: {"do": "press", "key": "bus.1"}."""
        if not isinstance(step, Mapping):
            raise ValueError(f'a step is a dict such as {{"do": "drain"}}, not {step!r}')
        return self._play(step)

    def _play(self, step: Mapping[str, Any]) -> dict[str, Any]:
        session, name = self._session, str(step.get("do")).lower()
        place = self._place if self._update and name in ("expect_screen", "repeat") else None
        text = to_json(convert_step({"id": place, **step}))
        session.enter()
        try:
            session.news += name not in QUESTIONS
            session.has_programs |= b'"do": "spawn"' in text.lower()
            reply = session.play(lib.oledsim_step, text, replies=True)
        except CheckFailed as failure:
            advice = "pytest --oledsim-update" if self._place else "update=True"
            raise CheckFailed(str(failure).replace("oledsim test --update", advice)) from None
        finally:
            session.leave()
        if name in ("pause", "resume"):
            session.paused = name == "pause"
        if name == "speed":
            session.speed = step["factor"]
        if "warning: " in reply.get("note", ""):
            warnings.warn(reply["note"], stacklevel=4)
        return reply

    def serial(self, device: str | None = None, *values: Any, **settings: Any) -> "Port":
        """Opens a pyserial port to a device. It takes what serial.Serial does, but the baud is the
        device's by default."""
        device = self._only_device if device is None else device
        if device not in self._bauds:
            raise ValueError((f'there is no device "{device}"' if device else "name a device")
                             + f"; the rig has: {', '.join(self._bauds)}")
        try:
            from ._port import Port
        except ImportError as error:
            raise ImportError(f"sim.serial() needs pyserial (python3-serial): {error}") from None
        return Port(self._session, device, self._bauds[device], *values, **settings)

    def screen(self, screen: str, view: Literal["pixels", "lit"] = "pixels") -> Any:
        """What a screen shows: a Pillow image in RGB, or a Picture where there is no Pillow."""
        if view not in VIEWS:
            raise ValueError(f'view is "pixels" or "lit", not {view!r}')
        session, raw = self._session, RawPicture()
        session.enter()
        try:
            with session.handle.lock:
                session.handle.call(lib.oledsim_screen, encode(screen), VIEWS.index(view), raw)
                rgb = ctypes.string_at(raw.rgb, raw.width * raw.height * 3)
            from PIL import Image
            return Image.frombytes("RGB", (raw.width, raw.height), rgb)
        except ImportError:
            return Picture(raw.width, raw.height, rgb)
        finally:
            session.leave()

    @property
    def now(self) -> float:
        """The rig's time, in seconds."""
        self._session.enter()
        try:
            self._session.wait(0)  # a clock that follows the wall catches up
            return self._session.handle.now() / SECOND
        finally:
            self._session.leave()

    @property
    def trace(self) -> str:
        """The commands, replies and other events so far, as a text trace has them."""
        return self._session.handle.get("trace").decode(errors="replace")

    @property
    def log(self) -> str:
        """Warnings, notes, diagnostics, and what started programs have printed."""
        return self._session.handle.get("log").decode(errors="replace")
