"""Runs programs and measures them, and prints tables."""

import json
import os
import re
import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable, Iterable, Sequence

TABLES_WITH_TREES = ["williams2017", "p75", "mammals", "harris2022", "coleman2021-cog"]
EIGHT_GENOMES = "(((A:0.2,B:0.3):0.15,(C:0.25,D:0.1):0.2):0.1,((E:0.3,F:0.2):0.1,(G:0.15,H:0.35):0.2):0.1);"


@dataclass
class Usage:
    cpu: float
    wall: float
    mib: float
    output: str


def fastest(measure: Callable[[], Usage]) -> Usage:
    """Of three tries, since other work on the machine only ever adds time."""
    return min((measure() for _ in range(3)), key=lambda usage: usage.wall)


@dataclass
class Bench:
    build: Path
    shared: Path
    scratch: Path
    tables: list[str]
    seeds: int
    max_time: str
    jobs: dict[str, tuple[Usage, dict[str, Any]]] = field(default_factory=dict)
    units: dict[str, float] = field(default_factory=dict)

    def data(self, table: str, name: str = "counts.tsv") -> Path:
        return self.shared / "data" / table / name

    def chosen(self, usual: Sequence[str]) -> list[str]:
        return self.tables or list(usual)

    def execute(self, *command: object) -> Usage:
        """Standard output and error are both in the result."""
        path = self.scratch / "output.txt"
        start = time.monotonic()
        with path.open("w") as out:
            words = [str(word) for word in command]
            child = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=out, stderr=out, cwd=self.scratch)
            _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            raise SystemExit(f"{' '.join(words)} failed:\n{path.read_text()[-2000:]}")
        return Usage(
            usage.ru_utime + usage.ru_stime, time.monotonic() - start, usage.ru_maxrss / 1024, path.read_text()
        )

    def genetide(self, *arguments: object) -> Usage:
        return self.execute(self.build / "genetide", *arguments)

    def simulate(self, name: str, *options: object) -> Path:
        with (self.scratch / name).open("w") as out:
            words = [str(word) for word in (self.build / "genetide", "simulate", *options)]
            subprocess.run(words, check=True, stdout=out, stderr=subprocess.DEVNULL, cwd=self.scratch)
        return self.scratch / name

    def job(self, name: str, counts: Path, *options: object) -> tuple[Usage, dict[str, Any]]:
        """Its usage and its summary. A job of the same name is run only once."""
        if name not in self.jobs:
            usage = self.genetide("run", counts, "--out", name, "--force", "--max-time", self.max_time, *options)
            (self.scratch / name / "output.txt").write_text(usage.output)
            self.jobs[name] = usage, json.loads((self.scratch / name / "summary.json").read_text())
        return self.jobs[name]

    def unit(self, table: str) -> float:
        """The CPU seconds of one evaluation by the yardstick."""
        program = self.scratch / "yardstick"
        if not program.exists():
            self.execute(os.environ.get("CXX", "c++"), "-O2", "-o", program, self.shared / "reference/yardstick.cpp")
        if table not in self.units:
            arguments = [self.data(table), self.data(table, "tree_ref.nwk"), 0.5, 0.1]
            self.units[table] = fastest(lambda: self.execute(program, *arguments)).cpu
        return self.units[table]


def smallest_ess(summary: dict[str, Any]) -> float:
    return float(min((each.get("ess") or 0 for each in summary["parameters"].values()), default=0))


def how_far(usage: Usage, summary: dict[str, Any]) -> str:
    if summary["converged"]:
        return "converged"
    if summary["has_posterior"]:
        return f"{summary['samples'][0]} samples per run, ESS {smallest_ess(summary):.0f}"
    return str(["warm-up", *re.findall(r"warm-up: [^|,]*[^ |,]", usage.output)][-1])


def without_comments(tree: str) -> str:
    return re.sub(r"\[[^\]]*\]", "", tree)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(str(cell) for cell in row)} |", flush=True)
