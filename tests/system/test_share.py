"""`oledsim share`, as far as it can be checked with no browser."""
import base64
import gzip
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from desktop import needs_page, quarters
from harness import OLEDSIM, ROOT, oledsim, plain_build_only, rig, step, write_json

pytestmark = needs_page


def contents(page):
    """The page's text, and then its data unpacked."""
    text = page.read_text()
    data = re.search(r'<script id="data"[^>]*>([^<]*)</script>', text)[1]
    return text.replace(data, "").encode() + gzip.decompress(base64.b64decode(data))


@pytest.fixture
def design(folder):
    (folder / "secret-project").mkdir()
    quarters((96, 64)).save(folder / "secret-project/secret-art.png")
    return folder / "secret-project"


def test_a_page_holds_no_path(folder, design):
    source = write_json(folder / "secret-rig.json", rig({"type": "cl04fl", "design": str(design)}))
    for given in [], [design], [source]:
        result = oledsim("share", *given, folder / "menu.html")
        assert result.returncode == 0, result.stderr
        everything = contents(folder / "menu.html")
        assert b"<title>%s</title>" % (b"menu" if given else b"oledsim demo") in everything
        for word in "secret", folder, ROOT, "/usr/", "/tmp/", "/home/":
            assert str(word).encode() not in everything


def test_it_reads_state_and_changes_none(folder, design):
    assert oledsim("card", "import", folder / "saved/cl04fl.db", design).returncode == 0
    before = (folder / "saved/cl04fl.db").read_bytes()
    sizes = []
    for options in [], ["--state", folder / "saved"]:
        assert oledsim("share", "cl04fl", folder / "card.html", *options).returncode == 0
        sizes.append(len(contents(folder / "card.html")))
    assert sizes[1] - sizes[0] >= 96 * 64 * 2
    assert (folder / "saved/cl04fl.db").read_bytes() == before


def test_steps_are_said_to_be_left_out(folder):
    source = write_json(folder / "rig.json", rig("optimus", steps=[step("click", key="optimus.1")]))
    result = oledsim("share", source, folder / "page.html")
    assert result.returncode == 0 and "steps are left out" in result.stderr


def test_mistakes_are_named_and_cost_no_file(folder):
    (folder / "mine.html").write_text("<!DOCTYPE html>\n<p>Mine")
    write_json(folder / "many.json", rig(*({"id": f"m{n}", "type": "optimus"} for n in range(86))))
    for arguments, words in [
            (["optimus", "mine.html"], "not a page that oledsim wrote"),
            (["new.html", "many.json"], "ending in .html"), ([], "ending in .html"),
            (["optimos", "new.html"], '"optimus"'), (["many.json", "new.html"], "at most 256"),
            (["optimus", "new.html", "--state", "typo"], "no such folder")]:
        result = oledsim("share", *arguments, cwd=folder)
        assert result.returncode == 2 and words in result.stderr
    assert sorted(path.name for path in folder.iterdir()) == ["many.json", "mine.html"]
    assert (folder / "mine.html").read_text().endswith("Mine")


@plain_build_only
def test_a_build_without_the_engine_says_how_to_get_it(folder):
    shutil.copy(OLEDSIM, folder / "oledsim")
    if list(Path("/usr/local").glob("lib*/**/oledsim-page.wasm")):
        pytest.skip("an installed oledsim would lend its engine")
    result = subprocess.run([folder / "oledsim", "share", "optimus", folder / "page.html"],
                            capture_output=True, text=True)
    assert result.returncode == 2 and "./dev build" in result.stderr
