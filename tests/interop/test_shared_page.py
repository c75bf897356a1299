"""The page that `oledsim share` writes, in Chromium, from a file."""
import json
import shutil

import pytest
from PIL import Image, ImageChops

from browser import Browser, Tab
from desktop import crop, needs_page, quarters
from harness import ROOT, oledsim, rig, step, wait_for, write_json

pytestmark = needs_page
NKK = {"id": "nkk", "type": "cl04fl", "skip_boot": True}
BUS = {"id": "bus", "type": "cy7151", "nodes": [{"address": 1}, {"address": 7, "panel": "64x48"}]}
MINI = {"id": "mini", "type": "optimus"}
MARKUP = "</title></script><b>&amp;"

# Time that moves only in pass(), or in jump() with no timer firing, as in a laptop's sleep.
OWN_CLOCK = """
let now = 0, made = 0;
const timers = new Map();
performance.now = () => now;
window.setTimeout = (call, delay) => (timers.set(++made, {call, due: now + delay}), made);
window.clearTimeout = (id) => timers.delete(id);
function jump(length) { now += length; }
function pass(length) {
  for (const end = now + length; ; ) {
    const [id, timer] = [...timers].sort((a, b) => a[1].due - b[1].due)[0] ?? [];
    if (!timer || timer.due > end) return void (now = end);
    now = Math.max(now, timer.due);
    timers.delete(id);
    timer.call();
  }
}
function hide(hidden) {
  Object.defineProperty(document, "hidden", {value: hidden, configurable: true});
  document.dispatchEvent(new Event("visibilitychange"));
}
"""

