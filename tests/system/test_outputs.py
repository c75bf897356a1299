"""No output replaces what it did not write, and a result that is lost is an error."""
import json
import os
import resource
import shutil
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest
from PIL import Image

from desktop import needs_window
from harness import OLEDSIM, PATIENCE, ROOT, oledsim, rig, step, write_json

BUS = {"id": "bus", "type": "cy7151"}
ASK_ID = step("send", bytes="1B 01 FE 'I'")
WRONG = step("expect_screen", screen="bus.1", color="#FF0000")
HOSTED = ["--headless", "--", "true"]


def draw(path, colour="blue"):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.new("RGB", (96, 64), colour).save(path)
    return path


def converted(path):
    """A picture that oledsim wrote, so that only its use can protect it."""
    source = draw(path.parent / ".source.png")
    assert oledsim("convert", source, path).returncode == 0
    return path


def shot(file):
    return step("screenshot", screen="bus.1", file=file)


def by_step(do, **fields):
    def command(folder, out):
        steps = [step("track_wear"), step(do, file=out, **fields)]
        return ["test", write_json(folder / "steps.json", rig(BUS, steps=steps))]
    return command


def by_words(*words):
    return lambda folder, out: [out if word == "OUT" else word for word in words]


WRITERS = {
    "record": ("out.json", by_words("exec", "rig.json", "--record", "OUT", *HOSTED)),
    "live trace": ("out.txt", by_words("exec", "rig.json", "--trace", "OUT", *HOSTED)),
    **{f"trace {end}": (f"out.{end}", by_words("test", "rig.json", "--trace", "OUT"))
       for end in ("txt", "jsonl", "vcd")},
    "junit": ("out.xml", by_words("test", "rig.json", "--junit", "OUT")),
    "screenshot": ("out.png", by_step("screenshot", screen="bus.1")),
    "panel": ("out.png", by_step("panel_screenshot")),
    "gif": ("out.gif", by_step("gif_start")),
    "wear": ("out.bmp", by_step("wear", screen="bus.1")),
    **{f"to {end}": (f"out.{end}", by_words("convert", "art/1.png", "OUT", "--panel", "cl04fl"))
       for end in ("png", "bmp", "raw", "c", "asm")},
    **{f"graph {end}": (f"out.{end}", by_words("card", "graph", "art", "OUT"))
       for end in ("dot", "svg")},
}


@pytest.mark.parametrize("writer", [
    pytest.param(name, marks=[needs_window] if name in ("panel", "gif") else [])
    for name in WRITERS])
def test_an_output_replaces_its_own_kind_and_nothing_else(folder, writer):
    name, command = WRITERS[writer]
    write_json(folder / "rig.json", rig(BUS, steps=[ASK_ID]))
    draw(folder / "art/1.png")
    out, arguments = folder / name, command(folder, name)
    out.touch()
    for _ in range(2):
        result = oledsim(*arguments, cwd=folder)
        assert result.returncode == 0 and out.stat().st_size > 0, result.stdout + result.stderr

    card = (ROOT / "tests/samples/storage-v1/cl04fl-v1.db").read_bytes()
    art = draw(folder / ("mine" + out.suffix if out.suffix in (".bmp", ".gif") else "mine.png"))
    for precious in [b"my notes\n", json.dumps(rig(BUS)).encode(), card[:12288], art.read_bytes()]:
        out.write_bytes(precious)
        result = oledsim(*arguments, cwd=folder)
        assert result.returncode == 2 and f"{name}: this file is not" in result.stderr
        assert out.read_bytes() == precious


@pytest.mark.parametrize("panel", ["optimus", "cy7151:128x128", "cy7151:64x48", "pictiva",
                                   "pictiva:128x64"])
def test_the_raw_picture_of_any_panel_is_replaced(folder, panel):
    command = ["convert", draw(folder / "a.png"), folder / "a.raw", "--fit", "--panel"]
    assert [oledsim(*command, each).returncode for each in (panel, "cl04fl")] == [0, 0]


def test_an_array_with_code_added_is_kept(folder):
    command = ["convert", draw(folder / "a.png"), folder / "a.c"]
    oledsim(*command)
    with open(folder / "a.c", "a") as file:
        file.write("int main(void) { return 0; }\n")
    assert oledsim(*command).returncode == 2


@pytest.mark.parametrize("version", [1, 2])
def test_the_outputs_of_earlier_releases_are_replaced(folder, version):
    shutil.copytree(ROOT / f"tests/samples/scenario-v{version}", folder / "old")
    recording = folder / "old/recording.json"
    recording.write_bytes(recording.read_bytes().replace(b"\n", b"\r\n"))
    picture = folder / "old/recording.files/bus.1.png"
    assert oledsim("convert", draw(folder / "a.png"), picture).returncode == 0
    assert oledsim("exec", "optimus", "--record", recording, *HOSTED).returncode == 0
    assert "optimus" in recording.read_text()


