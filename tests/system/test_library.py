"""liboledsim as a guest in someone else's program, and the check that keeps the layers apart."""
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from harness import OLEDSIM, PATIENCE, ROOT, plain_build_only

pytestmark = plain_build_only
BUILD = Path(OLEDSIM).parent
LIBRARY = BUILD / "liboledsim.so"
HEADER = ROOT / "sim/api/include/oledsim.h"


def output(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True,
                            timeout=PATIENCE, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


def symbols(*options):
    return {line.split("@")[0] for line in
            output("nm", "--format=just-symbols", *options, LIBRARY).split()}


@pytest.fixture
def program(folder):
    def program(body, compiler=("cc", "-xc"), **environment):
        (folder / "main").write_text("""
            #include <assert.h>
            #include <locale.h>
            #include <oledsim.h>
            #include <signal.h>
            #include <stdio.h>
            #include <stdlib.h>
            #include <string.h>
            #include <sys/resource.h>
            #define STEP(...) assert(oledsim_step(sim, #__VA_ARGS__, &reply) == OLEDSIM_OK)
            static void print(void *, const char *);
            int main(void) { const char *reply; oledsim *sim = oledsim_new(); (void)print;
            """ + body + """ oledsim_close(sim); }
            static void print(void *lead, const char *text)
            { printf("%s%s\\n", (char *)lead, text); }
            """)
        output(*compiler, folder / "main", "-o", folder / "app", f"-I{HEADER.parent}",
               f"-L{BUILD}", f"-Wl,-rpath,{BUILD}", "-loledsim")
        return output(folder / "app", cwd=folder, env={**os.environ, **environment})
    return program


def test_it_exports_the_header_and_nothing_else():
    declared = set(re.findall(r"^\w[^/(]*\b(oledsim_\w+)\(", HEADER.read_text(), re.MULTILINE))
    assert symbols("-D", "--defined-only") == {d for d in declared if not d.endswith("callback")}


def test_it_cannot_print_or_change_the_process():
    assert set() == symbols("-D", "--undefined-only") & {
        "stdin", "stdout", "stderr", "printf", "puts", "perror", "exit", "signal",
        "setrlimit", "setrlimit64", "setenv", "chdir", "umask", "setlocale", "atexit"}


def test_it_has_no_variables_but_each_threads_own():
    table = output("objdump", "--syms", LIBRARY)
    variables = re.findall(r" O \.(?:data|bss)\s+\w+\s+(\S+)$", table, re.MULTILINE)
    assert set(variables) == {"completed.0", "__dso_handle", "__TMC_END__"}  # the compiler's


def test_it_needs_nothing_that_draws():
    assert not re.search("SDL|cairo|X11", output("ldd", LIBRARY))


@pytest.mark.parametrize("compiler", [("cc", "-xc", "-std=c99"), ("c++", "-xc++", "-std=c++11")])
def test_it_serves_c_and_cpp(program, compiler):
    assert program("""
        assert(oledsim_open(sim, "optimus") == OLEDSIM_OK);
        STEP({"do": "state", "screen": "optimus.1"});
        puts(reply);""", (*compiler, "-Wall", "-Wextra", "-pedantic", "-Werror")).startswith(
            '{"ok":true,"on":false')


def test_a_started_program_is_served_and_the_caller_is_left_alone(program):
    assert program(r"""
        struct rlimit before, after;
        getrlimit(RLIMIT_NOFILE, &before);
        signal(SIGCHLD, SIG_IGN);
        signal(SIGINT, SIG_DFL);
        oledsim_set_log(sim, print, "log: ");
        assert(oledsim_open(sim, "cy7151") == OLEDSIM_OK);
        STEP({"do": "spawn", "command": ["sh", "-c", "eval $SCRIPT"]});
        STEP({"do": "expect_command", "name": "get-info", "within": "60s"});
        STEP({"do": "expect_exit", "within": "60s"});
        assert(oledsim_finish(sim) == OLEDSIM_OK);
        getrlimit(RLIMIT_NOFILE, &after);
        assert(before.rlim_cur == after.rlim_cur && signal(SIGCHLD, SIG_DFL) == SIG_IGN);
        assert(signal(SIGPIPE, SIG_DFL) == SIG_DFL && signal(SIGINT, SIG_DFL) == SIG_DFL);
        """, SCRIPT=r"printf '\33\1\376I' >$OLEDSIM_PORT_CY7151; echo sent").endswith("log: sent\n")


def test_with_no_log_it_prints_nothing(program):
    assert program("""
        assert(oledsim_open(sim, "cy7151") == OLEDSIM_OK);
        STEP({"do": "send", "bytes": "1B 02 FD 54"});
        STEP({"do": "spawn", "command": ["echo", "noise"]});
        STEP({"do": "expect_exit", "within": "60s"});
        STEP({"do": "panel_screenshot", "file": "panel.png"});
        assert(oledsim_finish(sim) == OLEDSIM_FAILED);""") == ""


def test_the_callers_locale_changes_no_number(program, folder):
    output("localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder / "de")
    assert program(r"""
        assert(setlocale(LC_ALL, "de") && oledsim_open(sim, "cy7151") == OLEDSIM_OK);
        STEP({"do": "speed", "factor": 2.5});
        STEP({"do": "clock"});
        printf("%s %.1f", strstr(reply, "speed"), 0.5);""",
                   LOCPATH=str(folder)) == 'speed":2.5} 0,5'


def test_running_out_of_memory_is_a_status(program):
    assert program("""
        char *bytes = (char *)calloc(60, 1 << 20);
        assert(oledsim_open(sim, "cy7151") == OLEDSIM_OK);
        struct rlimit limit = {80 << 20, 80 << 20};
        setrlimit(RLIMIT_DATA, &limit);
        assert(oledsim_write(sim, NULL, bytes, 60 << 20) == OLEDSIM_NO_MEMORY);
        assert(oledsim_step(sim, "{}", &reply) == OLEDSIM_NO_MEMORY);
        puts(oledsim_error(sim));""") == "out of memory\n"


@pytest.mark.parametrize("engine, top, uses, told", [
    ("int low(void) { return 1; }", "int low(void); int top(void) { return low(); }", "engine", ""),
    ("int low(void) { return 1; }", "int low(void); int top(void) { return low(); }", "middle",
     "sim/top calls low of sim/engine"),
    ("", '#include "sim/engine/code.c"', "middle", "sim/top/code.c includes sim/engine/code.c"),
    ('int puts(const char *); void low(void) { puts("x"); }', "", "", "sim/engine calls puts"),
])
def test_the_layer_check_finds_what_was_not_declared(folder, engine, top, uses, told):
    words = []
    for name, code, declared in ("engine", engine, ""), ("middle", "", "engine"), \
            ("top", top, uses):
        (folder / "sim" / name).mkdir(parents=True)
        (folder / "sim" / name / "code.c").write_text(code + "\n")
        output("cc", "-I.", "-c", f"sim/{name}/code.c", "-o", f"{name}.o", cwd=folder)
        words += [f"sim/{name}", folder / f"{name}.o", declared]
    result = subprocess.run([sys.executable, ROOT / "tests/layers.py", folder, *words],
                            capture_output=True, text=True)
    assert result.returncode == bool(told) and result.stdout.startswith(told)
