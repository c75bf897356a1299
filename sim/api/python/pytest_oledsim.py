"""The pytest plug-in: a `sim` fixture, and the verdict, artifacts and golden pictures around it.

It loads in every project, so it imports oledsim only for a test that asks for the fixture.
"""
import base64
import hashlib
import re
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from oledsim import Simulator

LINES_SHOWN = 40
OWN_FILES = re.compile(r"trace\.txt|.+\.\d+(-expected|-actual|-difference)?\.png")


@dataclass
class Run:
    sim: "Simulator"
    folder: Path
    strict: str
    failed: bool = False  # or skipped, or expected to fail
    passed: bool = False
    judged_at: int = 0
    goldens: bytes = b""


def pytest_addoption(parser: "pytest.Parser") -> None:
    group = parser.getgroup("oledsim")
    group.addoption("--oledsim-update", action="store_true",
                    help="write the files of expect_screen, for the tests that pass")
    group.addoption("--oledsim-artifacts", metavar="DIR",
                    help="where a failed test's trace and pictures go; default a temporary folder")
    parser.addini("oledsim_rig", "the sim fixture's rig: a device type, or a path from this file")


def pytest_configure(config: "pytest.Config") -> None:
    config.addinivalue_line("markers", "oledsim(rig, **settings): the rig and the settings of the "
                            "sim fixture, as for oledsim.Simulator")
    if config.getoption("oledsim_update") and not hasattr(config, "workerinput"):
        config.pluginmanager.register(GoldenWriter(config))


def run_of(item: Any) -> Run | None:
    return getattr(item, "_oledsim_run", None)


def beside(file: Path | None, rig: Any) -> Any:
    """A path counts from the file that names it."""
    if file and isinstance(rig, str) and re.search(r"^[^{]*[./]", rig):
        return file.parent / rig
    return rig


@pytest.fixture
def oledsim_rig(request: "pytest.FixtureRequest") -> Any:
    """The rig of a test whose marker names none. Override it, or set oledsim_rig in the ini."""
    return beside(request.config.inipath, request.config.getini("oledsim_rig"))


def artifacts_folder(request: "pytest.FixtureRequest") -> Path:
    root = request.config.getoption("oledsim_artifacts")
    base = request.config.invocation_params.dir / root if root else \
        request.getfixturevalue("tmp_path_factory").getbasetemp() / "oledsim"
    digest = hashlib.sha256(request.node.nodeid.encode(errors="replace")).hexdigest()
    folder = Path(base, f"{re.sub(r'[^A-Za-z0-9_]', '_', request.node.name)[:64]}-{digest[:8]}")
    for file in folder.glob("*"):
        if OWN_FILES.fullmatch(file.name):
            file.unlink()
    if folder.is_dir() and not any(folder.iterdir()):
        folder.rmdir()
    return folder


@pytest.fixture
def sim(request: "pytest.FixtureRequest", oledsim_rig: Any) -> Iterator["Simulator"]:
    """A fresh oledsim.Simulator. The test fails on a diagnostic that it did not expect."""
    __tracebackhide__ = True
    from oledsim import Simulator

    settings: dict[str, Any] = {"rig": oledsim_rig, "strict": True}
    for marker in reversed(list(request.node.iter_markers("oledsim"))):
        if len(marker.args) > 1:
            pytest.fail("the oledsim marker takes one rig, and settings by name", pytrace=False)
        settings |= dict(zip(["rig"], marker.args)) | marker.kwargs
    rig = beside(request.node.path, getattr(request, "param", settings["rig"]))
    if not rig:
        pytest.fail('the sim fixture needs a rig: mark the test @pytest.mark.oledsim("cy7151"), or '
                    "set oledsim_rig in the ini file", pytrace=False)
    folder = artifacts_folder(request)
    update = request.config.getoption("oledsim_update")
    simulator = Simulator(**settings | {"rig": rig, "artifacts": folder, "update": update})
    simulator._place = request.node.nodeid
    run = request.node._oledsim_run = Run(simulator, folder, "yes" if settings["strict"] else "no")
    yield simulator
    if is_open(run):
        run.goldens = simulator._goldens()
        # Other fixtures may have said more to the devices as they ended.
        if run.passed and (simulator._session.live or simulator._session.left_at != run.judged_at):
            judge(run)


def is_open(run: Run) -> bool:
    return bool(run.sim._session.handle.pointer)


