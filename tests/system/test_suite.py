"""oledsim test: finding scenarios, verdicts, reports, workers and interrupts."""
import json
import os
import pty
import re
import select
import signal
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest
from PIL import Image

from harness import (OLEDSIM, PATIENCE, ROOT, assert_no_sanitizer_report, oledsim, rig, step,
                     wait_for, write_json)
from hosting import is_gone

NKK = {"id": "nkk", "type": "cl04fl", "skip_boot": True}
ASK_ID = [step("send", bytes="1B 01 FE 'I'"), step("expect", bytes="1B 00 FF 'CY-1021V1.0'")]
BAD_COMPLEMENT = step("send", bytes="1B 01 00")
AWKWARD = "a <b> & \"c\" ]]> \x1b[31m \ufffe é # SKIP\nok 9 - forged"


def good(name="good"):
    return rig("cy7151", steps=ASK_ID, name=name)


def bad(name="bad"):
    return rig("cy7151", steps=[BAD_COMPLEMENT, ASK_ID[0], step("expect", bytes="1B 00 00")],
               name=name)


def endless(marker):
    """Leaves a picture once it is running, and would then take hours."""
    return rig(NKK, name="endless", steps=[
        step("send", bytes="2E 71 '0001' '0002' '01' '01'"),
        step("screenshot", screen="nkk.1", file=str(marker)),
        step("repeat", times=1000000, steps=[step("wait", for_="1m"), step("discard")])])


def write_all(folder, **scenarios):
    for name, scenario in scenarios.items():
        write_json(folder / f"{name}.json", scenario)
    return folder


def names_in(result):
    return re.findall(r"^(?:ok  |FAIL|skip) (\S+)", result.stdout, re.MULTILINE)


def summary(result):
    return result.stdout.splitlines()[-1]


