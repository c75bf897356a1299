"""The headless build and package: what they leave out, and that it is nothing else."""
import re
from pathlib import Path

from installing import call

DRAWING = re.compile("sdl|cairo|rsvg|pango|x11|xcb|font|decor", re.IGNORECASE)


def test_a_build_without_the_window_uses_no_drawing_library_or_header(clone):
    def drawing(build):
        return (sorted(filter(DRAWING.search, build.libraries)),
                sorted(set(re.findall(r"/include/(SDL2|cairo|X11)/", build.headers))))

    assert drawing(clone.whole) == (
        ["SDL2_ttf", "cairo", "librsvg-2.0", "pangocairo", "sdl2", "x11"], ["SDL2", "X11", "cairo"])
    assert drawing(clone.headless) == ([], [])


def test_it_is_the_whole_build_to_the_byte_less_the_drawing_modules(clone):
    """So a test that draws nothing, and passes on the one, passes on the other."""
    different = clone.whole.files.items() ^ clone.headless.files.items()
    assert {Path(name).name for name, _ in different} == {
        "oledsim-labels.so", "oledsim-page.html", "oledsim-page.wasm", "oledsim-svg.so",
        "oledsim-window.so"}


def test_the_headless_package_brings_no_drawing_library(packages):
    def field(package, name):
        return call("dpkg-deb", "--field", packages[package], name).strip()

    needs = re.findall(r"(?:^|[,|] )([^ ,]+)", field("oledsim-headless", "Depends"))
    all_needs = call("apt-cache", "depends", "--recurse", "--important", "--installed", *needs)
    assert "libpng" in all_needs and not DRAWING.search(all_needs)
    assert field("oledsim-headless", "Recommends") == ""

    for needed in [f"oledsim-headless (= {field('oledsim', 'Version')})", "libsdl2", "fonts-inter",
                   "libdecor-0-plugin", "oledsim-drawing"]:
        assert needed in field("oledsim", "Depends")
    assert "librsvg" in field("oledsim-drawing", "Depends")
    assert "libpango" in field("oledsim-drawing", "Depends")
    assert "libsdl2" not in field("oledsim-drawing", "Depends")
