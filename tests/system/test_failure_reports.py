"""A report says what leads to the fix, once, and nothing that leads away from it."""
from harness import oledsim, rig, step, write_json

BUS = {"id": "dev", "type": "cy7151"}


def test_a_file_name_stays_on_its_line(folder):
    steps = [step("repeat", times=0, steps=[]), step("expect_state", screen="dev.1", on=False)]
    write_json(folder / "a\nb.json", rig(BUS, steps=steps))
    lines = oledsim("test", "a\nb.json", cwd=folder).stdout.splitlines()
    assert lines[1].startswith("     a\\x0Ab.json:") and "(expect_state)" in lines[1]
    assert lines[2].startswith("     a\\x0Ab.json:") and "cannot fail" in lines[2]
    (folder / "a\nb.json").write_text("{")
    assert "oledsim: a\\x0Ab.json:1:" in oledsim("test", "a\nb.json", cwd=folder).stderr


def test_strict_lists_a_diagnostic_once_unless_others_were_excused(play):
    stray, nobody = step("send", bytes="1B 01 FE '?'"), step("send", bytes="1B 02 FD 'T'")
    assert play(rig(BUS, steps=[nobody], strict=True)).stdout.count("no-such-node (dev)") == 1
    steps = [stray, step("expect_diagnostic", code="unknown-command"), step("wait", for_="1s"),
             nobody]
    assert "unknown-command (dev)" in play(rig(BUS, steps=steps, strict=True)).stdout


def test_only_a_failed_check_gets_likely_causes(play):
    def report(last):
        result = play(rig(BUS, steps=[step("click", key="dev.1"), step("unplug"), last]))
        assert result.returncode == 1
        return result.stdout
    assert "likely causes" in report(step("expect_command", name="get-info"))
    assert "likely causes" not in report(step("spawn", command=["./missing"]))


def test_the_host_that_failed_is_named(play):
    steps = [step("spawn", command=["false"], name="left"),
             step("spawn", command=["sleep", "100"], name="right"),
             step("expect_command", name="get-info", within="60s")]
    assert 'the host "left" exited with status 1' in play(rig(BUS, steps=steps)).stdout


def test_a_test_that_ends_with_spawn_gets_a_warning(play, start):
    spawn = step("spawn", command=["sleep", "100"])
    assert "warning: no step follows" in play(rig(BUS, steps=[spawn])).stdout
    assert "warning" not in play(rig(BUS, steps=[spawn, step("wait", for_="1ms")])).stdout
    simulator = start(rig(BUS, steps=[spawn]))
    simulator.do("signal", signal="KILL")
    assert "warning" not in simulator.stderr
