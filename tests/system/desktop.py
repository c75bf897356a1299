"""A private X display, and the simulator's window on it as a user sees and works it."""
import contextlib
import json
import os
import subprocess
import urllib.parse
from pathlib import Path

import pytest
from PIL import Image, ImageGrab
from Xlib import X, Xatom, display
from Xlib.protocol import event

from harness import OLEDSIM, PATIENCE, wait_for


def is_built_with(name, value):
    options = Path(OLEDSIM).parent / "meson-info/intro-buildoptions.json"
    return options.exists() and any(option["name"] == name and option["value"] == value
                                    for option in json.loads(options.read_text()))


needs_window = pytest.mark.skipif(is_built_with("window", "disabled"),
                                  reason="built with no window")
needs_page = pytest.mark.skipif(is_built_with("window", "disabled") or is_built_with("page", False),
                                reason="built with no engine for shared pages")


class Display:
    def __init__(self, size="1366x768"):
        readable, writable = os.pipe()
        self.processes = [subprocess.Popen(
            ["Xvfb", "-displayfd", str(writable), "-screen", "0", f"{size}x24", "-noreset",
             "-nolisten", "tcp"], pass_fds=[writable], stderr=subprocess.DEVNULL)]
        os.close(writable)
        with os.fdopen(readable) as number:
            self.name = f":{int(number.readline())}"

    @property
    def environment(self):
        return {**os.environ, "DISPLAY": self.name, "DBUS_SESSION_BUS_ADDRESS": "disabled:"}

    def run(self, *command):
        return subprocess.run(list(map(str, command)), env=self.environment, text=True,
                              capture_output=True, timeout=PATIENCE).stdout.strip()

    def xdotool(self, *words):
        return self.run("xdotool", *words)

    def move_to(self, x, y, *then):
        """In more than one step, as a mouse does: SDL3 can miss a single jump."""
        self.xdotool("mousemove", x - 1, y, "mousemove_relative", 1, 0, *then)

    def start_window_manager(self, folder):
        started = folder / "openbox-started"
        self.processes.append(subprocess.Popen(
            ["openbox", "--sm-disable", "--startup", f"touch {started}"],
            env={**self.environment, "HOME": str(folder)}, stderr=subprocess.DEVNULL))
        wait_for(started.exists, "the window manager")

    def close(self):
        for process in reversed(self.processes):
            process.terminate()
            process.wait(PATIENCE)


def crop(picture, box):
    x, y, width, height = box
    return picture.crop((x, y, x + width, y + height))


def same(shown, picture):
    """Whether it is the picture at a whole scale across, each row repeated and none blended."""
    def rows(image):
        data, size = image.convert("RGB").tobytes(), image.width * 3
        return [data[at:at + size] for at in range(0, len(data), size)]

    assert shown.width % picture.width == 0
    wanted = rows(picture.resize((shown.width, picture.height), Image.NEAREST))
    share = picture.height / shown.height
    # A line that lies across two rows may be either.
    return all(line in (wanted[int((y + 0.01) * share)], wanted[int((y + 0.99) * share)])
               for y, line in enumerate(rows(shown)))


class Window:
    def __init__(self, screen, simulator):
        self.display = screen
        self.simulator = simulator
        self.connection = display.Display(screen.name)
        self.id = int(wait_for(
            lambda: screen.xdotool("search", "--onlyvisible", "--name", "^oledsim: "),
            "the window"))
        self.window = self.connection.create_resource_object("window", self.id)
        wait_for(lambda: self.layout["window"], "the window's layout")

    @property
    def layout(self):
        return self.simulator.do("panel_layout")

    @property
    def corner(self):
        place = self.connection.screen().root.translate_coords(self.window, 0, 0)
        return place.x, place.y

    def box(self, name):
        layout = self.layout
        return layout["buttons"].get(name) or layout["screens"][name]["pixels"]

    def grab(self, box=None):
        layout = self.layout
        x, y, width, height = box or (0, 0, layout["width"], layout["height"])
        left, top = self.corner
        return crop(ImageGrab.grab(xdisplay=self.display.name), (left + x, top + y, width, height))

    def shows(self, name, picture):
        return same(self.grab(self.box(name)), picture)

    def wait_to_show(self, name, picture):
        wait_for(lambda: self.shows(name, picture), f"{name} to show the picture")

    def point_at(self, name, *then):
        """`name` is a screen, a button, or None for the empty corner of the stage."""
        x, y, width, height = self.box(name) if name else (*self.layout["stage"][:2], 4, 4)
        left, top = self.corner
        self.display.move_to(left + x + width // 2, top + y + height // 2, *then)

    def click(self, name, button=1):
        self.point_at(name, "click", button)

    def focus(self):
        self.display.xdotool("windowfocus", "--sync", self.id)

    def type(self, *keys):
        self.display.xdotool("key", *keys)

    def tell(self, kind, *data):
        message = event.ClientMessage(window=self.window, client_type=self.atom(kind),
                                      data=(32, [*data, 0, 0, 0, 0][:5]))
        self.window.send_event(message)
        self.connection.flush()

    def atom(self, name):
        return self.connection.intern_atom(name)

    def close(self):
        """As its close button does."""
        self.tell("WM_PROTOCOLS", self.atom("WM_DELETE_WINDOW"), X.CurrentTime)

    def next_event(self, wanted):
        def look():
            while self.connection.pending_events():
                if wanted(found := self.connection.next_event()):
                    return found
        return wait_for(look, "the window's answer")

    def drop(self, path, on):
        """Drags a file in as a file manager does, by the XDND protocol."""
        source = self.connection.screen().root.create_window(0, 0, 1, 1, 0, X.CopyFromParent)
        source.set_selection_owner(self.atom("XdndSelection"), X.CurrentTime)
        self.point_at(on)
        pointer = self.connection.screen().root.query_pointer()
        self.tell("XdndEnter", source.id, 5 << 24, self.atom("text/uri-list"))
        self.tell("XdndPosition", source.id, 0, pointer.root_x << 16 | pointer.root_y,
                  X.CurrentTime, self.atom("XdndActionCopy"))
        self.tell("XdndDrop", source.id, 0, X.CurrentTime)

        request = self.next_event(lambda e: e.type == X.SelectionRequest)
        uri = f"file://{urllib.parse.quote(os.fsencode(path))}\r\n"
        request.requestor.change_property(request.property or Xatom.PRIMARY, request.target, 8,
                                          uri.encode())
        request.requestor.send_event(event.SelectionNotify(
            time=request.time, requestor=request.requestor, selection=request.selection,
            target=request.target, property=request.property))
        finished = self.atom("XdndFinished")
        self.next_event(lambda e: e.type == X.ClientMessage and e.client_type == finished)
        source.destroy()

    @contextlib.contextmanager
    def changing(self, box=None):
        """Waits afterwards until that part of the window looks different."""
        before = self.grab(box).tobytes()
        yield
        wait_for(lambda: self.grab(box).tobytes() != before, "the window to change")


def quarters(size, turn=0):
    """A picture that no flip, turn or swap of channels leaves the same, exact in 16 bits."""
    colours = [(255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 0)]
    picture = Image.new("RGB", (2, 2))
    picture.putdata(colours[turn:] + colours[:turn])
    picture = picture.resize(size, Image.NEAREST)
    picture.putpixel((1, 2), (255, 255, 255))
    return picture
