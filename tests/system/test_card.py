"""oledsim card."""
import base64
import io
import os
import random
import resource
import signal
import subprocess
from xml.etree import ElementTree

import pytest
from PIL import Image

from designs import BLUE, RED, blocks, card_design, color_of, picture, records
from harness import oledsim, rig

SETUP = "0000 55 00 0001 0002 00 00"


def card(*arguments, **options):
    result = oledsim("card", *arguments, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def test_what_a_host_stored_survives_a_round_trip(folder, start):
    noise = random.Random(1)
    images = {address: noise.randbytes(12288) for address in (2, 3, 0x9F, 0xA0, 0x1E03, 0xFFFF)}
    stored = {0: "55A0000200030007", 3: "00E11E0300001E00", 0xE1: "0000000000000000",
              0xFFFF: noise.randbytes(8).hex().upper()}
    simulator = start(rig({"type": "cl04fl", "skip_boot": True, "storage": "first.db"}))
    for address, image in images.items():
        simulator.do("send", bytes=f"28 56 '{address:04X}{image.hex().upper()}'")
    for address, block in stored.items():
        simulator.do("send", bytes=f"2A 56 '{address:04X}{block}'")
    assert "in use" in oledsim("card", "list", folder / "first.db").stderr
    simulator.stop()
    card("export", folder / "first.db", folder / "design")
    card("import", folder / "second.db", folder / "design")
    assert records(folder / "second.db", 1) == images
    assert blocks(folder / "second.db") == stored
    assert '="00E1",="1E03"' in (folder / "design/attributes.csv").read_text()


def test_an_imported_card_runs(folder, start):
    picture(card_design(folder / "d", 1, SETUP) / "b.png", BLUE)
    card("import", folder / "state/cl04fl.db", folder / "d")
    simulator = start(rig({"type": "cl04fl", "skip_boot": True}), "--state", folder / "state")
    simulator.do("expect_screen", screen="cl04fl.2", color="#0000FF")


def test_import_replaces_the_card_unless_told_to_keep(folder):
    card("import", folder / "card.db", card_design(folder / "big", 3, SETUP))
    small = card_design(folder / "small", 1)
    card("import", "--keep", folder / "card.db", small)
    assert len(records(folder / "card.db", 1)) == 3
    assert "removed 3 older" in card("import", folder / "card.db", small)
    assert (len(records(folder / "card.db", 1)), blocks(folder / "card.db")) == (1, {})


def small_disk(size):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    return limit


def test_a_failed_import_changes_nothing(folder):
    file = folder / "card.db"
    card("import", file, card_design(folder / "good", 2, SETUP))
    before = records(file, 1), blocks(file)
    bad_picture = card_design(folder / "bad", 3)
    (bad_picture / "last.png").write_text("not one")
    assert oledsim("card", "import", file, bad_picture).returncode == 2
    for target in (file, folder / "new.db"):
        assert oledsim("card", "import", target, card_design(folder / "large", 40),
                       preexec_fn=small_disk(200_000)).returncode == 2
    assert (records(file, 1), blocks(file)) == before
    assert not (folder / "new.db").exists()


def test_export_overwrites_nothing_and_leaves_no_half_design(folder):
    design = card_design(folder / "d", 2, SETUP)
    mine = picture(folder / "out/0001.bmp", BLUE)
    result = oledsim("card", "export", design, folder / "out")
    assert result.returncode == 2 and "not an empty folder" in result.stderr
    assert color_of(Image.open(mine)) == BLUE and os.listdir(folder / "out") == ["0001.bmp"]
    assert oledsim("card", "export", design, folder / "new",
                   preexec_fn=small_disk(10_000)).returncode == 2
    assert not (folder / "new").exists()


@pytest.mark.parametrize("arguments, words", [
    ([], "import, export"), (["lisst", "d"], '"list"'), (["import", "d"], "CARD DESIGN"),
    (["import", "d", "card.db"], "not a folder"), (["list", "none.db"], "none.db"),
    (["list", "d/sheet.csv"], "sheet.csv"), (["list", "--keep", "d"], "--keep"),
    (["graph", "d", "d/sheet.csv"], ".dot or .svg"),
])
def test_misuse(folder, arguments, words):
    card_design(folder / "d", 2, SETUP)
    result = oledsim("card", *arguments, cwd=folder)
    assert result.returncode == 2 and words in result.stderr
    assert os.listdir(folder) == ["d"]


def test_list_shows_blocks_with_their_periods(folder):
    lines = card("list", card_design(folder / "d", 1, SETUP, "0002 0001 0000 0003 02 00"))
    assert [line.split() for line in lines.splitlines()[2:4]] == [
        ["0001", "-", "-", "-", "-", "-", "000.png"],
        ["0002", "0001", "0000", "0003", "02", "00", "512ms", "-"]]


CHECKS = {
    "the manual's example": (16, ["0000 55 00 0001 0003 00 00", "0001 0003 0002 0 0 0",
                                  "0002 0001 0003 0 0 0", "0003 0 0 0010 10 FF", "0010 0 0 0 0 0"],
                             []),
    "start": (1, [], [("missing-image", "0002")]),
    "jump to no image": (2, ["0001 0 0009 0 0 0", "0009 0 0 0 0 0"], [("missing-image", "0009")]),
    "a press ignores an address with no block": (
        3, ["0001 0003 0 0 0 0"], [("missing-block", "0003"), ("unreachable-image", "0003")]),
    "the end of a loop does not": (
        4, ["0002 0 0 0003 FF FF", "0003 0 0004 0 0 0"], [("missing-block", "0004")]),
    "loop past the images": (3, ["0002 0 0 0005 FF FF", "0005 0 0 0 0 0"],
                             [("missing-image", "0004")]),
    "loop with no end block": (3, ["0002 0 0 0003 FF FF"], [("missing-block", "0003")]),
    "backward loop": (2, ["0002 0 0 0001 FF FF"], [("backward-loop", "0002")]),
    "an end address with no timer": (5, ["0002 0 0 0005 00 FF"],
                                     [("unreachable-image", "0003 to 0005")]),
    "the timer of an end block": (3, ["0002 0 0 0003 FF FF", "0003 0 0 0 01 01"], []),
    "40 alone": (2, ["0002 0 0 0002 01 19"], []),
    "over 40 alone": (2, ["0002 0 0 0002 01 18"], [("frame-rate-exceeded", "41.67")]),
    "40 together": (2, ["0001 0 0 0001 01 32", "0002 0 0 0002 01 32"], []),
    "over 40 together": (2, ["0001 0 0 0001 01 28", "0002 0 0 0002 01 28"],
                         [("frame-rate-exceeded", "50 frames")]),
    "fast loops that take turns": (
        5, ["0000 55 00 0001 0003 00 00", "0001 0004 0005 0002 01 19", "0002 0 0 0 0 0",
            "0003 0 0 0 0 0", "0004 0001 0003 0 0 0", "0005 0 0 0005 01 19"], []),
    "fast loops that a press brings together": (
        3, ["0001 0 0003 0001 01 19", "0003 0 0 0003 01 19", "0002 0 0 0 0 0"],
        [("frame-rate-exceeded", "0001 (left) and 0003 (right)")]),
    "set-up with no mark": (16, ["0000 54 00 0001 0002 00 00", "0001 0 0 000F FF FF",
                                 "000F 0 0 0 0 0"], [("setup-ignored", "54")]),
}


@pytest.mark.parametrize("case", CHECKS)
def test_check(folder, case):
    count, rows, expected = CHECKS[case]
    rows = rows if any(row.startswith("0000") for row in rows) else [SETUP, *rows]
    result = oledsim("card", "check", card_design(folder / "d", count, *rows))
    findings = result.stdout.splitlines()[:-1]
    assert [line.split(":")[0] for line in findings] == [code for code, _ in expected], findings
    assert all(words in line for line, (_, words) in zip(findings, expected)), findings
    assert result.returncode == (1 if expected else 0)


@pytest.fixture
def menu(folder):
    design = card_design(folder / "d", 0, SETUP, "0001 0 0002 0 0 0", "0002 0 0 0003 01 64",
                         "0003 0001 0 0 0 0")
    picture(design / 'a <b>&"\\N\\ [1] $(x).png', RED)
    picture(design / "b.png", BLUE)
    picture(design / "c.png")
    return design


@pytest.mark.parametrize("to_file", [False, True])
def test_the_dot_graph_has_the_states_and_jumps_and_finds_its_thumbnails(folder, menu, to_file):
    file = folder / 'my "&" graph.dot'
    text = card("graph", menu, *[file] * to_file) or file.read_text()
    plain = subprocess.run(["dot", "-Tplain"], input=text, capture_output=True, text=True)
    assert (plain.returncode, plain.stderr) == (0, "")
    rows = [line.split() for line in plain.stdout.splitlines()]
    assert {row[1] for row in rows if row[0] == "node"} == {"left", "right", "0001", "0002"}
    assert {(row[1], row[2], row[-2]) for row in rows if row[0] == "edge"} == {
        ("left", "0001", "solid"), ("right", "0002", "solid"), ("0001", "0002", "solid"),
        ("0002", "0001", "dashed")}


def test_the_svg_graph_stands_alone_and_keeps_names_as_text(folder, menu):
    card("graph", menu, folder / "graph.svg")
    assert sorted(os.listdir(folder)) == ["d", "graph.svg"]
    svg = ElementTree.parse(folder / "graph.svg")
    assert 'a <b>&"\\N\\ [1] $(x).png' in [text.text for text in svg.findall(".//{*}text")]
    links = [image.get("{http://www.w3.org/1999/xlink}href")
             for image in svg.findall(".//{*}image")]
    thumbnails = [Image.open(io.BytesIO(base64.b64decode(link.split(",")[1]))) for link in links]
    assert {color_of(thumbnail) for thumbnail in thumbnails} == {RED, BLUE}


ODD_NAMES = {"a&amp;b&foo;&#1;.png": "a&amp;b&foo;&#1;.png", "b\n0009\t.png": r"b\x0A0009\x09.png",
             "c\x1b[2J\uffff.png": r"c\x1B[2J\xEF\xBF\xBF.png", "d\udcff-->.png": r"d\xFF-->.png"}


def test_any_name_stays_on_its_line_and_in_its_box(folder):
    design = card_design(folder / "d", 0, SETUP, "0001 0003 0004 0 0 0")
    for name in ODD_NAMES:
        picture(design / name)
    shown = list(ODD_NAMES.values())
    assert [line.split()[-1] for line in card("list", design).splitlines()[2:-1]] == shown
    card("graph", design, folder / "graph.svg")
    texts = {text.text for text in ElementTree.parse(folder / "graph.svg").findall(".//{*}text")}
    assert texts >= set(shown)


@pytest.mark.parametrize("count", [60, 75, 1000, 1001])
def test_a_menu_whose_states_all_lead_home_is_drawn_up_to_the_limit(folder, count):
    rows = [f"{n:04X} {n % count + 1:04X} 0001 0 0 0" for n in range(1, count + 1)]
    result = oledsim("card", "graph", card_design(folder / "d", 2, SETUP, *rows), folder / "g.svg")
    if count > 1000:
        assert result.returncode == 2 and "past the limit of 1000" in result.stderr
        return
    assert (result.returncode, result.stderr) == (0, "")
    svg = ElementTree.parse(folder / "g.svg")
    assert len(svg.findall(".//{*}g[@class='node']")) == count + 2
    assert len(svg.findall(".//{*}g[@class='edge']")) == 2 * count + 2


def test_svg_without_graphviz_says_what_to_do(folder, menu):
    result = oledsim("card", "graph", menu, folder / "graph.svg",
                     env={**os.environ, "PATH": str(folder)})
    assert result.returncode == 2 and "install graphviz" in result.stderr
    assert os.listdir(folder) == ["d"]