def judge(run: Run) -> None:
    try:
        run.sim._judge(run.strict)
    except AssertionError as failure:
        raise pytest.fail.Exception(str(failure), pytrace=False) from None
    run.judged_at = run.sim._session.left_at


@pytest.hookimpl(trylast=True)  # type: ignore[misc]
def pytest_runtest_call(item: "pytest.Item") -> None:
    """Runs once the test's body has passed, so that a diagnostic is a failure and not an error."""
    run = run_of(item)
    if run and not is_open(run):
        pytest.fail("the test closed the sim fixture, so it cannot be judged", pytrace=False)
    if run:
        judge(run)


def last_lines(text: str) -> str:
    lines = text.splitlines()
    left_out = [f"({len(lines) - LINES_SHOWN} earlier lines are left out)"]
    return "\n".join(left_out * (len(lines) > LINES_SHOWN) + lines[-LINES_SHOWN:])


def attach_evidence(run: Run, item: "pytest.Item", report: "pytest.TestReport") -> None:
    trace, trouble = run.sim.trace, []
    try:
        run.folder.mkdir(parents=True, exist_ok=True)
        (run.folder / "trace.txt").write_text(trace, "utf-8")
        run.sim._session.paused = True  # the time that the report took must not change the pictures
        for device in run.sim.devices()["devices"]:
            for screen in device["screens"]:
                run.sim.screenshot(screen, run.folder / f"{screen}.png")
    except (OSError, AssertionError, ValueError) as error:
        trouble = [f"not all were saved: {error}"]
    files = [str(file) for file in sorted(run.folder.glob("*"))]
    for properties in item.user_properties, report.user_properties:
        properties.extend(("attachment", file) for file in files)
    sections = {"trace": last_lines(trace), "log": last_lines(run.sim.log),
                "artifacts": "\n".join(files + trouble)}
    report.sections += [(f"oledsim {name}", text) for name, text in sections.items() if text]


@pytest.hookimpl(hookwrapper=True, tryfirst=True)  # type: ignore[misc]
def pytest_runtest_makereport(item: "pytest.Item") -> Generator[None, Any, None]:
    outcome = yield
    run = run_of(item)
    if not run:
        return
    report = outcome.get_result()
    try:
        if report.failed and not run.failed and is_open(run):
            attach_evidence(run, item, report)
        run.failed |= not report.passed or hasattr(report, "wasxfail")
        run.passed |= report.when == "call" and report.passed
        if report.when == "teardown" and run.goldens:
            # A report's attributes reach the controller under xdist.
            report.oledsim_goldens = [base64.b64encode(run.goldens).decode(),
                                      run.passed and not run.failed]
    finally:
        if report.when == "teardown":
            run.sim.close()
            delattr(item, "_oledsim_run")


class GoldenWriter:
    """Collects what each test wants of its golden files, and writes them when all have run."""

    def __init__(self, config: "pytest.Config") -> None:
        self.config = config
        self.reports: list[Any] = []
        self.lines: list[str] = []

    def pytest_runtest_logreport(self, report: "pytest.TestReport") -> None:
        if hasattr(report, "oledsim_goldens"):
            self.reports.append(report)

    @pytest.hookimpl(hookwrapper=True, trylast=True)  # type: ignore[misc]
    def pytest_runtestloop(self) -> Generator[None, Any, None]:
        outcome = yield
        # xdist tells of --maxfail with a subclass.
        if not self.reports or (outcome.excinfo and outcome.excinfo[0] is KeyboardInterrupt):
            return
        from oledsim._goldens import write_goldens

        reports = sorted(self.reports, key=lambda report: str(report.nodeid))
        runs = [(base64.b64decode(checks), passed)
                for checks, passed in (report.oledsim_goldens for report in reports)]
        for report, (_, passed), (passes, text) in zip(reports, runs, write_goldens(runs)):
            self.lines += text.splitlines()
            if passed and not passes:
                late = pytest.TestReport(report.nodeid, report.location, report.keywords, "failed",
                                         text.strip(), "teardown")
                if hasattr(report, "node"):  # its xdist worker
                    setattr(late, "node", report.node)
                self.config.hook.pytest_runtest_logreport(report=late)

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        terminalreporter.section("golden pictures")
        for line in self.lines or ["none was updated"]:
            terminalreporter.line(line)
