"""What a check may take for a host's answer, in each version of the scenario format."""
import pytest

from harness import rig, step

BLUE, GREEN, RED = "#0000FF", "#00FF00", "#FF0000"
WIRE = {BLUE: "001F", GREEN: "07E0", RED: "F800"}
BUS = {"id": "bus", "type": "cy7151"}
OTHER = {"id": "other", "type": "cy7151"}
CLICK = step("click", key="bus.1")
HOST = step("spawn", command=["true"])


def show(colour):
    return step("send", device="bus", bytes=f"1B 01 FE 'G3000S' {WIRE[colour]}*6144")


def sees(colour, **fields):
    return step("expect_screen", screen="bus.1", color=colour, within="1s", **fields)


def dim(level, device="bus"):
    return step("send", device=device, bytes=f"1B 01 FE 'B{level:02}'")


def dimmed(level, **fields):
    return step("expect_command", name="set-brightness", args={"level": level}, **fields)


def never_dimmed(**fields):
    return step("expect_no_command", **{"name": "set-brightness", "for": "1s", **fields})


@pytest.fixture
def judge(play):
    def judge(version, *steps, **settings):
        result = play(rig(BUS, OTHER, steps=steps, version=version, **settings))
        return result.returncode, result.stdout + result.stderr
    return judge


ACTIONS = [CLICK, step("press", key="other.1"), step("power_cycle", device="other"),
           step("unplug", device="other"), step("plug", device="other"), step("restore")]


@pytest.mark.parametrize("action", ACTIONS, ids=lambda action: action["do"])
@pytest.mark.parametrize("before, check", [([dim(3)], dimmed(3)),
                                           ([show(GREEN), show(RED)], sees(GREEN))])
def test_what_came_before_an_action_is_not_its_answer(judge, action, before, check):
    assert judge(2, *before, step("snapshot"), check)[0] == 0
    status, report = judge(2, *before, step("snapshot"), action, check)
    assert status == 1 and "too early" in report and f"before the {action['do']}" in report


@pytest.mark.parametrize("action", ["eject", "insert"])
def test_the_card_steps_are_actions(play, action):
    steps = [step("send", bytes="2E 31 '0041'"), step(action),
             step("expect_command", name="show-left")]
    nkk = {"id": "nkk", "type": "cl04fl", "skip_boot": True}
    assert play(rig(nkk, steps=steps, version=1)).returncode == 0
    assert "too early" in play(rig(nkk, steps=steps, version=2)).stdout


def test_other_steps_are_not_actions(judge):
    others = [step("release", key="bus.1"), step("fault", device="bus", kind="clear"),
              step("wait", for_="1s"), step("expect_state", screen="bus.1", on=True)]
    assert judge(2, dim(3), show(GREEN), show(RED), *others, dimmed(3), sees(GREEN))[0] == 0


def test_matches_keep_their_order_on_one_device_alone(judge):
    assert judge(2, dim(3), dim(4), dimmed(3), dimmed(4))[0] == 0
    status, report = judge(2, dim(3), dim(4), dimmed(4), dimmed(3))
    assert status == 1 and "too early" in report and "previous expect_command" in report
    assert judge(2, dim(3), dim(4, "other"), dimmed(4), dimmed(3))[0] == 0
    pictures = [show(BLUE), show(GREEN), show(RED)]
    assert judge(2, *pictures, sees(BLUE), sees(GREEN), sees(RED))[0] == 0
    for wrong in [sees(GREEN), sees(BLUE)], [sees(GREEN), sees(GREEN)]:
        status, report = judge(2, *pictures, *wrong)
        assert status == 1 and "previous expect_screen" in report


def test_the_picture_that_is_showing_always_counts(judge):
    assert judge(2, show(RED), sees(RED), CLICK, sees(RED), sees(RED))[0] == 0


def test_dimming_does_not_make_an_old_picture_new(judge):
    assert judge(2, show(GREEN), CLICK, dim(3), show(RED), sees(GREEN))[0] == 1


