"""The Web Serial example, in Chromium."""
import shutil

from exploring import BOTH
from harness import ROOT
from hosting import has_namespaces


def test_a_page_lists_the_port_draws_hears_a_key_and_sees_the_unplug(user, mode):
    shutil.copytree(ROOT / "scenarios/examples/web-serial", user.home / "page")
    scenario = user.home / "page/page.scenario"
    if has_namespaces():  # so the browser can have its sandbox, as a user's does
        scenario.write_text(scenario.read_text().replace(', "--no-sandbox"', ""))
    result = user.run("test", "page/page.scenario")
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_page_survives_both_explorations(user):
    shutil.copytree(ROOT / "scenarios/examples/web-serial", user.home / "page")
    run = user.start("test", "page/page.scenario", *BOTH, "--budget", 4, "-j2")
    output, errors = run.communicate(timeout=600)
    assert run.returncode == 0 and output.count(": survives ") == 2, output + errors
