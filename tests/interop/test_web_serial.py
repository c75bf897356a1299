"""The Web Serial example, in Chromium."""
import shutil

from harness import ROOT


def test_a_page_lists_the_port_draws_hears_a_key_and_sees_the_unplug(user, mode):
    shutil.copytree(ROOT / "scenarios/examples/web-serial", user.home / "page")
    result = user.run("test", "page/page.scenario")
    assert result.returncode == 0, result.stdout + result.stderr
