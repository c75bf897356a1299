"""find_places.py PREFIX LIBDIR [FOLDER]: where the package goes, and the way from it to LIBDIR."""
import os
import site
import sys


def default_folder(prefix: str) -> str:
    """One that this Python searches, if the prefix has one."""
    for folder in [*site.getsitepackages(), site.getusersitepackages()]:
        if folder.startswith(os.path.join(prefix, "lib", "")):
            return os.path.relpath(folder, prefix)
    return "lib/python3/dist-packages"


def main(prefix: str, libdir: str, folder: str = "") -> None:
    folder = folder or default_folder(prefix)
    print(folder)
    print(os.path.relpath(os.path.join(prefix, libdir), os.path.join(prefix, folder, "oledsim")))


if __name__ == "__main__":
    main(*sys.argv[1:])