def other_name(how, path, folder):
    if how == "detour":
        return f"{path.parent}/new/../{path.name}"
    alias = folder / "alias.png"
    if how == "link":
        alias.symlink_to(path)
    else:
        os.link(path, alias)
    return str(alias)


@pytest.mark.parametrize("how", ["detour", "link", "hard link"])
@pytest.mark.parametrize("use", ["design", "send_image", "expect_screen", "convert"])
def test_an_input_is_kept_under_any_name(play, folder, use, how):
    picture = converted(folder / "art/1/0.png")
    before, alias = picture.read_bytes(), other_name(how, picture, folder)
    if use == "convert":
        result = oledsim("convert", picture, alias, "--invert")
    elif use == "design":
        result = play(rig({**BUS, "design": "art"}, steps=[shot(alias)]))
    else:
        result = play(rig(BUS, steps=[step(use, screen="bus.1", file=str(picture)), shot(alias)]))
    assert result.returncode == 2 and "the run reads this file" in result.stderr
    assert picture.read_bytes() == before


def test_the_design_of_a_later_scenario_is_kept(folder):
    before = converted(folder / "art/1/0.png").read_bytes()
    write_json(folder / "a.json", rig(BUS, steps=[shot("art/1/0.png")]))
    write_json(folder / "b.json", rig({**BUS, "design": "art"}))
    assert oledsim("test", folder, "-j", 2).returncode == 2
    assert (folder / "art/1/0.png").read_bytes() == before


def test_a_picture_that_is_saved_and_then_read_is_an_output(play):
    steps = [shot("a.png"), step("send_image", screen="bus.1", file="a.png"), shot("a.png")]
    assert [play(rig(BUS, steps=steps)).returncode for _ in range(2)] == [0, 0]


def test_the_rule_holds_over_the_control_socket(start, folder):
    simulator = start(rig(BUS))
    simulator.do("send_image", screen="bus.1", file=str(converted(folder / "sent.png")))
    for path in [folder / "sent.png", draw(folder / "mine.png")]:
        assert "not replaced" in simulator.control.ask(**shot(str(path)))["error"]
    for _ in range(2):
        simulator.control.ask("expect_screen", screen="bus.1", file=str(folder / "new.png"))
        simulator.do(**shot(str(folder / "new.png")))


def test_a_font_s_folder_is_written_whole_or_not_at_all(folder):
    command = ["convert", ROOT / "sim/an2356/include/small_font.h", f"{folder}/font/", "--font",
               "small"]
    assert [oledsim(*command).returncode for _ in range(2)] == [0, 0]
    (folder / "font/20.png").unlink()
    before = draw(folder / "font/41.png").read_bytes()
    assert oledsim(*command).returncode == 2
    assert (folder / "font/41.png").read_bytes() == before and not (folder / "font/20.png").exists()


def test_thumbnails_do_not_replace_the_design(folder):
    before = converted(folder / "art/0001.png").read_bytes()
    assert oledsim("card", "graph", "art", "--thumbnails", "art", cwd=folder).returncode == 2
    assert (folder / "art/0001.png").read_bytes() == before


def test_two_outputs_do_not_share_a_file(play, folder):
    result = play(rig(BUS, steps=[ASK_ID]), "--junit", "out", "--trace", "./out", cwd=folder)
    assert result.returncode == 2 and "another output" in result.stdout


def test_an_output_to_a_redirected_stream_is_added_to_it(folder):
    path, log = write_json(folder / "rig.json", rig(BUS, steps=[ASK_ID])), folder / "log"
    log.write_text("earlier\n")
    with open(log, "a") as stream:
        subprocess.run([OLEDSIM, "test", path, "--trace", "/dev/stdout", "--junit", "/dev/stdout"],
                       stdout=stream, check=True, timeout=PATIENCE)
    for wanted in ["earlier\n", "bus -> ", "1 passed", "</testsuites>"]:
        assert wanted in log.read_text()


def test_a_link_to_a_missing_report_stays_a_link(play, folder):
    (folder / "link.xml").symlink_to("report.xml")
    for _ in range(2):
        assert play(rig(BUS), "--junit", folder / "link.xml").returncode == 0
    assert (folder / "link.xml").is_symlink() and (folder / "report.xml").is_file()


def test_a_recording_that_was_edited_is_kept(folder):
    recording = folder / "run.json"
    command = ["exec", "cy7151", "--record", recording, *HOSTED]
    oledsim(*command)
    edited = recording.read_text().replace('"seed": 0', '"seed": 1')
    recording.write_text(edited)
    assert oledsim(*command).returncode == 2 and recording.read_text() == edited


