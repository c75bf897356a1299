#!/usr/bin/python3
"""Fails if a layer calls or includes one that it does not declare, or a pure one leaves its box.

Usage: layers.py ROOT FOLDER ARCHIVE USES [FOLDER ARCHIVE USES...]
"""
import re
import subprocess
import sys
from pathlib import Path

# What the pure layers may ask of the C library: nothing that prints, ends or reaches the system.
COMPUTING = r"mem|str|v?snprintf$|__(mem|str|v?snprintf|stack_chk|ctype|popcount|tls)|_GLOBAL_"
ALLOCATING = r"|(malloc|calloc|realloc|reallocarray|free|v?asprintf|qsort|bsearch)$|__vasprintf"
PURE = {
    "devices": COMPUTING,
    "sim/base": COMPUTING + ALLOCATING + r"|iconv|to(upper|lower)$",
    "sim/engine": COMPUTING + ALLOCATING,
}


def symbols(archive, kind):
    return set(subprocess.check_output(["nm", "-g", kind, "--format=just-symbols", archive],
                                       text=True).split())


def faults(root, layers):
    """`layers` maps a folder to its archive and the folders that it declares."""
    def layer_of(path):
        return max((folder for folder in layers if path.startswith(folder + "/")), key=len,
                   default=None)

    home = {symbol: folder for folder, (archive, _) in layers.items()
            for symbol in symbols(archive, "--defined-only")}
    for folder, (archive, uses) in layers.items():
        for symbol in sorted(symbols(archive, "--undefined-only")):
            if symbol in home and home[symbol] not in (folder, *uses):
                yield f"{folder} calls {symbol} of {home[symbol]}; add that to its `uses`"
            elif symbol not in home and folder in PURE and not re.match(PURE[folder], symbol):
                yield f"{folder} calls {symbol}, but must need no system or outside library"
        for source in sorted((root / folder).rglob("*.[ch]")):
            name = str(source.relative_to(root))
            for header in re.findall(r'^#include "(.*)"', source.read_text(), re.MULTILINE):
                if layer_of(name) == folder and layer_of(header) not in (None, folder, *uses):
                    yield f"{name} includes {header}; add its layer to `uses`"


def main(root, *words):
    folders = {folder.replace("sim/", ""): folder for folder in words[::3]}
    layers = {folder: (archive, [folders[name] for name in uses.split()])
              for folder, archive, uses in zip(words[::3], words[1::3], words[2::3])}
    found = list(faults(Path(root), layers))
    print("\n".join(found), end="\n" if found else "")
    return 1 if found or not layers else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
