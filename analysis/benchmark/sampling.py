"""Whole jobs on real tables: their cost, their peaks, their accuracy, and MrBayes beside them."""

import csv
import re
import statistics
from pathlib import Path
from typing import Any, Iterator

from measure import TABLES_WITH_TREES, Bench, Usage, how_far, print_table, smallest_ess, without_comments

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


def fixed(bench: Bench) -> None:
    def rows() -> Iterator[list[object]]:
        for table in bench.chosen(TABLES_WITH_TREES):
            options = ["--seed", 1, *GAMMA, "--tree", bench.data(table, "tree.nwk")]
            yield job_row(bench, table, *bench.job(f"fixed-{table}", bench.data(table), *options))

    print_table("Whole jobs on the published tree", JOB_HEADER, rows())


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


def mrbayes_rate(bench: Bench, table: str, generations: int) -> tuple[float, float]:
    """Its smallest ESS over both runs, and its CPU seconds, without heated chains."""
    header, *rows = (line.split("\t") for line in bench.data(table).read_text().splitlines())
    matrix = "\n".join(
        f"t{column} " + "".join("0" if row[column] == "0" else "1" for row in rows) for column in range(1, len(header))
    )
    (bench.scratch / "presence.nex").write_text(
        f"#NEXUS\nbegin data;\ndimensions ntax={len(header) - 1} nchar={len(rows)};\nformat datatype=restriction;\n"
        f"matrix\n{matrix}\n;\nend;\nbegin mrbayes;\nset autoclose=yes nowarn=yes seed=1 swapseed=1;\n"
        f"lset coding=noabsencesites rates=gamma;\n"
        f"mcmc ngen={generations} nchains=1 samplefreq=20 printfreq={generations};\nsump;\nend;\n"
    )
    usage = bench.execute("mb", "presence.nex")
    lines = (line for line in (bench.scratch / "presence.nex.pstat").read_text().splitlines() if line[0] != "[")
    return min(2 * float(row["avgESS"]) for row in csv.DictReader(lines, delimiter="\t")), usage.cpu


def mrbayes(bench: Bench) -> None:
    def rows() -> Iterator[list[object]]:
        for table in bench.chosen(["williams2017"]):
            ess, seconds = mrbayes_rate(bench, table, 150000)
            yield [table, "MrBayes", f"{ess:.0f}", f"{seconds:.0f}", f"{ess / seconds:.2f}"]
            usage, summary = free_job(bench, table)
            yield [
                table,
                "genetide",
                f"{smallest_ess(summary):.0f}",
                f"{usage.cpu:.0f}",
                f"{smallest_ess(summary) / usage.cpu:.2f}",
            ]

    print_table(
        "Against MrBayes on presence and absence",
        ["Table", "Program", "Smallest ESS", "CPU seconds", "ESS per second"],
        rows(),
    )
