"""Checks that no include points downstream, and that the public headers stand alone."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
INCLUDE = re.compile(r'\s*#\s*include\s*([<"])([^>"]+)[>"]')
# The one public header that src/ does not build on, but implements.
API_HEADER = "genetide/genetide.hpp"


def folder_order() -> list[str]:
    listed = re.search(r"set\(GENETIDE_FOLDERS\s([^)]*)\)", (ROOT / "src/CMakeLists.txt").read_text())
    if listed is None:
        sys.exit("src/CMakeLists.txt does not set GENETIDE_FOLDERS")
    return listed[1].split() + ["front/cli"]


def includes(path: Path) -> Iterator[tuple[str, str, bool]]:
    """For each include: its place, the header, and whether that is in quotes."""
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        if found := INCLUDE.match(line):
            yield f"{path.relative_to(ROOT)}:{number}", found[2], found[1] == '"'


def folder_of(header: str, order: list[str]) -> str | None:
    return next((folder for folder in order if header.startswith(folder + "/")), None)


def internal_faults(path: Path, order: list[str]) -> Iterator[str]:
    folder = folder_of(path.relative_to(ROOT / "src").as_posix(), order)
    if folder is None:
        yield f"{path.relative_to(ROOT)}: is in none of the GENETIDE_FOLDERS of src/CMakeLists.txt"
        return
    for place, header, _ in includes(path):
        target = "front/api" if header == API_HEADER else folder_of(header, order)
        if ".." in header.split("/"):
            yield f"{place}: name {header} by its path from src/"
        elif header == "fmt/core.h":
            yield f"{place}: include fmt/format.h, since the fmt/core.h of new releases lacks fmt::format"
        elif target in order[order.index(folder) + 1:]:
            yield f"{place}: {header} is downstream of {folder}/"


def public_faults(path: Path) -> Iterator[str]:
    for place, header, quoted in includes(path):
        is_standard = not quoted and re.fullmatch(r"[a-z_]+", header)
        if not is_standard and not header.startswith("genetide/"):
            yield f"{place}: a public header may include only standard and public headers, not {header}"


def main() -> int:
    order = folder_order()
    faults = [fault for path in sorted(ROOT.glob("src/**/*.[ch]pp")) for fault in internal_faults(path, order)]
    faults += [fault for path in sorted(ROOT.glob("include/**/*.hpp")) for fault in public_faults(path)]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
