"""Installs oledsim both ways, removes the source, and uses it as an ordinary user."""
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from harness import PATIENCE, ROOT

AS_ROOT = os.geteuid() == 0
NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"] if AS_ROOT else []


def call(*command, **options):
    result = subprocess.run(list(map(str, command)), stdin=subprocess.DEVNULL, text=True,
                            capture_output=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def from_package(scratch):
    """Only CI, as root, installs into the system. Anyone else unpacks the same package."""
    package = call(ROOT / "debian/build-package", scratch / "package").strip()
    if not (AS_ROOT and os.environ.get("CI")) or Path("/usr/bin/oledsim").exists():
        call("dpkg", "--extract", package, scratch / "root")
        yield scratch / "root/usr"
        return
    try:
        # Slim images tell dpkg to leave manuals out.
        call("dpkg", "--path-include=/usr/share/*", "--install", package)
        yield Path("/usr")
    finally:
        call("dpkg", "--purge", "oledsim")


def from_clone(scratch):
    clone = scratch / "clone"
    call("git", "clone", "--quiet", ROOT.as_uri(), clone)
    call("meson", "setup", "build", f"--prefix={scratch / 'prefix'}", "--buildtype=debug",
         cwd=clone)
    call("meson", "install", "-C", "build", cwd=clone)
    shutil.rmtree(clone)
    yield scratch / "prefix"


@pytest.fixture(scope="module", params=[from_package, from_clone])
def prefix(request):
    with tempfile.TemporaryDirectory(prefix="oledsim-install-") as scratch:
        os.chmod(scratch, 0o755)
        yield from request.param(Path(scratch))


@pytest.fixture
def as_user(prefix):
    """Runs a shell script in an empty home, with nothing but the installed program to go on."""
    with tempfile.TemporaryDirectory(prefix="oledsim-home-") as home:
        os.chmod(home, 0o777)
        environment = {"PATH": f"{prefix}/bin:/usr/bin:/bin", "HOME": home, "PREFIX": str(prefix),
                       "XDG_RUNTIME_DIR": home, "TMPDIR": home}
        yield lambda script: call(*NOBODY, "bash", "-euc", script, env=environment, cwd=home,
                                  timeout=PATIENCE * 3)


def test_run_shows_the_demo(as_user):
    output = as_user("""
        coproc oledsim run --headless
        pid=$COPROC_PID
        trap 'kill $pid' EXIT
        while read -r line && echo "$line" && [[ $line != ready ]]; do :; done <&"${COPROC[0]}"
        oledsim ctl panel_screenshot panel.png
        oledsim ctl expect_screen nkk.1 'color=#000000' || echo "has a picture: $?"
        trap - EXIT
        kill $pid
        wait $pid""")
    assert [line.split()[0] for line in output.splitlines()[:5]] == [
        "bus", "nkk", "mini", "control", "ready"]
    assert "has a picture: 1\n" in output


def test_the_shipped_scenarios_and_examples_pass(as_user):
    output = as_user('oledsim test -j 2 "$PREFIX/share/oledsim"')
    assert output.endswith(" 0 failed\n")
    assert "conformance/cl04fl/" in output and "examples/" in output


def test_exec_gives_a_host_its_port(as_user):
    assert as_user("""oledsim exec optimus --headless -- /usr/bin/python3 -c '
import os, serial
port = serial.Serial(os.environ["OLEDSIM_PORT_OPTIMUS"], 1000000)
port.dtr = False
port.write(bytes(197))
print(port.read(2).hex())'""") == "0000\n"


def test_the_manual_completion_and_schema_are_there(as_user):
    assert "--headless" in as_user('man --warnings -l "$PREFIX"/share/man/man1/oledsim.1* 2>errors'
                                   "; test ! -s errors")
    assert "_oledsim" in as_user('. "$PREFIX"/share/bash-completion/completions/oledsim*; '
                                 "complete -p oledsim")
    as_user('oledsim schema | cmp - "$PREFIX/share/oledsim/schema/scenario.schema.json"')


def test_an_application_builds_on_the_graphics_library(as_user):
    assert "liban2356" in as_user("""
        export PKG_CONFIG_PATH=$(dirname "$(find "$PREFIX/lib" -name an2356.pc)")
        cc -o app "$PREFIX"/share/oledsim/examples/pictiva/*.c \\
            $(pkg-config --define-variable=prefix="$PREFIX" --cflags --libs an2356)
        readelf -d app""")
