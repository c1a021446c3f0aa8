"""Whole jobs on real tables: their cost, their peaks and their accuracy."""

import csv
import re
import statistics
from pathlib import Path
from typing import Any, Iterator

from measure import EIGHT_GENOMES, TABLES_WITH_TREES, Bench, Usage, how_far, print_table, without_comments

GAMMA = ["--family-rates", "gamma:4", "--branch-rates", "same"]
PLAIN = ["--family-rates", "same", "--branch-rates", "same"]


def splits_of(newick: str) -> set[frozenset[str]]:
    """Each as the side without the first name. Names must be plain."""
    open_groups: list[set[str]] = [set()]
    groups = []
    for token in re.findall(r"[(,][^(),:;]*|\)", without_comments(newick)):
        if token == ")":
            groups.append(open_groups.pop())
            open_groups[-1] |= groups[-1]
            continue
        if token[0] == "(":
            open_groups.append(set())
        open_groups[-1] |= {token[1:].strip(" '")} - {""}
    names = open_groups[0]
    return {
        frozenset(names - group if min(names) in group else group)
        for group in groups
        if 1 < len(group) < len(names) - 1
    }


def shared_splits(bench: Bench, table: str, job: str) -> str:
    if not bench.data(table, "tree.nwk").exists():
        return ""
    published = splits_of(bench.data(table, "tree.nwk").read_text())
    output = bench.genetide("convert", Path(job) / "summary.tree").output
    found = splits_of(next(line for line in output.splitlines() if line.startswith("(")))
    return f"{len(published & found)} of {len(published)}"


def free_job(bench: Bench, table: str) -> tuple[Usage, dict[str, Any]]:
    return bench.job(f"free-{table}", bench.data(table), "--seed", 1, *GAMMA)


def job_row(bench: Bench, table: str, usage: Usage, summary: dict[str, Any]) -> list[object]:
    units = f"{usage.cpu / bench.unit(table):.0f}" if table in TABLES_WITH_TREES else ""
    return [table, how_far(usage, summary), f"{usage.cpu:.0f}", units, f"{usage.mib:.0f}"]


JOB_HEADER = ["Table", "How far it got", "CPU seconds", "Units", "MiB"]


FREE_BRANCHES = ["--family-rates", "gamma:4", "--branch-rates", "free"]
# The table, the job's kind, its options, whether it has the published tree, and the target in units.
TARGETS: list[tuple[str, str, list[str], bool, int]] = [
    ("williams2017", "fixed", GAMMA, True, 50),
    ("p75", "fixed", GAMMA, True, 120),
    ("coleman2021-cog", "fixed", GAMMA, True, 200),
    ("williams2017", "free", GAMMA, False, 400),
    ("p75", "free", GAMMA, False, 450),
    ("williams2017", "branches", FREE_BRANCHES, True, 400),
    ("williams2017", "chosen", [], True, 600),
]


def targets(bench: Bench) -> None:
    def rows() -> Iterator[list[object]]:
        for table, kind, model, has_tree, target in TARGETS:
            if table not in bench.chosen([table]):
                continue
            options = [*model, *(["--tree", bench.data(table, "tree.nwk")] if has_tree else [])]
            jobs = [
                bench.job(f"{kind}-{table}" + f"-{seed}" * (seed > 1), bench.data(table), "--seed", seed, *options)
                for seed in range(1, min(bench.seeds, 3) + 1)
            ]
            name, *figures = job_row(bench, table, *sorted(jobs, key=lambda job: job[0].cpu)[len(jobs) // 2])
            yield [name, " ".join(model), "Published" if has_tree else "Free", *figures, target]

    header = [JOB_HEADER[0], "Model", "Topology", *JOB_HEADER[1:], "Target in units"]
    print_table("Whole jobs, the median of the seeds", header, rows())


def groups(bench: Bench) -> None:
    """The paper's experiment, and a group that the table does not need."""
    def rows() -> Iterator[list[object]]:
        (bench.scratch / "eight.nwk").write_text(EIGHT_GENOMES)
        counts = bench.simulate("one-group.tsv", "--tree", "eight.nwk", "--duplication", 0.4, "--transfer", 0.1,
                                "--families", 200, "--seed", 1)
        yield job_row(bench, "One group, fitted with two", *bench.job("surplus", counts, "--family-rates", "groups:2",
                                                                      "--seed", 1))
        counts = bench.data("cog2003-bacteria")
        bench.genetide("fit", counts, *PLAIN, "--search-effort", 0.25, "--no-errors", "--seed", 1, "--force", "--out",
                       "cog-tree")
        options = ["--family-rates", "groups:9", "--tree", "cog-tree/fit.nwk", "--seed", 1]
        yield job_row(bench, "cog2003-bacteria, nine groups", *bench.job("nine-groups", counts, *options))

    print_table("Rate groups", JOB_HEADER, rows())


def free(bench: Bench) -> None:
    rows = (
        [*job_row(bench, table, *free_job(bench, table)), shared_splits(bench, table, f"free-{table}")]
        for table in bench.chosen([*TABLES_WITH_TREES, "cog2003-bacteria"])
    )
    print_table("Whole jobs with a free topology", [*JOB_HEADER, "Splits shared with the published tree"], rows)


def heights(bench: Bench, table: str, seed: int, *options: object) -> tuple[list[float], list[float]]:
    """Per run, its mean log-likelihood, and that of the peak it had found before it met the other."""
    name = f"peak-{table}-{seed}"
    _, summary = bench.job(
        name, bench.data(table), *PLAIN, "--samples", 100, "--no-ancestors", "--seed", seed, *options
    )
    means = []
    for log in sorted((bench.scratch / name).glob("run*.log")):
        rows = csv.DictReader((line for line in log.read_text().splitlines() if line[0] != "#"), delimiter="\t")
        means.append(statistics.fmean(float(row["likelihood"]) for row in rows))
    return means, summary["topology"]["search_log_likelihoods"]


def peaks(bench: Bench) -> None:
    def rows() -> Iterator[list[object]]:
        for table in bench.chosen(["williams2017", "p75"]):
            published = heights(bench, table, 100, "--start-tree", bench.data(table, "tree.nwk"))
            jobs = [heights(bench, table, seed + 1) for seed in range(bench.seeds)]
            for kind, name in enumerate(["Mean of the samples", "Peak found alone"]):
                best = max(published[kind])
                gaps = [f"{value - best:+.1f}" for job in jobs for value in job[kind]]
                yield [table, name, f"{best:.1f}", " ".join(gaps)]

    header = ["Table", "ln L", "Best run from the published tree", "Each run left to itself, against that"]
    print_table("Heights of runs", header, rows())
