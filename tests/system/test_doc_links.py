"""The manual's links lead somewhere, and its list of diagnostics is whole."""
import re

import pytest
from harness import ROOT, oledsim

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text()


def test_every_diagnostic_code_is_listed():
    report = oledsim("test", ROOT / "scenarios/conformance", "--coverage").stdout
    codes = set(re.findall(r"^  .{11} (?:line )?diagnostic (\S+)$", report, re.MULTILINE))
    listed = re.findall(r"`([a-z-]+)`", (ROOT / "docs/diagnostics.md").read_text())
    assert "bad-checksum" in codes and codes <= set(listed)
