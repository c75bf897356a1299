"""A headless Chromium with no network, driven through its debugging pipe."""
import base64
import fcntl
import io
import json
import os
import select
import subprocess

from PIL import Image

from harness import PATIENCE, wait_for

FLAGS = ["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND", "--mute-audio",
         "--force-color-profile=srgb", "--remote-debugging-pipe",
         "--no-sandbox"]  # which needs privileges that a container may lack


class Browser:
    def __init__(self, folder):
        its_input, self.requests = os.pipe()
        self.replies, its_output = os.pipe()
        ends = [fcntl.fcntl(end, fcntl.F_DUPFD, 10) for end in (its_input, its_output)]
        self.process = subprocess.Popen(
            ["bash", "-c", f'exec chromium "$@" 3<&{ends[0]} 4>&{ends[1]}', "-", *FLAGS,
             f"--user-data-dir={folder}/profile", "about:blank"],
            pass_fds=ends, env={**os.environ, "HOME": str(folder), "TMPDIR": str(folder)},
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        for end in its_input, its_output, *ends:
            os.close(end)
        self.unread, self.count, self.events = b"", 0, []

    def receive(self):
        while b"\0" not in self.unread:
            assert select.select([self.replies], [], [], PATIENCE)[0], "Chromium does not answer"
            more = os.read(self.replies, 1 << 20)
            assert more, "Chromium ended"
            self.unread += more
        message, self.unread = self.unread.split(b"\0", 1)
        return json.loads(message)

    def call(self, method, session=None, **params):
        self.count += 1
        request = {"id": self.count, "method": method, "params": params,
                   **({"sessionId": session} if session else {})}
        os.write(self.requests, json.dumps(request).encode() + b"\0")
        while (message := self.receive()).get("id") != self.count:
            self.events.append(message)
        assert "error" not in message, message
        return message["result"]

    def close(self):
        os.close(self.requests)  # at which it ends
        self.process.wait(PATIENCE)
        os.close(self.replies)


class Tab:
    """A shared page, once it has drawn. `before` is a script that runs ahead of the page's own."""

    def __init__(self, browser, file, before="", size=(1366, 768), scale=1, touch=False):
        self.browser, self.url = browser, file.as_uri()
        self.target = browser.call("Target.createTarget", url="about:blank")["targetId"]
        self.session = browser.call("Target.attachToTarget", targetId=self.target,
                                    flatten=True)["sessionId"]
        for domain in "Page", "Network", "Runtime", "Log":
            self.call(f"{domain}.enable")
        self.resize(size, scale, touch)
        self.call("Emulation.setTouchEmulationEnabled", enabled=touch, maxTouchPoints=5)
        self.call("Page.addScriptToEvaluateOnNewDocument", source=before)
        self.call("Page.navigate", url=self.url)
        wait_for(lambda: self.run("!!document.querySelector('[aria-label], p:not([hidden])')"),
                 "the page to start")

    def call(self, method, **params):
        return self.browser.call(method, self.session, **params)

    def run(self, script):
        reply = self.call("Runtime.evaluate", expression=script, returnByValue=True)
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def heard(self, method):
        self.run("0")
        return [event["params"] for event in self.browser.events
                if event.get("sessionId") == self.session and event["method"] == method]

    def resize(self, size, scale=1, mobile=False):
        self.call("Emulation.setDeviceMetricsOverride", width=size[0], height=size[1],
                  deviceScaleFactor=scale, mobile=mobile)

    @staticmethod
    def element(screen):
        return f"document.querySelector('[data-screen=\"{screen}\"]')"

    def box(self, screen):
        """Of its pixels."""
        return self.run(f"(b => [b.x, b.y, b.width, b.height])({self.element(screen)}"
                        ".querySelector('canvas').getBoundingClientRect())")

    def middle(self, screen):
        x, y, width, height = self.box(screen)
        return {"x": x + width / 2, "y": y + height / 2}

    def pixels(self, screen):
        url = self.run(f"{self.element(screen)}.querySelector('canvas').toDataURL()")
        return decode(url.split(",")[1])

    def screenshot(self):
        return decode(self.call("Page.captureScreenshot", optimizeForSpeed=True)["data"])

    def mouse(self, what, at):
        self.call("Input.dispatchMouseEvent", type=f"mouse{what}", button="left", clickCount=1,
                  **at)

    def key(self, what, key, code, **more):
        self.call("Input.dispatchKeyEvent", type=f"key{what}", key=key, code=code, **more)

    def close(self):
        self.browser.call("Target.closeTarget", targetId=self.target)


def decode(png):
    return Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB")
