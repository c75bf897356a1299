"""Clients of the control socket that users write themselves."""
import re
import socket
import subprocess

import pytest
from harness import OLEDSIM, PATIENCE, ROOT, oledsim, plain_build_only


@plain_build_only
@pytest.mark.parametrize("key_step, status", [("press", 0), ("release", 1)])
def test_the_node_client_of_the_docs(folder, key_step, status):
    client = re.search(r"```js\n(.*?)```", (ROOT / "docs/control.md").read_text(), re.S)[1]
    (folder / "client.mjs").write_text(client.replace('"press"', f'"{key_step}"'))
    result = oledsim("exec", "cy7151", "--headless", "--", "node", "client.mjs", cwd=folder)
    assert result.returncode == status, result.stderr
    assert status == 0 or "1B 00 FF 30" in result.stderr


@pytest.mark.parametrize("length", [107, 108, 300])
def test_the_announced_socket_can_be_opened_however_long_the_folder(folder, length):
    home = folder / ("d" * 30)
    home /= "d" * (length - len(f"{home}//control.sock"))
    home.parent.mkdir()
    with subprocess.Popen([OLEDSIM, "run", "optimus", "--headless", "--dir", home], text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as simulator:
        try:
            _, control, ready = (simulator.stdout.readline().split() for _ in range(3))
            assert control[0] == "control" and ready == ["ready"]
            with socket.socket(socket.AF_UNIX) as client:
                client.settimeout(PATIENCE)
                client.connect(control[1])
                client.sendall(b'{"do": "clock"}\n')
                assert client.recv(100).startswith(b'{"ok":true')
        finally:
            simulator.terminate()
        warned = "choose a shorter --dir" in simulator.stderr.read()
    assert warned == (length > 107) == (control[1] != f"{home}/control.sock")
    assert simulator.returncode == 0 and not list(home.iterdir())
