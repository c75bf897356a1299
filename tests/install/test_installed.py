"""Each installation, used by an ordinary user."""
import re
import shlex

import openpyxl
from harness import ROOT


def test_run_shows_the_demo(as_user):
    output = as_user("""
        coproc oledsim run --headless
        pid=$COPROC_PID
        trap 'kill $pid' EXIT
        while read -r line && echo "$line" && [[ $line != ready ]]; do :; done <&"${COPROC[0]}"
        oledsim ctl expect_screen nkk.1 'color=#000000' || echo "has a picture: $?"
        trap - EXIT
        kill $pid
        wait $pid""")
    assert [line.split()[0] for line in output.splitlines()[:5]] == [
        "bus", "nkk", "mini", "control", "ready"]
    assert "has a picture: 1\n" in output


def test_the_shipped_scenarios_and_examples_pass(as_user):
    output = as_user('oledsim test -j 2 "$PREFIX/share/oledsim"')
    assert output.endswith(" 0 failed\n")
    assert "conformance/cl04fl/" in output and "examples/" in output


def test_exec_gives_a_host_its_port(as_user):
    assert as_user("""oledsim exec optimus --headless -- /usr/bin/python3 -c '
import os, serial
port = serial.Serial(os.environ["OLEDSIM_PORT_OPTIMUS"], 1000000)
port.dtr = False
port.write(bytes(197))
print(port.read(2).hex())'""") == "0000\n"


def test_the_manual_completion_and_schema_are_there(as_user):
    assert "--headless" in as_user('man --warnings -l "$PREFIX"/share/man/man1/oledsim.1* 2>errors'
                                   "; test ! -s errors")
    assert "_oledsim" in as_user('. "$PREFIX"/share/bash-completion/completions/oledsim*; '
                                 "complete -p oledsim")
    as_user('oledsim schema | cmp - "$PREFIX/share/oledsim/schema/scenario.schema.json"')


def test_an_application_builds_on_the_graphics_library(as_user, prefix):
    # A package names /usr, so one that was only unpacked has to be told where it is.
    unpacked = prefix.name == "usr" and str(prefix) != "/usr"
    library = as_user(f"""
        export PKG_CONFIG_PATH=$(dirname "$(find "$PREFIX/lib" -name an2356.pc)")
        {"export LD_LIBRARY_PATH=$PKG_CONFIG_PATH/.." if unpacked else ""}
        cc -o app "$PREFIX"/share/oledsim/examples/pictiva/*.c $(pkg-config --cflags --libs \\
            {"--define-variable=prefix=$PREFIX" if unpacked else ""} an2356)
        realpath "$(ldd app | awk '/liban2356/ {{ print $3 }}')"
        """)
    assert library.startswith(f"{prefix}/lib")


def test_it_draws_or_says_what_to_install(as_user, installed):
    output = as_user("""
        echo '{"devices": [{"id": "a", "type": "optimus"}],
               "steps": [{"do": "panel_screenshot", "file": "panel.png"}]}' >draws.json
        oledsim test draws.json && test -s panel.png && echo drawn
        SDL_VIDEODRIVER=dummy oledsim exec optimus -- true 2>&1""")
    advice = "install the package oledsim beside oledsim-headless, or build with -Dwindow=enabled"
    assert output.count(advice) == (0 if installed.draws else 2)
    assert ("drawn\n" in output) == installed.draws
    assert "carrying on headless" in output


def test_it_shares_the_demo_or_says_what_to_install(as_user, installed):
    output = as_user("oledsim share demo.html 2>&1 && grep -c 'oledsim share' demo.html || true")
    assert output.endswith("\n1\n") if installed.draws else "the package oledsim" in output


def test_a_workbook_is_read(as_user, scratch):
    book = openpyxl.Workbook()
    book.active.append(["*", "V", "0000", "55", "00", "0001", "0001", "00", "00"])
    (scratch / "design").mkdir(exist_ok=True)
    book.save(scratch / "design/sheet.xlsx")
    as_user(f"oledsim card export {scratch}/design out; grep -q ,55, out/attributes.csv")


def test_the_c_librarys_example_passes_and_catches_a_broken_driver(as_user, prefix):
    page = (ROOT / "docs/library.md").read_text()
    source = page.split("```c\n")[1].split("```")[0]
    command = re.search("^cc button_test.c .*", page, re.MULTILINE)[0]
    if prefix.name == "usr" and str(prefix) != "/usr":
        command = ("export LD_LIBRARY_PATH=$PKG_CONFIG_PATH/.. LIBRARY_PATH=$PKG_CONFIG_PATH/.. "
                   f"CPATH=$PREFIX/include; {command}")

    def run(text):
        return as_user(f"""
            export PKG_CONFIG_PATH=$(dirname "$(find "$PREFIX/lib" -name oledsim.pc)")
            printf %s {shlex.quote(text)} >button_test.c
            {command} || echo failed""")

    assert run(source).endswith("100%: Checks: 3, Failures: 0, Errors: 0\n")
    hasty = run(source.replace("3 + size, 500", "3 + size, 1"))
    assert hasty.endswith("failed\n") and "Failures: 0" not in hasty


def test_the_python_guides_examples_pass_and_the_plug_in_loads_by_itself(as_user, prefix):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)
    [package] = prefix.glob("lib/python3*/*-packages/oledsim")
    output = as_user("".join(f"printf %s {shlex.quote(block)} >test_{number}.py\n"
                             for number, block in enumerate(blocks)) + f"""
        {"" if str(prefix) == "/usr" else f"export PYTHONPATH={package.parent}"}
        /usr/bin/python3 -m pytest -q
        /usr/bin/python3 -c 'import oledsim; print(open("/proc/self/maps").read())'""")
    assert "\n6 passed" in output and re.search(f"{prefix}/lib.*/liboledsim.so", output)
    assert (package / "py.typed").exists() and "def press(" in (package / "_steps.pyi").read_text()


def test_the_pages_are_installed(prefix):
    pages = {page.name for page in (prefix / "share/doc/oledsim/docs").glob("*.md")}
    assert pages == {page.name for page in (ROOT / "docs").glob("*.md")}
