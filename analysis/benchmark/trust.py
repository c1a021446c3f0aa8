"""Trust in the results: the fit of the chosen model, the stability of splits, and the robust intervals."""

import csv
import json
import math
import random
import statistics
from collections import Counter
from pathlib import Path
from typing import Any, Iterator

from measure import EIGHT_GENOMES, Bench, how_far, print_table
from sampling import GAMMA, shared_splits, splits_of

Counts = list[list[int]]


def halves(bench: Bench, table: str) -> list[Path]:
    header, *rows = bench.data(table).read_text().splitlines()
    random.Random(1).shuffle(rows)
    paths = [bench.scratch / f"{table}-half{half}.tsv" for half in (1, 2)]
    for half, path in enumerate(paths):
        path.write_text("\n".join([header, *rows[half::2]]) + "\n")
    return paths


def read_counts(path: Path) -> Counts:
    return [[int(cell) for cell in line.split("\t")[1:]] for line in path.read_text().splitlines()[1:]]


def presence_distance(first: Counts, second: Counts) -> float:
    """The total variation distance in genomes per family, in nine bins of geometrically growing width."""
    def shares(table: Counts) -> dict[int, float]:
        bins = Counter(min(int(9 * math.log(sum(map(bool, row)), len(row))), 8) for row in table)
        return {each: bins[each] / len(table) for each in range(9)}

    return sum(abs(a - b) for a, b in zip(shares(first).values(), shares(second).values())) / 2


def size_error(real: Counts, simulated: Counts) -> float:
    """The root mean square of the genomes' relative errors."""
    sizes = zip(map(statistics.fmean, zip(*real)), map(statistics.fmean, zip(*simulated)))
    return math.sqrt(statistics.fmean((other / own - 1) ** 2 for own, other in sizes))


def chosen_model(summary: dict[str, Any]) -> str:
    return "{family_rates}, {branch_rates}".format(**summary["chosen_model"])


def held_out(bench: Bench) -> None:
    def rows() -> Iterator[list[object]]:
        for table in bench.chosen(["williams2017", "p75", "harris2022", "mammals"]):
            fitted, other = halves(bench, table)
            options = ["--tree", bench.data(table, "tree.nwk"), "--seed", 1, "--runs", 1, "--samples", 10]
            options += ["--no-ancestors"]
            real = read_counts(fitted)
            scores, misfits = [], []
            for name in ("gamma", "chosen"):
                job = f"half-{name}-{table}"
                _, summary = bench.job(job, fitted, *options, *GAMMA * (name == "gamma"))
                scores.append(float(bench.genetide("loglik", other, "--from", job).output.split()[-1]))
                simulated = [row for seed in range(1, 9) for row in read_counts(
                    bench.simulate("simulated.tsv", "--from", job, "--families", len(real), "--seed", seed))]
                misfits.append(f"{presence_distance(real, simulated):.3f}, {size_error(real, simulated):.1%}")
            second = read_counts(other)
            misfits.append(f"{presence_distance(real, second):.3f}, {size_error(real, second):.1%}")
            yield [table, chosen_model(summary), f"{(scores[1] - scores[0]) / len(second):.2f}", *misfits]

    header = ["Table", "Chosen", "Gain per held-out family", "Misfit of gamma:4", "Of the chosen", "Of the other half"]
    print_table("Half of the families; misfits are of genomes per family, and of genome sizes", header, rows())


def tree_of(bench: Bench, job: str) -> set[frozenset[str]]:
    output = bench.genetide("convert", Path(job) / "summary.tree").output
    return splits_of(next(line for line in output.splitlines() if line.startswith("(")))


def firm_splits(bench: Bench, job: str, column: str, genomes: set[str]) -> set[frozenset[str]]:
    with (bench.scratch / job / "splits.tsv").open() as file:
        sides = [set(row["split"].split(",")) for row in csv.DictReader(file, delimiter="\t")
                 if float(row[column]) >= 0.95]
    return {frozenset(genomes - side if min(genomes) in side else side) for side in sides}


def stability(bench: Bench) -> None:
    def rows() -> Iterator[list[object]]:
        for table in bench.chosen(["williams2017", "p75"]):
            jobs = [f"stability-{table}-{half}" for half in (1, 2)]
            options = [*GAMMA, "--seed", 1, "--search-effort", 0.25, "--samples", 200, "--no-ancestors"]
            seconds = 0.0
            for job, counts in zip(jobs, halves(bench, table)):
                bench.job(job, counts, *options)
                seconds += bench.genetide("run", counts, "--out", job, *options, "--resume", "--stability", 50).cpu / 2
            genomes = set(counts.read_text().splitlines()[0].split("\t")[1:])
            trees = [tree_of(bench, job) for job in jobs]
            cells = []
            for column in ("frequency", "stability"):
                firm = [firm_splits(bench, job, column, genomes) & tree for job, tree in zip(jobs, trees)]
                cells += [len(firm[0]) + len(firm[1]), len(firm[0] - trees[1]) + len(firm[1] - trees[0])]
            yield [table, len(trees[0]) + len(trees[1]), *cells, f"{seconds:.0f}"]

    header = ["Table", "Branches", "Probability 0.95", "Of those, not in the other tree", "Stability 0.95",
              "Of those, not in the other tree", "CPU seconds of 50 replicates"]
    print_table("Two halves of the families", header, rows())


