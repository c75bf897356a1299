"""Work at the documented limits ends. If its time grew with the square, it would take hours."""
from harness import plain_build_only, rig, step

pytestmark = plain_build_only
KEPT_COMMANDS = 262144


def test_checks_do_not_search_all_the_kept_commands_again(play):
    polls = step("send", bytes="1B01FE54" * KEPT_COMMANDS)
    checks = [step("expect_no_command", name="set-brightness", for_="1ms")]
    takes = [step("expect_command", name="get-switch")]
    result = play(rig("cy7151", version=2, steps=[
        polls, *(step("repeat", times=KEPT_COMMANDS, steps=each) for each in (checks, takes))]))
    assert result.returncode == 0, result.stdout + result.stderr


def test_a_command_between_two_like_checks_is_still_seen(play):
    check = step("expect_no_command", name="get-switch", for_="1ms")
    result = play(rig("cy7151", version=2, steps=[
        step("send", bytes="1B01FE49"), check, step("send", bytes="1B01FE54"), check]))
    assert result.returncode == 1 and "step 4 (expect_no_command)" in result.stdout
