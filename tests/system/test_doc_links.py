"""The manual's links lead somewhere, and its list of diagnostics is whole."""
import re
import shlex

import pytest
from harness import ROOT, oledsim

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
    if page.parent.name == "docs" and page.name != "README.md":
        assert f"({page.name})" in (ROOT / "docs/README.md").read_text()


def test_the_first_successes_work(folder):
    _, host, scenario, design = re.findall(r"```\w+\n(.*?)```", (ROOT / "README.md").read_text(),
                                           re.DOTALL)
    assert "no-such-node" in oledsim(*shlex.split(host)[1:]).stderr
    (folder / "key.json").write_text(scenario)
    assert oledsim("test", "key.json", cwd=folder).returncode == 0
    assert oledsim(*shlex.split(design.splitlines()[0])[1:], cwd=folder).returncode == 0
    assert (folder / "my-menu/design.json").exists()


def test_every_diagnostic_code_is_listed():
    report = oledsim("test", ROOT / "scenarios/conformance", "--coverage").stdout
    codes = set(re.findall(r"^  .{11} (?:line )?diagnostic (\S+)$", report, re.MULTILINE))
    listed = re.findall(r"`([a-z-]+)`", (ROOT / "docs/diagnostics.md").read_text())
    assert "bad-checksum" in codes and codes <= set(listed)
