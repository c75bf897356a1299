"""The pytest plug-in, in projects of its own."""
import os
import subprocess
import sys
import textwrap
import xml.etree.ElementTree as ElementTree

import pytest
from PIL import Image

from harness import PATIENCE, plain_build_only, write_json
from in_process import BUS, PACKAGE, guide_examples

pytestmark = plain_build_only
HEAD = "import pytest\npytestmark = pytest.mark.oledsim('cy7151')\n"


@pytest.fixture
def run(folder):
    """Gives pytest's result, with each test's `outcomes`."""
    def run(files, *options):
        for name, text in files.items():
            (folder / name).write_text(text)
        result = subprocess.run(
            [sys.executable, "-m", "pytest", "--strict-markers", "--junitxml=junit.xml", *options],
            cwd=folder, env={**os.environ, "PYTHONPATH": str(PACKAGE)}, capture_output=True,
            text=True, timeout=PATIENCE)
        result.outcomes = {}
        for case in ElementTree.parse(folder / "junit.xml").iter("testcase"):
            result.outcomes.setdefault(case.get("name").removeprefix("test_"), []).extend(
                part.tag for part in case if part.tag in ("failure", "error", "skipped"))
        return result
    return run


def test_the_guides_examples_pass_and_fail_for_a_broken_driver(run):
    files = guide_examples()
    files["test_broken.py"] = files["test_guide_1.py"].replace("115200", "57600").replace(
        "def test_", "def test_broken_")
    result = run(files)
    assert len(result.outcomes) == 9, result.stdout
    for name, outcome in result.outcomes.items():
        assert outcome == ["failure"] * name.startswith("broken"), result.stdout


def test_a_project_that_does_not_use_it_is_left_alone(run):
    result = run({"test_other.py": textwrap.dedent("""
        import sys, pytest
        @pytest.fixture
        def sim():
            return 7
        def test_own(sim, request):
            assert request.config.pluginmanager.has_plugin("oledsim")
            assert sim == 7 and "oledsim" not in sys.modules""")}, "-q")
    assert result.returncode == 0 and "oledsim " not in result.stdout, result.stdout


def test_verdicts_rigs_and_evidence(run, folder):
    write_json(folder / "rigs/bus.json", BUS)
    (folder / "pytest.ini").write_text("[pytest]\noledsim_rig = rigs/bus.json")
    result = run({"test_a.py": textwrap.dedent(r"""
        import pytest
        HALF = b"\x1b\x01\xfeB0"
        def test_unexpected(sim):
            sim.send("1B 01 FE 'G3000S' F800*6144"), sim.expect("1B 00 FF 'OK'"), sim.send(HALF)
        def test_fresh(sim):
            assert sim.now == 0 and sim.screen("bus.1").getpixel((0, 0)) != (255, 0, 0)
        def test_expected(sim):
            sim.serial(baudrate=300).write(HALF), sim.expect_diagnostic("baud-mismatch")
        @pytest.mark.oledsim(strict=False)
        def test_lenient(sim):
            sim.send(HALF)
        @pytest.fixture
        def careless(sim):
            yield
            sim.send(HALF)
        def test_late(careless):
            pass
        def test_closed(sim):
            sim.send(HALF), sim.close()
        @pytest.mark.parametrize("sim", ["optimus"], indirect=True)
        def test_left_on(sim):
            sim.serial().write(bytes([2, *bytes(195), 2]))
            sim.expect_diagnostic("power-on-before-show")
        def test_picture(sim):
            sim.expect_screen("bus.1", color="#0000FF")
        """)}, "--oledsim-artifacts=out")
    assert result.outcomes == {
        "unexpected": ["failure"], "fresh": [], "expected": [], "lenient": [], "late": ["error"],
        "closed": ["failure"], "left_on[optimus]": [], "picture": ["failure"]}, result.stdout
    assert "oledsim trace" in result.stdout and "bus -> transfer-image" in result.stdout
    [evidence] = (folder / "out").glob("test_unexpected-*")
    assert "transfer-image" in (evidence / "trace.txt").read_text()
    assert Image.open(evidence / "bus.1.png").convert("RGB").getpixel((0, 0)) == (255, 0, 0)
    assert f'name="attachment" value="{evidence}/bus.1.png"' in (folder / "junit.xml").read_text()
    assert len(list(folder.glob("out/test_picture-*/bus.1-*.png"))) == 3
    assert len(list((folder / "out").iterdir())) == 3


GOLDENS = HEAD + textwrap.dedent("""
    def check(sim, pixel, file):
        sim.send(f"1B 01 FE 'G3000S' {pixel}*6144"), sim.expect("1B 00 FF 'OK'")
        sim.expect_screen("cy7151.1", file)
    def test_new(sim): check(sim, "F800", "new.png")
    def test_agrees(sim): check(sim, "F800", "new.png")
    def test_red(sim): check(sim, "F800", "clash.png")
    def test_blue(sim): check(sim, "001F", "clash.png")
    def test_holds(sim): check(sim, "001F", "old.png")
    def test_changes(sim): check(sim, "F800", "old.png")
    def test_fails(sim): check(sim, "F800", "fails.png"); assert False
    def test_careless(sim): check(sim, "F800", "careless.png"); sim.send("1B 01")
    def test_skips(sim): check(sim, "F800", "skips.png"); pytest.skip()
    @pytest.fixture
    def breaks(): yield; raise OSError
    def test_ends_badly(breaks, sim): check(sim, "F800", "ends.png")
    """)


@pytest.mark.parametrize("options", [[], ["-n2"]])
def test_goldens_are_written_for_passes_that_agree(run, folder, options):
    Image.new("RGB", (96, 64), "blue").save(folder / "old.png")
    old = (folder / "old.png").read_bytes()
    result = run({"test_a.py": GOLDENS}, "--oledsim-update", *options)
    assert result.outcomes == {
        "new": [], "agrees": [], "red": ["error"], "blue": ["error"], "holds": [],
        "changes": ["error"], "fails": ["failure"], "careless": ["failure"], "skips": ["skipped"],
        "ends_badly": ["error"]}, result.stdout + result.stderr
    assert "test_a.py::test_blue and test_a.py::test_red want different" in result.stdout
    assert {file.name for file in folder.glob("*.png")} == {"new.png", "old.png"}
    assert (folder / "old.png").read_bytes() == old
    assert Image.open(folder / "new.png").convert("RGB").getcolors() == [(6144, (255, 0, 0))]


def test_a_clash_alone_fails_the_run_and_nothing_is_written_unasked(run, folder):
    result = run({"test_a.py": GOLDENS}, "-k", "new")
    assert result.returncode == 1 and "pytest --oledsim-update writes it" in result.stdout
    assert run({}, "--oledsim-update", "-k", "red or blue").returncode == 1
    assert not list(folder.glob("*.png"))
