"""Runs clang-tidy on those files of a unity build that hold a source of the given folders."""

import argparse
import json
import re
import subprocess
import sys
import sysconfig
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def sources_of(unit: Path) -> list[Path]:
    if unit.parent.name != "Unity":
        return [unit.resolve()]
    return [Path(name).resolve() for name in re.findall(r'#include "(.*)"', unit.read_text())]


def batch_of(unit: Path) -> Path:
    """Most of the time goes into the libraries' headers, so src and tests are each checked as one file.

    Programs of their own, and the files that include themselves for Highway, stay alone.
    """
    source = sources_of(unit)[0].relative_to(ROOT)
    is_program = source.parts[0] == "analysis" or source.parts[1] == "fuzz" or source == Path("tests/support/main.cpp")
    is_alone = unit.parent.name != "Unity" and (is_program or source.stem.endswith("_simd"))
    return source if is_alone else Path("tests" if source.parts[0] == "tests" else "src")


def is_clean(build: Path, name: Path, units: list[Path]) -> bool:
    start = time.monotonic()
    command = ["clang-tidy", "--quiet", f"-p={build}", f"--config-file={ROOT / '.clang-tidy'}", str(units[0])]
    command += [f"--extra-arg=--include={unit}" for unit in units[1:]]
    command += [f"--extra-arg=-isystem{sysconfig.get_path('include')}"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    findings = result.stdout + result.stderr if result.returncode else ""
    print(f"clang-tidy {name}: {time.monotonic() - start:.0f} s\n{findings}", end="", flush=True)
    return result.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()

    commands = json.loads((options.build / "compile_commands.json").read_text())
    folders = {folder.resolve() for folder in options.folders}
    batches: dict[Path, list[Path]] = {}
    # A batch is compiled with the options of its first unit, so the one with the most comes first.
    for command in sorted(commands, key=lambda command: -len(command["command"].split())):
        unit = Path(command["file"])
        if any(folders & set(source.parents) for source in sources_of(unit)):
            batches.setdefault(batch_of(unit), []).append(unit)
    largest_first = sorted(batches.items(), key=lambda batch: -len(batch[1]))
    with ThreadPoolExecutor(options.jobs) as pool:
        results = list(pool.map(lambda batch: is_clean(options.build, *batch), largest_first))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
