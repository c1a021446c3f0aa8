"""The likelihood: its speed, its use of threads, and its growth with the table."""

import random
import re
import statistics
from pathlib import Path
from typing import Iterator

from measure import TABLES_WITH_TREES, Bench, Usage, fastest, how_far, print_table

RATES = ["--duplication", "0.5", "--transfer", "0.1"]
GAMMA = ["--family-rates", "gamma:4", "--gamma-shape", "1"]


def evaluation(bench: Bench, counts: Path, tree: str, trees: int, *options: object) -> Usage:
    """Of one of so many trees that differ in every length, less the start-up, in which two trees fill the caches."""
    stream = random.Random(1)

    def loglik(count: int) -> Usage:
        lines = (
            re.sub(r":([0-9.e+-]+)", lambda old: f":{float(old[1]) * stream.uniform(0.9, 1.1):.8g}", tree)
            for _ in range(count)
        )
        (bench.scratch / "trees.nwk").write_text("\n".join(lines))
        return fastest(lambda: bench.genetide("loglik", counts, "--tree", "trees.nwk", *RATES, *options))

    start, many = loglik(2), loglik(trees + 2)
    return Usage((many.cpu - start.cpu) / trees, (many.wall - start.wall) / trees, many.mib, "")


def on_table(bench: Bench, table: str, *options: object) -> Usage:
    trees = 100 if bench.unit(table) < 1.5 else 20
    return evaluation(bench, bench.data(table), bench.data(table, "tree_ref.nwk").read_text(), trees, *options)


def kernel_rates(bench: Bench, table: str) -> list[list[str]]:
    rates = bench.execute(bench.build / "analysis/kernel_rate", bench.data(table), bench.data(table, "tree_ref.nwk"))
    return [line.split("\t") for line in rates.output.splitlines()[1:]]


def with_share(ms: str, rate: str, peak: str) -> str:
    return f"{ms} ms, {float(rate) / float(peak):.0%} of {peak} GFLOP/s" if float(peak) > 0 else f"{ms} ms"


def speed(bench: Bench) -> None:
    rates = {table: kernel_rates(bench, table) for table in bench.chosen(TABLES_WITH_TREES)}

    def rows() -> Iterator[list[object]]:
        ratios = []
        for table in bench.chosen(TABLES_WITH_TREES):
            one = bench.unit(table) / on_table(bench, table, "--threads", 1).cpu
            ratios.append(4 * bench.unit(table) / on_table(bench, table, "--threads", 1, *GAMMA).cpu)
            shares = [f"{name}: {with_share(ms, rate, peak)}" for name, ms, rate, peak, *_ in rates[table]]
            yield [table, f"{bench.unit(table):.2f}", f"{one:.0f}", f"{ratios[-1]:.0f}", "; ".join(shares)]
        yield ["Geometric mean", "", "", f"{statistics.geometric_mean(ratios):.0f}", ""]

    header = [
        "Table",
        "Unit (s)",
        "Speed-up, one class",
        "Speed-up per class of four",
        "Untrimmed: time per class, and share of the peak rate",
    ]
    print_table("The exact kernel on one thread", header, rows())
    gradients: list[list[object]] = [
        [table, name, with_share(four, rate_of_four, peak), with_share(sixteen, rate_of_sixteen, peak)]
        for table, lines in rates.items()
        for name, _, _, peak, four, rate_of_four, sixteen, rate_of_sixteen in lines
    ]
    header = ["Table", "Instructions", "4 gamma classes", "16 diverse classes"]
    print_table("The surrogate's value and gradient on one thread", header, iter(gradients))


def threads(bench: Bench) -> None:
    def rows() -> Iterator[list[object]]:
        for table in bench.chosen(["williams2017"]):
            kernel = [on_table(bench, table, "--threads", count, *GAMMA).wall for count in (1, 2)]
            options = [
                "--tree",
                bench.data(table, "tree.nwk"),
                "--branch-rates",
                "same",
                "--samples",
                30,
                "--seed",
                1,
                "--no-ancestors",
            ]
            jobs = [
                bench.job(f"threads-{table}-{count}", bench.data(table), *options, "--threads", count)[0].wall
                for count in (1, 2)
            ]
            yield [table, f"{kernel[0] / kernel[1]:.2f}", f"{jobs[0] / jobs[1]:.2f}"]

    print_table("Speed of two threads against one", ["Table", "`loglik`", "`run`"], rows())


def simulated(bench: Bench, genomes: int, families: int) -> tuple[Path, str]:
    stream = random.Random(genomes)
    tops = [f"g{number}" for number in range(genomes)]
    while len(tops) > 1:
        pair = [f"{tops.pop(stream.randrange(len(tops)))}:{stream.expovariate(10) + 0.005:.4f}" for _ in range(2)]
        tops.append(f"({','.join(pair)})")
    (bench.scratch / "simulated.nwk").write_text(tops[0] + ";")
    table = bench.genetide(
        "simulate", "--tree", "simulated.nwk", *RATES, *GAMMA, "--families", families, "--seed", 1
    ).output
    path = bench.scratch / "simulated.tsv"
    path.write_text("".join(line for line in table.splitlines(keepends=True) if "\t" in line))
    return path, tops[0] + ";"


def scaling(bench: Bench) -> None:
    def rows() -> Iterator[list[object]]:
        first = None
        for genomes, families in (60, 5000), (60, 50000), (600, 50000):
            usage = evaluation(
                bench, *simulated(bench, genomes, families), 1 + 10**7 // (genomes * families), "--threads", 1, *GAMMA
            )
            first = first or usage
            yield [genomes, families, f"{usage.cpu / first.cpu:.1f}", f"{usage.mib / first.mib:.1f}"]

    print_table(
        "One evaluation of a simulated table, against the smallest", ["Genomes", "Families", "Time", "Memory"], rows()
    )


def large(bench: Bench) -> None:
    usage, summary = bench.job("large", simulated(bench, 600, 50000)[0], "--seed", 1, "--family-rates", "gamma:4")
    row = [f"{usage.wall:.0f}", f"{usage.mib:.0f}", how_far(usage, summary)]
    print_table("A job on 600 genomes by 50,000 families", ["Seconds", "MiB", "How far it got"], [row])