GAMMA_TRUTH: list[object] = ["--duplication", 0.4, "--transfer", 0.1, "--family-rates", "gamma:4", "--gamma-shape", 1]
GROUPS_TRUTH: list[object] = ["--group", "0.6,0.02,0.2,0.02", "--group", "0.3,0.2,1.5,0.5", "--group", "0.1,3.2,4,1"]


def coverage(bench: Bench) -> None:
    """Of the estimate of four gamma classes from 300,000 families, by jobs on 1500."""
    def rows() -> Iterator[list[object]]:
        (bench.scratch / "eight.nwk").write_text(EIGHT_GENOMES)
        given = ["--tree", "eight.nwk", "--min-genes", 1]
        for name, truth in (("Three groups", GROUPS_TRUTH), ("The fitted model", GAMMA_TRUTH)):
            large = bench.simulate("large.tsv", *given, *truth, "--families", 300000, "--seed", 0)
            bench.genetide("fit", large, *given, *GAMMA, "--no-errors", "--search-effort", 0, "--force", "--out",
                           "large")
            limit = json.loads((bench.scratch / "large/fit.json").read_text())["parameters"]
            estimates = []
            for seed in range(1, 10 * bench.seeds + 1):
                counts = bench.simulate("small.tsv", *given, *truth, "--families", 1500, "--seed", seed)
                _, summary = bench.job(f"coverage-{name[:3]}-{seed}", counts, *given, "--samples", 200, "--seed", seed,
                                       "--no-ancestors", *GAMMA)
                estimates += [(own, limit[key]["estimate"]) for key, own in summary["parameters"].items()
                              if key in limit]
            covered = [statistics.fmean(own[kind][0] <= value <= own[kind][1] for own, value in estimates)
                       for kind in ("hpd95", "robust95")]
            ratio = statistics.median((own["robust95"][1] - own["robust95"][0]) / (own["hpd95"][1] - own["hpd95"][0])
                                      for own, _ in estimates)
            yield [name, len(estimates), *(f"{share:.1%}" for share in covered), f"{ratio:.2f}"]

    header = ["Simulated from", "Intervals", "hpd95 covers", "robust95 covers", "Median ratio of widths"]
    print_table("Robust intervals", header, rows())


def choice(bench: Bench) -> None:
    def rows() -> Iterator[list[object]]:
        (bench.scratch / "eight.nwk").write_text(EIGHT_GENOMES)
        for name, truth in (("same", GAMMA_TRUTH[:4]), ("gamma:4", GAMMA_TRUTH)):
            chosen: Counter[str] = Counter()
            for seed in range(1, 4 * bench.seeds + 1):
                counts = bench.simulate("plain.tsv", "--tree", "eight.nwk", *truth, "--families", 1000, "--seed", seed)
                _, summary = bench.job(f"choice-{name}-{seed}", counts, "--tree", "eight.nwk", "--samples", 1,
                                       "--seed", seed, "--no-ancestors")
                chosen[chosen_model(summary)] += 1
            yield [name, "; ".join(f"{model}: {times}" for model, times in chosen.most_common())]

    print_table("What is chosen on plain tables", ["Simulated from", "Chosen"], rows())


def chosen_trees(bench: Bench) -> None:
    def rows() -> Iterator[list[object]]:
        for table in bench.chosen(["harris2022", "williams2017", "p75", "mammals"]):
            usage, summary = bench.job(f"auto-free-{table}", bench.data(table), "--seed", 1, "--stability", 0)
            mode = json.loads((bench.scratch / f"auto-free-{table}/status.json").read_text())["best_tree"]
            at_mode = splits_of(mode) & splits_of(bench.data(table, "tree.nwk").read_text())
            yield [table, chosen_model(summary), how_far(usage, summary), f"{usage.cpu:.0f}", len(at_mode),
                   shared_splits(bench, table, f"auto-free-{table}")]

    header = ["Table", "Chosen", "How far it got", "CPU seconds", "Published splits at the mode", "In the summary tree"]
    print_table("The plain command with a free topology", header, rows())
