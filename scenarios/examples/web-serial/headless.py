#!/usr/bin/python3
"""Opens the page in Chromium with no window and no outside network, and prints its console.

Nobody can click in the browser's list of ports, so the new profile has the port chosen already.
Further arguments go to Chromium.
"""
import functools
import http.server
import json
import os
import subprocess
import sys
import threading
from pathlib import Path

PORT = {"name": "cy7151", "vendor_id": 0x0403, "product_id": 0x6001, "serial_number": "bus"}


def serve_page() -> str:
    """Returns the page's origin. A file has none for which a choice can be stored."""
    handler = functools.partial(http.server.SimpleHTTPRequestHandler,
                                directory=str(Path(__file__).parent))
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return f"http://127.0.0.1:{server.server_port}"


def make_profile(folder: Path, origin: str) -> None:
    choices = {"serial_chooser_data": {f"{origin},*": {"setting": {"chosen-objects": [PORT]}}}}
    (folder / "Default").mkdir(parents=True)
    (folder / "Default/Preferences").write_text(
        json.dumps({"profile": {"content_settings": {"exceptions": choices}}}))


def main() -> None:
    scratch = Path(os.environ["OLEDSIM_ADAPTERS"])  # removed with the run
    origin = serve_page()
    make_profile(scratch / "profile", origin)
    browser = subprocess.Popen(
        ["chromium", "--headless", "--disable-gpu", f"--user-data-dir={scratch}/profile",
         "--no-first-run", "--disable-background-networking", "--disable-component-update",
         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--enable-logging=stderr",
         *sys.argv[1:], origin],
        env={**os.environ, "TMPDIR": str(scratch)}, stderr=subprocess.PIPE, text=True)
    for line in browser.stderr or ():
        if "dbus" not in line:
            print(line, end="", flush=True)
    sys.exit(browser.wait())


if __name__ == "__main__":
    main()