@pytest.fixture
def launch():
    """Starts `oledsim test` without waiting for it."""
    started = []

    def launch(*arguments, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        started.append(subprocess.Popen([OLEDSIM, "test", *map(str, arguments)], text=True,
                                        stdin=subprocess.DEVNULL, **options))
        return started[-1]

    yield launch
    for process in started:
        process.kill()
        process.communicate()


def children(pid):
    listed = subprocess.run(["pgrep", "-P", str(pid)], capture_output=True, text=True)
    return [int(child) for child in listed.stdout.split()]


def test_a_failure_gives_its_place_bytes_exchanges_and_diagnostics(folder):
    result = oledsim("test", write_all(folder, a=good(), b=bad()))
    assert (result.returncode, summary(result)) == (1, "1 passed, 1 failed")
    assert re.search(r"b\.json:\d+: step 3 \(expect\)", result.stdout)
    for wanted in ["expected: 1B 00 00", "actual:   1B 00 FF", "last exchanges",
                   "bad-address-complement"]:
        assert wanted in result.stdout
    assert "\x1b" not in result.stdout


def test_a_rig_with_no_steps_passes_and_the_summary_gives_virtual_time(folder):
    write_all(folder, a=rig("optimus"), b=rig("optimus", steps=[step("wait", for_="1h")]))
    result = oledsim("test", folder)
    assert (result.returncode, summary(result)) == (0, "2 passed, 0 failed")
    assert "3600.000 s of virtual time in " in result.stdout


def test_a_folder_is_searched_in_order_in_any_case_through_link_loops(folder):
    for path in ["b.json", "a/z.JSON", "a/y.json", "c/deep/x.Json"]:
        write_json(folder / path, good(Path(path).stem))
    (folder / "a/loop").symlink_to(folder)
    (folder / "c/self").symlink_to("self")
    os.mkfifo(folder / "pipe.json")
    assert names_in(oledsim("test", folder, folder / "b.json")) == ["y", "z", "b", "x"]


def test_a_file_with_several_names_runs_once_from_its_own_folder(folder):
    check = step("expect_screen", screen="cy7151.1", file="white.png")
    real = write_json(folder / "b/real.json", rig("cy7151", steps=[check]))
    Image.new("RGB", (96, 64), "white").save(folder / "b/white.png")
    (folder / "a.json").symlink_to(real)
    os.link(real, folder / "c.json")
    result = oledsim("test", folder, folder / "b/../b/real.json")
    assert (result.returncode, names_in(result)) == (0, [str(real)])


def test_json_that_is_no_scenario_is_left_out(folder):
    write_all(folder, a=good(), package={"name": "x", "version": "1.0.0"}, data=[1, 2],
              settings={"editor": "vi"})
    (folder / "renamed.json").write_text(oledsim("schema").stdout)
    (folder / "tsconfig.json").write_text("// not even JSON")
    (folder / "._a.json").write_bytes(b"\0\5\26\7")
    write_json(folder / ".hidden/b.json", bad())
    result = oledsim("test", folder)
    assert (result.returncode, summary(result)) == (0, "1 passed, 0 failed")
    assert "settings.json is left out" in result.stderr
    assert oledsim("test", folder / "settings.json").returncode == 2


@pytest.mark.parametrize("text", [
    "", "{}", '{"devices": [', '{"Devices": []}', '{"version": 1, "name": "half done"}',
    '{"devises": [{"type": "optimus"}]}', '{"stpes": [{"do": "wait"}]}', '[{"do": "wait"}]',
    '{"devices": [{"type": "optimus"}], "steps": [{"do": "sned"}]}'])
def test_a_broken_scenario_stops_the_run_before_any_step(folder, text):
    shot = step("screenshot", screen="optimus.1", file="ran.png")
    write_all(folder, a=rig("optimus", steps=[shot]))
    (folder / "z.json").write_text(text)
    result = oledsim("test", folder)
    assert (result.returncode, result.stdout) == (2, "")
    assert re.search(r"z\.json:\d+:\d+: ", result.stderr)
    assert not (folder / "ran.png").exists()


@pytest.mark.parametrize("key, path", [("design", "missing"), ("design", "art"),
                                       ("storage", "notes.db")])
def test_a_bad_design_or_storage_file_stops_the_run(folder, key, path):
    (folder / "notes.db").write_text("not a database " * 100)
    (folder / "art").mkdir()
    Image.new("RGB", (5, 5)).save(folder / "art/small.png")
    result = oledsim("test", write_all(folder, a=good(), z=rig({**NKK, key: path})))
    assert (result.returncode, result.stdout) == (2, "")
    assert "z.json" in result.stderr and path in result.stderr


def test_finding_nothing_is_an_error(folder):
    assert "no scenario was found" in oledsim("test", folder).stderr
    (folder / "dangling.json").symlink_to("nowhere")
    for arguments in [[], [folder], [folder / "absent"]]:
        assert oledsim("test", *arguments).returncode == 2


@pytest.mark.parametrize("options", [
    ["-j", "-1"], ["-j", "2x"], ["-j", "9999"], ["--shard", "0/2"], ["--shard", "3/2"],
    ["--shard", "1"], ["--shard", "1/2/3"], ["--timing", "fast"], ["--port", "cy7151"],
    ["--port", "other=absent"], ["--latency", "1ms"], ["--filter", "no such"],
    ["--junit", "scenario.json"], ["--junit", "."]])
def test_bad_options_are_refused_by_name(play, folder, options):
    result = play(good(), *options, cwd=folder)
    assert (result.returncode, result.stdout) == (2, "")
    assert options[0] in result.stderr


def test_options_override_the_file(play):
    slow = rig("cy7151", steps=[ASK_ID[0], {**ASK_ID[1], "not_before": "1ms"}])
    assert [play(slow, *how).returncode for how in [[], ["--timing", "wire"]]] == [1, 0]
    sloppy = rig("cy7151", steps=[BAD_COMPLEMENT])
    assert [play(sloppy, *how).returncode for how in [[], ["--strict"]]] == [0, 1]


def test_a_scenario_can_come_from_a_pipe():
    assert summary(oledsim("test", "/dev/stdin", input=json.dumps(good()))) == "1 passed, 0 failed"


def test_filters_match_names_and_paths(folder):
    write_all(folder, one=good("Menu"), two=good("Alarm"), third=good("Clock"))
    assert names_in(oledsim("test", ".", "--filter", "mENU", cwd=folder)) == ["Menu"]
    assert names_in(oledsim("test", ".", "-k", "two.j", "-k", "c*k", cwd=folder)) == \
        ["Clock", "Alarm"]


def test_shards_share_every_scenario_once(folder):
    write_all(folder, **{name: good(name) for name in "abcde"})
    shares = [names_in(oledsim("test", folder, "--shard", f"{i}/3")) for i in (1, 2, 3)]
    assert shares == [["a", "d"], ["b", "e"], ["c"]]
    empty = oledsim("test", folder, "--shard", "9/9")
    assert (empty.returncode, summary(empty)) == (0, "0 passed, 0 failed")


def test_workers_print_what_one_process_does(folder):
    # The remarks take the suite past what is kept in memory between checking and running.
    write_all(folder, **{f"s{i:02}": {**(bad if i % 7 == 0 else good)(f"s{i}"),
                                      "comment": "x" * 50000} for i in range(40)})
    alone, together = (oledsim("test", folder, "--coverage", "-j", jobs) for jobs in (1, 4))
    assert (together.returncode, summary(together)) == (1, "34 passed, 6 failed")
    assert alone.stdout.splitlines()[:-2] == together.stdout.splitlines()[:-2]


def test_a_dead_worker_fails_only_its_scenario(folder, launch):
    write_all(folder, a=endless(folder / "a.png"), b=endless(folder / "b.png"), c=good(), d=good())
    process = launch(folder, "-j", 2)
    wait_for(lambda: (folder / "a.png").exists() and (folder / "b.png").exists())
    for worker in children(process.pid):
        os.kill(worker, signal.SIGKILL)
    output, _ = process.communicate(timeout=PATIENCE)
    assert (process.returncode, output.splitlines()[-1]) == (1, "2 passed, 2 failed")
    assert "a.json: its worker process died of signal 9" in output


@pytest.mark.parametrize("jobs, how", [(1, signal.SIGINT), (2, signal.SIGTERM)])
def test_a_signal_ends_hosts_and_still_reports(folder, launch, jobs, how):
    host = ["/bin/sh", "-c", 'echo $$ "$OLEDSIM_DIR" > "$0.new"; mv "$0.new" "$0"; exec sleep 600']
    write_all(folder / "suite", c=good(), **{
        name: rig("optimus", steps=[step("spawn", command=[*host, str(folder / name)]),
                                    step("expect_exit", within="10m")]) for name in "ab"})
    process = launch(folder / "suite", "-j", jobs, "--junit", folder / "report.xml")
    hosts = [folder / name for name in "ab"[:jobs]]
    wait_for(lambda: all(path.exists() for path in hosts))
    process.send_signal(how)
    output, errors = process.communicate(timeout=PATIENCE)
    assert_no_sanitizer_report(errors)
    assert process.returncode == -how
    assert output.splitlines()[-1] == f"0 passed, {jobs} failed, {3 - jobs} skipped"
    for path in hosts:
        pid, ports = path.read_text().split()
        assert is_gone(pid) and not Path(ports).exists()
    assert ElementTree.parse(folder / "report.xml").getroot().get("tests") == "3"


def test_a_killed_run_leaves_no_workers_and_no_old_report(folder, launch):
    junit = ["--junit", folder / "report.xml"]
    assert oledsim("test", write_all(folder, b=good()), *junit).returncode == 0
    process = launch(write_all(folder, a=endless(folder / "a.png")), "-j", 2, *junit)
    wait_for((folder / "a.png").exists)
    workers = wait_for(lambda: children(process.pid))
    process.kill()
    wait_for(lambda: all(map(is_gone, workers)), "the workers to end")
    assert not (folder / "report.xml").exists()


def test_junit_is_valid_whatever_names_and_hosts_say(folder):
    noisy = rig("optimus", name="noisy", steps=[
        step("spawn", command=["printf", r"<said> \001\377 ]]>"]), step("expect_exit", status=3)])
    write_all(folder, a=good(AWKWARD), b=bad(), c=noisy)
    assert oledsim("test", folder, "--junit", folder / "new/report.xml").returncode == 1
    suite = ElementTree.parse(folder / "new/report.xml").find("testsuite")
    assert [suite.get(count) for count in ("tests", "failures", "errors")] == ["3", "2", "0"]
    passed, failed, hosted = suite
    assert passed.get("name").startswith('a <b> & "c" ]]> ') and len(passed) == 0
    assert "step 3 (expect)" in failed.find("failure").get("message")
    assert "<said> \\x01\\xFF ]]>" in hosted.find("failure").text


def test_junit_classes_are_files_and_its_packages_are_folders(folder):
    write_all(folder / "suite/v1.2", **{"menu.back": good(), "id": good()})
    oledsim("test", "./suite/", "--junit", "report.xml", cwd=folder)
    cases = ElementTree.parse(folder / "report.xml").iter("testcase")
    assert [case.get("classname") for case in cases] == ["suite.v1_2.id", "suite.v1_2.menu_back"]


def test_junit_and_tap_tell_of_a_refused_file(folder):
    write_all(folder, a={"devices": 1})
    result = oledsim("test", folder, "--tap", "--junit", folder / "report.xml")
    assert result.returncode == 2 and "\nBail out! " in result.stdout
    assert ElementTree.parse(folder / "report.xml").getroot().get("errors") == "1"


def test_a_report_that_cannot_be_written_is_an_error(play):
    result = play(good(), "--junit", "/dev/full")
    assert result.returncode == 2 and "/dev/full" in result.stderr


def test_tap_has_one_line_for_each_scenario_and_only_comments_besides(folder):
    result = oledsim("test", write_all(folder, a=good(AWKWARD), b=bad()), "--tap", "--coverage")
    lines = [line for line in result.stdout.splitlines() if not line.startswith("#")]
    assert lines[:2] == ["TAP version 13", "1..2"] and lines[3:] == ["not ok 2 - bad"]
    assert lines[2].startswith("ok 1 - a <b>") and "\\# SKIP" in lines[2]
    assert result.returncode == 1 and "\x1b" not in result.stdout


def read_terminal(terminal, until):
    text = b""
    while until not in text:
        assert select.select([terminal], [], [], PATIENCE)[0]
        text += os.read(terminal, 4096)
    return text


@pytest.mark.parametrize("no_color, coloured", [("", True), ("1", False)])
def test_colour_is_for_terminals_that_want_it(folder, launch, no_color, coloured):
    terminal, other_end = pty.openpty()
    launch(write_all(folder, a=good()), stdout=other_end,
           env={**os.environ, "TERM": "xterm", "NO_COLOR": no_color})
    assert (b"\x1b[" in read_terminal(terminal, b"0 failed")) == coloured
    os.close(terminal), os.close(other_end)


def test_a_long_scenario_shows_progress(folder, launch):
    terminal, other_end = pty.openpty()
    launch(write_all(folder, a=endless(folder / "a.png")), stderr=other_end,
           env={**os.environ, "TERM": "xterm", "NO_COLOR": ""})
    assert b"[1/1] " in read_terminal(terminal, b"endless")
    os.close(terminal), os.close(other_end)


def test_each_failure_gets_its_own_folder_of_artifacts(folder):
    wrong = rig("cy7151", name="../../escape",
                steps=[*ASK_ID, step("expect_screen", screen="cy7151.1", color="#FF0000")])
    for path in ["suite/a/same.json", "suite/b/same.json"]:
        write_json(folder / path, wrong)
    write_json(folder / "suite/good.json", good())
    command = ["test", folder / "suite", "--artifacts", folder / "out", "-j", 2]
    assert oledsim(*command).returncode == 1
    first, second = (folder / "out").iterdir()
    assert Image.open(first / "cy7151.1-expected.png").getpixel((0, 0)) == (255, 0, 0)
    assert Image.open(first / "cy7151.1-actual.png").getpixel((0, 0)) == (255, 255, 255)
    assert (second / "cy7151.1-difference.png").exists()
    assert "cy7151 <- " in (second / "trace.txt").read_text()
    assert "step 3 (expect_screen)" in (second / "failure.txt").read_text()

    write_json(folder / "suite/a/same.json", good())
    oledsim(*command)
    assert len(list((folder / "out").iterdir())) == 1


def test_coverage_tells_what_was_reached_from_what_was_not(play):
    scenario = rig("cy7151", steps=[BAD_COMPLEMENT, *ASK_ID])
    result = play(scenario, "--coverage")
    assert (result.returncode, summary(result)) == (0, "1 passed, 0 failed")
    assert "coverage of cy7151: 1 of 7 commands, 1 of " in result.stdout
    for line in [r"exercised +cy7151 command \S+ \(I\)", r"MISSED +cy7151 command \S+ \(G\)",
                 "exercised +diagnostic bad-address-complement", "MISSED +diagnostic no-such-node",
                 "not raised +line diagnostic baud-mismatch"]:
        assert re.search(line, result.stdout)
    assert "optimus" not in result.stdout
    assert play(scenario, "--require-coverage").returncode == 1


def test_coverage_counts_a_diagnostic_of_the_line(play):
    flood = rig("pictiva", timing="wire",
                steps=[step("send", bytes="52FFFF*300"), step("wait", for_="10ms")])
    assert re.search("exercised +line diagnostic tx-overflow", play(flood, "--coverage").stdout)


def test_the_conformance_suite_reaches_every_command_and_diagnostic():
    result = oledsim("test", ROOT / "scenarios/conformance", "--require-coverage", "-j", 2)
    assert [line for line in result.stdout.splitlines() if "MISSED" in line] == []
    assert result.returncode == 0, result.stdout
    schema = json.loads(oledsim("schema").stdout)
    assert re.findall(r"coverage of (\w+)", result.stdout) == \
        schema["definitions"]["device"]["properties"]["type"]["enum"]


def test_on_a_board_what_cannot_be_checked_is_skipped(folder):
    look = step("expect_screen", screen="cy7151.1", color="#123456")
    patient = [ASK_ID[0], {**ASK_ID[1], "within": "1m"}]
    write_all(folder / "suite", a=rig("cy7151", steps=[*patient, look], name="part"),
              b=rig("cy7151", steps=[look], name="none"), c=rig("optimus", name="other"))
    result = oledsim("exec", "cy7151", "--headless", "--", "/bin/sh", "-c",
                     '"$0" test "$1" --latency 100ms --port "cy7151=$OLEDSIM_PORT_CY7151"', OLEDSIM,
                     folder / "suite")
    assert (result.returncode, summary(result)) == (0, "1 passed, 0 failed, 2 skipped")
    assert re.search(r"a\.json:\d+: skipped expect_screen", result.stdout)
    assert "skip none" in result.stdout and "skip other" in result.stdout


def test_a_run_in_which_everything_was_skipped_fails(start, play, folder):
    look = step("expect_screen", screen="cy7151.1", color="#123456")
    result = play(rig("cy7151", steps=[look]), "--port", f"cy7151={start('cy7151').dir}/cy7151",
                  "--junit", folder / "report.xml")
    assert (result.returncode, summary(result)) == (1, "0 passed, 0 failed, 1 skipped")
    assert "nothing was checked" in ElementTree.parse(folder / "report.xml").find(".//error").text