# Notes each key's edges as the engine is given them, and the time that it is told to pass.
SPY = """
const edges = [];
let advanced = 0;
const instantiate = WebAssembly.instantiate;
WebAssembly.instantiate = async (...given) => {
  const {exports} = await instantiate(...given);
  return {exports: {...exports,
    advance(length) { advanced += length; exports.advance(length); },
    move_key(unit, screen, down) {
      edges.push(`${down ? "+" : "-"}${unit}.${screen}`);
      exports.move_key(unit, screen, down);
    }}};
};
"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium = Browser(tmp_path_factory.mktemp("c"))
    yield chromium
    chromium.close()


@pytest.fixture
def visit(browser, folder):
    """visit(RIG, *options) shares it and opens the page, which must ask for nothing else."""
    tabs = []

    def visit(source, *arguments, **options):
        page = folder / f"page{len(tabs)}.html"
        result = oledsim("share", source, page, *arguments)
        assert result.returncode == 0, result.stderr
        tabs.append(Tab(browser, page, **options))
        return tabs[-1]

    yield visit
    for tab in tabs:
        requests = [sent["request"]["url"] for sent in tab.heard("Network.requestWillBeSent")]
        complaints = tab.heard("Runtime.exceptionThrown") + tab.heard("Log.entryAdded")
        trouble = tab.run("document.querySelector('#trouble').textContent")
        tab.close()
        assert (requests, complaints, trouble) == ([tab.url], [], "")


@pytest.fixture
def menus(folder):
    """A rig with a design.json on each device that has keys, and a picture on the other."""
    for name, second in ("bus", "7"), ("nkk", "2"), ("mini", "2"):
        write_json(folder / name / "design.json", {
            "version": 1, "start": {"1": "live", second: "more"},
            "faces": {"live": {"label": "Live", "background": "#006644", "press": "muted"},
                      "muted": {"label": MARKUP, "background": "#AA0000", "press": "live"},
                      "more": {"label": "More", "press": {"1": "scan"}},
                      "scan": {"label": "Scan", "after": "1500ms", "then": "live"}}})
    (folder / "grey").mkdir()
    Image.linear_gradient("L").resize((128, 64)).save(folder / "grey/1.png")
    devices = [{**device, "design": device["id"]} for device in (BUS, NKK, MINI)]
    return write_json(folder / "rig.json", rig(
        *devices, {"id": "grey", "type": "pictiva", "design": "grey", "fit": True},
        timing="wire", name=MARKUP))


def click(tab, key):
    tab.mouse("Pressed", tab.middle(key))
    tab.mouse("Released", tab.middle(key))


def native_screens(simulator, folder):
    """Each screen as the window shows it, at one pixel each."""
    simulator.do("panel_screenshot", file=str(folder / "panel.png"), present=True)
    with Image.open(folder / "panel.png") as panel:
        return {name: crop(panel.convert("RGB"), screen["pixels"]) for name, screen
                in simulator.do("panel_layout", present=True)["screens"].items()}


def compare(tab, source, start, folder, keys):
    """Clicks each key in the page and in the program. Returns how many pictures were seen."""
    scenario = write_json(folder / "paused.json", {**source, "steps": [step("pause")]})
    simulator = start(scenario)
    seen = set()
    for key in [None, *keys]:
        if key:
            click(tab, key)
            simulator.do("click", key=key)
            tab.run("pass(100)")
        simulator.do("wait", **{"for": "900ms"})
        tab.run("pass(900); hide(false)")
        for name, native in native_screens(simulator, folder).items():
            shown = tab.pixels(name)
            wanted = native.resize(shown.size, Image.NEAREST)
            assert shown.tobytes() == wanted.tobytes(), (key, name)
            seen.add(shown.tobytes())
    return len(seen)


def test_every_device_shows_the_native_pixels_for_the_same_presses(visit, menus, start, folder):
    tab = visit(menus, before=OWN_CLOCK)
    keys = ["bus.1", "bus.7", "nkk.1", "nkk.2", "mini.1", "mini.2", None, None]
    assert compare(tab, json.loads(menus.read_text()), start, folder, keys) >= 10


def test_the_demo_animates_as_the_native_one_does(visit, start, folder):
    shutil.copytree(ROOT / "scenarios/demo", folder, dirs_exist_ok=True)
    tab = visit(folder / "rig.json", before=OWN_CLOCK)
    keys = ["nkk.1", "bus.1", "mini.2", "nkk.2", "bus.3"]
    assert compare(tab, json.loads((folder / "rig.json").read_text()), start, folder, keys) > 14


def test_storage_folder_designs_and_the_seed_go_into_the_page(visit, start, folder):
    for name, size in ("card/a", (96, 64)), ("mini/2", (96, 96)), ("bus/node-1/005", (96, 64)):
        (folder / name).parent.mkdir(parents=True)
        quarters(size).save(folder / f"{name}.png")
    assert oledsim("card", "import", folder / "card.db", folder / "card").returncode == 0
    source = rig({**NKK, "storage": "card.db"}, {**MINI, "design": "mini"},
                 {**BUS, "design": "bus"}, seed=2 ** 40 + 5)
    tab = visit(write_json(folder / "rig.json", source), before=OWN_CLOCK)
    compare(tab, source, start, folder, [])
    for screen in "nkk.1", "bus.1":
        assert tab.pixels(screen).tobytes() == quarters((96, 64)).tobytes()


def test_it_looks_like_the_window_in_presentation_mode(visit, menus, start, folder):
    simulator = start(menus)
    simulator.do("wait", **{"for": "200ms"})
    native_screens(simulator, folder)
    with Image.open(folder / "panel.png") as panel:
        tab = visit(menus, size=panel.size, before=OWN_CLOCK)
        tab.run("pass(200)")
        difference = ImageChops.difference(tab.screenshot(), panel.convert("RGB")).convert("L")
    # Text and edges are smoothed in another way.
    assert sum(difference.histogram()[24:]) < 0.01 * difference.width * difference.height


@pytest.mark.parametrize("size, scale", [((360, 640), 3), ((740, 360), 2.625), ((1501, 903), 1.1)])
def test_it_fits_the_display_and_blends_no_pixel(visit, folder, size, scale):
    (folder / "mini").mkdir()
    quarters((96, 96)).save(folder / "mini/1.png")
    source = write_json(folder / "rig.json", rig({**MINI, "design": "mini"}, NKK, BUS))
    tab = visit(source, size=size, scale=scale, touch=size[0] < 1000)
    assert tab.run("(e => [e.scrollWidth, e.scrollHeight])(document.documentElement)") == [*size]
    assert min(tab.box("mini.1")[2:]) >= 44
    x, y, width, height = (round(length * scale) for length in tab.box("mini.1"))
    shown = crop(tab.screenshot(), (x + 2, y + 2, width - 4, height - 4))
    assert set(shown.getdata()) == set(quarters((96, 96)).getdata())


def test_mouse_and_keyboard_give_one_release_for_each_press(visit):
    tab = visit("optimus", before=SPY)

    def edges():
        return " ".join(tab.run("edges.splice(0)"))

    tab.mouse("Pressed", tab.middle("optimus.1"))
    tab.key("Down", "&", "Digit1")
    tab.key("Down", "&", "Digit1", autoRepeat=True)
    tab.mouse("Moved", {"x": 1, "y": 1})
    tab.mouse("Released", {"x": 1, "y": 1})
    assert edges() == "+0.0"
    tab.key("Up", "1", "Digit1", modifiers=2)
    assert edges() == "-0.0"

    tab.run(f"{tab.element('optimus.3')}.focus()")
    for key, code, text in (" ", "Space", " "), ("Enter", "Enter", "\r"):
        tab.key("Down", key, code, text=text)
        tab.key("Down", key, code, text=text, autoRepeat=True)
        tab.key("Up", key, code)
    tab.run(f"{tab.element('optimus.2')}.click()")
    tab.key("Down", "2", "Digit2", modifiers=2)
    assert edges() == "+0.2 -0.2 +0.2 -0.2 +0.1 -0.1"

    tab.key("Down", "2", "Digit2")
    tab.run("window.dispatchEvent(new Event('blur'))")
    assert edges() == "+0.1 -0.1"
    tab.key("Up", "2", "Digit2")
    assert edges() == ""


def test_two_fingers_switch_the_controller_off_and_its_button_starts_it(visit, menus):
    tab = visit(menus, before=OWN_CLOCK + SPY, size=(390, 844), touch=True)
    tab.run("pass(500)")
    lit = tab.pixels("nkk.2")
    fingers = [{**tab.middle(f"nkk.{n}"), "id": n} for n in (1, 2)]
    tab.call("Input.dispatchTouchEvent", type="touchStart", touchPoints=fingers)
    wait_for(lambda: tab.run("edges.length") == 2, "both presses")
    tab.run("pass(10000)")
    tab.call("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])
    wait_for(lambda: tab.run("edges.length") == 4, "both releases")
    assert lit.getbbox() and not tab.pixels("nkk.2").getbbox()
    assert "switched off" in tab.run("document.querySelector('div.is-on > .on').textContent")
    tab.run("document.querySelector('[aria-label$=\"switched off\"]').click(); pass(500)")
    assert tab.pixels("nkk.2") == lit

    tab.call("Input.dispatchTouchEvent", type="touchStart", touchPoints=fingers[:1])
    tab.call("Input.dispatchTouchEvent", type="touchCancel", touchPoints=[])
    wait_for(lambda: tab.run("edges.length") == 6, "a cancelled touch")
    assert sorted(tab.run("edges")) == ["+1.0", "+1.0", "+1.1", "-1.0", "-1.0", "-1.1"]


def test_keys_are_named_by_their_labels_which_stay_text(visit, menus):
    tab = visit(menus, before=OWN_CLOCK)
    for key in "bus.1", "nkk.1", "mini.1":
        click(tab, key)
    tab.run("pass(2000)")
    names = {(node["role"]["value"], node["name"]["value"])
             for node in tab.call("Accessibility.getFullAXTree")["nodes"] if not node["ignored"]}
    assert names >= {("button", f"{MARKUP}, {id} key 1") for id in ("bus", "nkk", "mini")}
    assert names >= {("button", "More, bus key 7"), ("button", "mini key 3"),
                     ("image", "grey screen 1"), ("button", "Power cycle nkk")}
    assert tab.run("[document.title, document.querySelector('b')]") == [MARKUP, None]


def test_the_buzzer_sounds_at_its_pitch(visit):
    tab = visit(ROOT / "scenarios/demo/rig.json", before="""
        const tones = [], start = OscillatorNode.prototype.start;
        let audio;
        OscillatorNode.prototype.start = function (when) {
          tones.push(this.frequency.value); audio = this.context; start.call(this, when); };""")
    click(tab, "nkk.1")
    assert wait_for(lambda: tab.run("tones"), "a beep") == [2400]
    wait_for(lambda: tab.run("audio.currentTime") > 0.045, "it to be played")
    wait_for(lambda: tab.run("audio.state") == "suspended", "the audio to rest")


def test_a_hidden_or_frozen_tab_does_not_catch_up(visit):
    tab = visit(ROOT / "scenarios/demo/rig.json", before=OWN_CLOCK + SPY)
    click(tab, "nkk.1")
    tab.run("pass(3000); hide(true); advanced = 0; pass(60000)")
    assert tab.run("[advanced, timers.size]") == [0, 0]
    assert tab.run("hide(false); pass(1000); hide(false); advanced") == 1000
    assert tab.run("advanced = 0; jump(60000); pass(0); advanced") < 250


def test_an_idle_page_keeps_no_timer_and_wakes_for_a_press(visit, menus):
    tab = visit(menus, before=OWN_CLOCK)
    assert tab.run("pass(3000); timers.size") == 0
    live = tab.pixels("bus.1")
    for expected in False, True:
        click(tab, "bus.1")
        assert tab.run("pass(3000); timers.size") == 0
        assert (tab.pixels("bus.1") == live) == expected
