"""Samples of trees, and free topologies of hundreds of genomes."""

import csv
import json
import random
import re
from typing import Iterator, Union

from kernel import GAMMA as GIVEN_GAMMA, evaluation, simulated
from measure import Bench, how_far, print_table, without_comments
from sampling import GAMMA, JOB_HEADER, job_row, splits_of

Clade = Union[str, list["Clade"]]


def nested(newick: str) -> list[Clade]:
    """Names must be plain."""
    bare = re.sub(r"\)[^(),;]*", ")", re.sub(r":[^(),;]*", "", without_comments(newick))).strip().rstrip(";")
    tree: list[Clade] = json.loads(re.sub(r"([^(),]+)", r'"\1"', bare).replace("(", "[").replace(")", "]"))
    return tree


def rearranged(clade: Clade, stream: random.Random, chance: float) -> Clade:
    """Each inner branch below it has this chance of a nearest-neighbour interchange."""
    if isinstance(clade, str):
        return clade
    children = [rearranged(child, stream, chance) for child in clade]
    for place in range(len(children)):
        child = children[place]
        if isinstance(child, list) and stream.random() < chance:
            moved = stream.randrange(len(child))
            child[moved], children[place - 1] = children[place - 1], child[moved]
    return children


def as_newick(clade: Clade) -> str:
    return clade if isinstance(clade, str) else f"({','.join(map(as_newick, clade))})"


def tree_sample(bench: Bench) -> None:
    """1000 different trees, each with about a tenth of the published branches rearranged."""
    def rows() -> Iterator[list[object]]:
        for table in bench.chosen(["williams2017"]):
            published = bench.data(table, "tree.nwk")
            stream = random.Random(1)
            trees: dict[frozenset[frozenset[str]], str] = {}
            while len(trees) < 1000:
                text = as_newick([rearranged(side, stream, 0.1) for side in nested(published.read_text())]) + ";\n"
                trees[frozenset(splits_of(text))] = text
            (bench.scratch / "near.nwk").write_text("".join(trees.values()))
            fixed = bench.job(f"fixed-{table}", bench.data(table), "--seed", 1, *GAMMA, "--tree", published)
            sample = bench.job(f"sample-{table}", bench.data(table), "--seed", 1, *GAMMA, "--tree-sample", "near.nwk")
            yield [*job_row(bench, table, *sample), f"{sample[0].cpu / fixed[0].cpu:.1f}"]

    print_table("A sample of 1000 trees", [*JOB_HEADER, "Jobs on one tree"], rows())


def split_frequencies(bench: Bench, job: str) -> dict[str, float]:
    with (bench.scratch / job / "splits.tsv").open() as file:
        return {row["split"]: float(row["frequency"]) for row in csv.DictReader(file, delimiter="\t")}


def two_seeds(bench: Bench) -> None:
    def rows() -> Iterator[list[object]]:
        for table in bench.chosen(["coleman2021-cog"]):
            names = [f"free-{table}", f"free-{table}-2"]
            jobs = [bench.job(name, bench.data(table), "--seed", seed + 1, *GAMMA) for seed, name in enumerate(names)]
            first, second = (split_frequencies(bench, name) for name in names)
            gaps = [abs(first.get(split, 0) - second.get(split, 0)) for split in first | second]
            for job in jobs:
                yield [*job_row(bench, table, *job), f"{max(gaps, default=1):.2f}", sum(gap > 0.2 for gap in gaps)]

    print_table("Two jobs with a free topology", [*JOB_HEADER, "Widest difference", "Splits beyond 0.2"], rows())


def many_genomes(bench: Bench) -> None:
    """Simulated tables of 5000 families. An iteration is timed over the job's last round of tuning or its samples."""
    def rows() -> Iterator[list[object]]:
        for genomes in 50, 500:
            counts, tree = simulated(bench, genomes, 5000)
            exact = evaluation(bench, counts, tree, 3, "--threads", 1, *GIVEN_GAMMA).cpu
            (bench.scratch / "true.nwk").write_text(tree)
            options = [*GAMMA, "--seed", 1, "--runs", 1, "--threads", 1, "--samples", 10, "--no-ancestors"]
            _, on_truth = bench.job(f"true-{genomes}", counts, *options, "--tree", "true.nwk")
            usage, summary = bench.job(f"search-{genomes}", counts, *options)
            moves = json.loads((bench.scratch / f"search-{genomes}/status.json").read_text())["moves"]
            iterations = next(move["tries"] for move in moves if move["name"] == "Hamiltonian")
            iteration = sum(move["seconds"] for move in moves) / iterations
            peaks = [job["topology"]["search_log_likelihoods"][0] for job in (summary, on_truth)]
            yield [genomes, how_far(usage, summary), f"{peaks[0] - peaks[1]:+.1f}", f"{usage.cpu:.0f}",
                   f"{1000 * exact:.0f}", f"{1000 * iteration:.0f}", f"{usage.mib:.0f}"]

    header = ["Genomes", "How far it got", "ln L of the peak, against the true tree's", "CPU seconds",
              "Exact evaluation (ms)", "Iteration (ms)", "MiB"]
    print_table("One run with a free topology", header, rows())
