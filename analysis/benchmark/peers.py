"""Other programs on the same tables. Each part is left out if its program is not installed."""

import csv
import functools
import json
import os
import re
import shutil
from typing import Callable, Iterator

from measure import Bench, print_table, smallest_ess
from sampling import PLAIN, free_job

Part = Callable[[Bench], None]


def needs(*programs: str, variable: str = "") -> Callable[[Part], Part]:
    def guard(part: Part) -> Part:
        @functools.wraps(part)
        def guarded(bench: Bench) -> None:
            if all(map(shutil.which, programs)) and (not variable or variable in os.environ):
                part(bench)
            else:
                print(f"\nThe part {part.__name__} needs {' and '.join(filter(None, [*programs, variable]))}")

        return guarded

    return guard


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


@needs("mb")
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


@needs("cafe5")
def cafe(bench: Bench) -> None:
    """CAFE's own model. CAFE also reconstructs the ancestors, as a job does."""
    counts, tree = bench.data("mammals"), bench.data("mammals", "tree.nwk")
    header, *lines = counts.read_text().splitlines()
    (bench.scratch / "cafe.tsv").write_text("\n".join(["Desc\t" + header, *("(null)\t" + line for line in lines)]))
    theirs = bench.execute("cafe5", "-i", "cafe.tsv", "-t", tree, "-p", "-c", 1, "-o", "cafe")
    model = ["--model", "cafe", "--both-sides", "--root", "heavy-tailed", "--dated", *PLAIN]
    ours, _ = bench.job("like-cafe", counts, "--tree", tree, *model, "--seed", 1)
    row = ["mammals", f"{theirs.cpu:.0f}", f"{ours.cpu:.1f}", f"{theirs.cpu / ours.cpu:.0f}"]
    print_table("Against CAFE 5, in CPU seconds", ["Table", "CAFE 5", "A whole job", "Ratio"], [row])


@needs("java", variable="COUNT_JAR")
def count(bench: Bench) -> None:
    """Each branch has its own three rates, and all families the same. Count gets fifty times our time."""
    counts, tree = bench.data("williams2017"), bench.data("williams2017", "tree.nwk")
    ours = bench.genetide("fit", counts, "--tree", tree, "--family-rates", "same", "--branch-rates", "free",
                          "--no-errors", "--seed", 1, "--force", "--out", "like-count")
    no_starting_rates = "."
    limited = ["sh", "-c", f'timeout {50 * ours.cpu:.0f} "$@" || test $? = 124', "sh"]
    theirs = bench.execute(*limited, "java", "-cp", os.environ["COUNT_JAR"], "count.model.MLGamma", "-mincopy", 4, tree,
                           counts, no_starting_rates)
    fitted = json.loads((bench.scratch / "like-count/fit.json").read_text())["loglik"]
    scores = re.findall(r"^#SCORE\s+([\d.]+)", theirs.output, re.MULTILINE)
    rows = [
        ["Count", f"{theirs.cpu:.0f}", f"-{float(scores[-1]):.1f}" if scores else ""],
        ["genetide fit", f"{ours.cpu:.0f}", f"{fitted:.1f}"],
    ]
    print_table("Against Count on williams2017", ["Program", "CPU seconds", "ln L"], rows)