def test_a_check_with_no_within_looks_at_the_present(judge):
    now = step("expect_screen", screen="bus.1", color=GREEN)
    assert judge(2, show(GREEN), show(RED), now)[0] == 1


def test_a_match_that_never_came_is_not_called_early(judge):
    for check in dimmed(4), sees(BLUE):
        status, report = judge(2, dim(3), show(GREEN), CLICK, check)
        assert status == 1 and "too early" not in report


def test_version_1_notes_a_pass_that_rests_on_an_early_match(judge):
    for steps in ([dim(3), CLICK, dimmed(3)], [dim(3), dim(4), dimmed(4), dimmed(3)],
                  [HOST, show(GREEN), show(RED), CLICK, sees(GREEN)]):
        status, report = judge(1, *steps)
        assert status == 0 and "note: this passed on" in report
    for steps in ([CLICK, dim(3), dimmed(3)], [dim(3), CLICK, dim(3), dimmed(3)],
                  [HOST, show(GREEN), CLICK, sees(GREEN)]):
        status, report = judge(1, *steps)
        assert status == 0 and "note" not in report


def test_version_1_drops_what_was_shown_before_the_last_check(judge):
    pictures = [HOST, show(BLUE), show(GREEN), show(RED)]
    assert judge(1, *pictures, sees(BLUE), sees(BLUE), sees(GREEN))[0] == 0
    status, report = judge(1, *pictures, sees(BLUE), CLICK, sees(GREEN))
    assert status == 1 and "too early" in report


@pytest.mark.parametrize("version", [1, 2])
def test_the_control_socket_follows_its_rig(start, version):
    simulator = start(rig(BUS, version=version))
    for request in step("pause"), show(BLUE), show(GREEN), show(RED), dim(3):
        simulator.do(**request)
    assert simulator.control.ask(**sees(BLUE))["ok"] == (version == 2)
    simulator.do(**CLICK)
    assert not simulator.control.ask(**sees(GREEN))["ok"]
    reply = simulator.control.ask(**dimmed(3))
    assert "came" in reply["note"] if version == 1 else "too early" in reply["error"]


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("timing", ["wire", "instant"])
@pytest.mark.parametrize("steps, status", [
    ([dim(3), never_dimmed()], 1),
    ([dim(3), never_dimmed(args={"level": 4})], 0),
    ([dim(3), never_dimmed(device="other")], 0),
    ([dim(3), step("wait", for_="1s"), never_dimmed()], 0),
    ([dim(3), dimmed(3), never_dimmed()], 0),
    ([dim(3), step("wait", for_="1s"), dim(3), step("wait", for_="1s"), dimmed(3),
      never_dimmed()], 1),
    ([dim(3), never_dimmed(name="get-info"), never_dimmed()], 1),
    ([dim(3), step("wait", for_="1s"), CLICK, never_dimmed()], 0),
])
def test_a_command_can_be_forbidden(judge, version, timing, steps, status):
    verdict, report = judge(version, *steps, timing=timing)
    assert verdict == status
    assert ("the command came at" in report) == (status == 1)


def test_a_command_during_a_click_is_seen(judge):
    assert judge(2, dim(3), CLICK, never_dimmed(), timing="wire")[0] == 1


def test_expect_no_command_takes_its_time(start):
    simulator = start(rig(BUS))
    simulator.do("pause")
    before = simulator.do("clock")["time"]
    assert "nothing had opened the port" in simulator.do(**never_dimmed(**{"for": "1h"}))["note"]
    assert simulator.do("clock")["time"] == pytest.approx(before + 3600, abs=1e-6)


def test_a_state_is_awaited(judge):
    late = step("fault", device="bus", kind="delay", nth=1, for_="2s")
    for within, status in ("3s", 0), (None, 1):
        fields = {"within": within} if within else {}
        assert judge(2, late, dim(3), step("expect_state", screen="bus.1", brightness=3, **fields),
                     timing="wire")[0] == status
    status, report = judge(1, dim(3), step("expect_state", screen="bus.1", brightness=4,
                                           within="1s"))
    assert status == 1 and "expected 4, actual 3 after 1s" in report