def test_a_recording_leaves_the_user_s_files_in_its_folder(folder):
    art = draw(folder / "art/1/0.png")
    with Image.open(art) as picture:
        picture.putpixel((0, 0), (255, 0, 0))
        picture.save(art)
    path = write_json(folder / "rig.json", rig({**BUS, "design": "art"}, steps=[
        step("place_image", screen="bus.1", file=str(art))]))
    command = ["exec", path, "--record", folder / "run.json", *HOSTED]
    side = folder / "run.files"
    oledsim(*command)
    names = sorted(side.rglob("*"))
    assert oledsim(*command).returncode == 0 and sorted(side.rglob("*")) == names

    mine = [draw(side / "bus.1.png", "green"), draw(side / "bus-design/1/0.png", "green")]
    assert oledsim(*command).returncode == 0
    assert [Image.open(path).getpixel((0, 0)) for path in mine] == [(0, 128, 0)] * 2
    assert oledsim("test", folder / "run.json").returncode == 0


def test_artifacts_leave_the_user_s_files(play, folder):
    options = ["--artifacts", folder / "out"]
    assert [play(rig(BUS, steps=[WRONG]), *options).returncode for _ in range(2)] == [1, 1]
    mine = draw(next((folder / "out").iterdir()) / "bus.1-actual.png")
    assert play(rig(BUS, steps=[WRONG]), *options).returncode == 2
    assert play(rig(BUS), *options).returncode == 0
    assert list(mine.parent.iterdir()) == [mine]
    assert Image.open(mine).getpixel((0, 0)) == (0, 0, 255)


def small_disk(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize("arguments", [
    ["test", "rig.json", "--trace", "t.txt"], ["test", "rig.json", "--junit", "r.xml"],
    ["test", "wrong.json", "--artifacts", "out", "-j", "2"], ["test", "golden.json", "--update"],
    ["exec", "rig.json", "--trace", "t.txt", *HOSTED],
    ["exec", "rig.json", "--record", "run.json", *HOSTED], ["convert", "a.png", "b.png"],
], ids=" ".join)
def test_a_file_that_is_lost_gives_status_2(folder, arguments):
    draw(folder / "a.png")
    golden = step("expect_screen", screen="bus.1", file="golden.png")
    for name, steps in [("rig", [ASK_ID]), ("wrong", [ASK_ID, WRONG]), ("golden", [golden])]:
        write_json(folder / f"{name}.json", rig(BUS, steps=steps))
    result = oledsim(*arguments, cwd=folder, preexec_fn=small_disk(20))
    assert result.returncode == 2 and "File too large" in result.stdout + result.stderr


@needs_window
def test_a_gif_that_is_lost_at_the_end_gives_status_2(play, folder):
    remove = step("spawn", command=["sh", "-c", 'rm "$0"; mkdir "$0"', str(folder / "a.gif")])
    result = play(rig(BUS, steps=[step("gif_start", file="a.gif"), remove, step("expect_exit")]))
    assert result.returncode == 2 and "a.gif: cannot write it" in result.stdout


def status_with_output(output, *arguments, cwd):
    result = subprocess.run([OLEDSIM, *arguments], stdout=output, stderr=subprocess.PIPE,
                            text=True, cwd=cwd, timeout=PATIENCE)
    assert ("standard output" in result.stderr) == (result.returncode == 2), result.stderr
    return result.returncode


@pytest.mark.parametrize("arguments, if_the_reader_leaves", [
    (["test", "rig.json"], 2), (["test", "rig.json", "--tap"], 2), (["schema"], 0),
    (["--version"], 0), (["help"], 0), (["manual", "man"], 0), (["ctl", "help"], 0),
    (["card", "list", "art"], 0)])
def test_standard_output_that_is_lost_gives_status_2(folder, arguments, if_the_reader_leaves):
    write_json(folder / "rig.json", rig(BUS))
    draw(folder / "art/1.png")
    with open("/dev/full", "w") as full:
        assert status_with_output(full, *arguments, cwd=folder) == 2
    reader, writer = os.pipe()
    os.close(reader)
    assert status_with_output(writer, *arguments, cwd=folder) == if_the_reader_leaves
    os.close(writer)


@pytest.mark.parametrize("mistake", [
    ["--bogus"], ["--tap=1"], ["-j", "x"], ["--filter", "no such"], ["absent.json"],
    ["--artifacts", "scenario.json"], ["--require-coverage"], ["--port", "bus=absent"]],
    ids=" ".join)
def test_a_run_that_is_no_success_leaves_no_green_junit_report(play, folder, mistake):
    def errors():
        return ElementTree.parse(folder / "report.xml").getroot().get("errors")
    assert play(rig(BUS), "--junit", "report.xml", cwd=folder).returncode == 0
    assert errors() == "0"
    assert play(rig(BUS), *mistake, "--junit", "report.xml", cwd=folder).returncode != 0
    assert errors() == "1"


def test_a_refused_run_leaves_another_s_junit_report(play, folder):
    (folder / "report.xml").write_text("<testsuites/>")
    assert play(rig(BUS), "--bogus", "--junit", folder / "report.xml").returncode == 2
    assert (folder / "report.xml").read_text() == "<testsuites/>"
