"""What the demo's shared page costs, in Chromium."""
import statistics
import time

from browser import Browser, Tab
from harness import oledsim, wait_for
from measuring import Row

SECONDS, SPELLS = 2, 5

# The frame after the one in which the screens were first drawn.
FIRST_FRAME = """
let shownAt;
new MutationObserver((_, observer) => {
  observer.disconnect();
  requestAnimationFrame(() => setTimeout(() => { shownAt = performance.now(); }));
}).observe(document, {subtree: true, attributeFilter: ["aria-label"]});
"""


def seconds_used(browser):
    """By all of the browser's processes."""
    processes = browser.call("SystemInfo.getProcessInfo")["processInfo"]
    return sum(process["cpuTime"] for process in processes)


def share_of_a_core(browser):
    """The median spell, since the browser now and then does work of its own."""
    time.sleep(3)  # for what the last action started
    used = [seconds_used(browser)]
    for _ in range(SPELLS):
        time.sleep(SECONDS)
        used.append(seconds_used(browser))
    return statistics.median(after - before for before, after in zip(used, used[1:])) / SECONDS


def click(tab, key):
    for what in "Pressed", "Released":
        tab.mouse(what, tab.middle(key))


def shared_page(folder):
    page = folder / "demo.html"
    assert oledsim("share", page).returncode == 0
    size = page.stat().st_size
    yield Row("The demo's page", f"{size / 1024:.0f} KiB", "", "under 1 MiB", size < 1 << 20)

    browser = Browser(folder)
    try:
        share_of_a_core(browser)  # while the browser finishes starting
        blank = share_of_a_core(browser)
        times = []
        for _ in range(5):
            tab = Tab(browser, page, before=FIRST_FRAME)
            times.append(wait_for(lambda: tab.run("shownAt"), "the first frame") / 1000)
            tab.close()
        yield Row("Its first frame", f"median {statistics.median(times):.2f} s, "
                  f"worst {max(times):.2f} s", "", "1 s", max(times) <= 1)

        baseline = f"no page {blank:.1%}"
        tab = Tab(browser, page)
        busy = share_of_a_core(browser)
        yield Row("The page, animating", f"{busy:.1%} of a core", baseline, "under 10%", busy < 0.1)
        click(tab, "nkk.2")
        before = tab.pixels("nkk.2")
        idle = share_of_a_core(browser)
        assert tab.pixels("nkk.2") == before, "the demo did not pause"
        yield Row("The page, idle", f"{idle:.1%} of a core", baseline, "0.5% more",
                  idle <= blank + 0.005)
    finally:
        browser.close()


BENCHMARKS = [shared_page]
