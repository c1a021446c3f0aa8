"""Traits and named clades: what is found, and what is found falsely."""

import csv
import math
import random
import re
from pathlib import Path
from typing import Iterator

from changes import Rows, read_rows
from measure import Bench, print_table
from peers import needs

PLANTED = 20
PHYLOLM = """
counts <- as.matrix(read.delim("presence.tsv", row.names = 1, check.names = FALSE))
tree <- ape::read.tree("tree.nwk")
tree$edge.length <- tree$edge.length + 0.01 * mean(tree$edge.length)
trait <- read.csv("trait.csv", row.names = 1)
p <- apply(counts[, rownames(trait)], 1, function(y) if (var(y) == 0) 1 else
  summary(phylolm::phylolm(y ~ trait, cbind(trait, y), tree))$coefficients[2, 4])
write.table(data.frame(family = names(p), p_value = p), "phylolm.tsv", sep = "\\t", row.names = FALSE, quote = FALSE)
"""


def brownian_trait(newick: str, rng: random.Random) -> dict[str, int]:
    """Two fifths of the genomes have it. Names must be plain."""
    groups: list[dict[str, float]] = [{}]
    for mark, name, length in re.findall(r"([(,)])([^(),:;]*)(?::([^(),;]*))?", newick):
        if mark == "(":
            groups.append({})
        below = groups.pop() if mark == ")" else {name: 0.0} if name else {}
        step = rng.gauss(0, math.sqrt(float(length or 0)))
        groups[-1] |= {genome: value + step for genome, value in below.items()}
    limit = sorted(groups[0].values())[len(groups[0]) * 3 // 5]
    return {genome: int(value >= limit) for genome, value in groups[0].items()}


def write_table(path: Path, rows: Rows, separator: str = "\t") -> None:
    path.write_text("".join(separator.join(row) + "\n" for row in [rows[0], *(row.values() for row in rows)]))


def p_values(bench: Bench) -> dict[str, dict[str, float]]:
    """Scoary ranks by its pairwise comparisons, or by Fisher's test."""
    bench.genetide("ancestors", "presence.tsv", "--tree", "tree.nwk", "--model", "presence", "--transfer", 0.1,
                   "--traits", "trait.csv", "--force", "--out", "ours")
    bench.execute("Rscript", "-e", PHYLOLM)
    bench.execute("scoary", "-g", "presence.csv", "-s", 4, "-t", "trait.csv", "-n", "tree.nwk", "--no-time", "-p", 0.05)
    with (bench.scratch / "trait.results.csv").open() as file:
        scoary = list(csv.DictReader(file))
    found = {name: {row["family"]: float(row["p_value"]) for row in read_rows(bench.scratch / path)}
             for name, path in (("genetide", "ours/associations.tsv"), ("phylolm", "phylolm.tsv"))}
    for name, column in ("Scoary, pairs", "Worst_pairwise_comp_p"), ("Scoary, Fisher", "Naive_p"):
        found[name] = {row["Gene"]: float(row[column]) for row in scoary}
    return found


def true_among_first(tests: list[tuple[float, bool]]) -> int:
    """The most true discoveries at any level with at most 5% false ones. Ties come together."""
    best = true = 0
    for count, (_, is_true) in enumerate(tests := sorted(tests), 1):
        true += is_true
        if true >= 0.95 * count and (count == len(tests) or tests[count][0] > tests[count - 1][0]):
            best = true
    return best


@needs("scoary", "Rscript")
def traits(bench: Bench) -> None:
    """Each planted family follows the trait, but in 5 to 25% of the genomes."""
    def rows() -> Iterator[list[object]]:
        for table in bench.chosen(["st131-clade-a", "archaea151"]):
            (bench.scratch / "tree.nwk").write_text(newick := bench.data(table, "tree.nwk").read_text())
            real = [{key: str(min(int(cell), 1)) if i else cell for i, (key, cell) in enumerate(row.items())}
                    for row in read_rows(bench.data(table))]
            tests: dict[str, list[tuple[float, bool]]] = {}
            listed: dict[str, list[bool]] = {}
            for seed in range(bench.seeds):
                trait = brownian_trait(newick, rng := random.Random(seed))
                first, *genomes = real[0]
                families = rng.sample(real, min(len(real), 2000)) + [
                    {first: f"planted{i}"} | {genome: str(trait[genome] ^ (rng.random() < 0.05 + 0.01 * i))
                                              for genome in genomes} for i in range(PLANTED)]
                write_table(bench.scratch / "presence.tsv", families)
                write_table(bench.scratch / "presence.csv", [
                    {"Gene": row[first], "Non-unique Gene name": "", "Annotation": ""}
                    | {genome: row[genome] for genome in genomes} for row in families], ",")
                write_table(bench.scratch / "trait.csv", [{"": key, "trait": str(trait[key])} for key in genomes], ",")
                for name, found in p_values(bench).items():
                    own = sorted((p, family.startswith("planted")) for family, p in found.items())
                    tests.setdefault(name, []).extend(own)
                    passed = max((i for i, (p, _) in enumerate(own, 1) if p <= 0.05 * i / len(families)), default=0)
                    listed.setdefault(name, []).extend(is_true for _, is_true in own[:passed])
            for name, own in tests.items():
                yield [table, name, PLANTED * bench.seeds, true_among_first(own), listed[name].count(True),
                       listed[name].count(False)]

    header = ["Table", "Method", "Planted", "Found with at most 5% false", "Found at q = 0.05", "False at q = 0.05"]
    print_table("Planted families among 2000 real ones", header, rows())


def clades(bench: Bench) -> None:
    """Four of 16 genomes lose genes three times as fast, and the branches' log rates have a spread of 0.4."""
    shape = "((((A@,B@)@,(C@,D@)@)fast@,((E#,F#)#,(G#,H#)#)#)#,(((I#,J#)#,(K#,L#)#)#,((M#,N#)#,(O#,P#)#)#)#);"
    (bench.scratch / "tree.nwk").write_text(re.sub("[@#]", ":1", shape))
    intervals = []
    for seed in range(1, 2 * bench.seeds + 1):
        rng = random.Random(seed)
        (bench.scratch / "varied.nwk").write_text(re.sub(
            "[@#]", lambda mark: f"[&loss={rng.lognormvariate(0, 0.4) * (3 if mark[0] == '@' else 1)}]:1", shape))
        counts = bench.simulate("varied.tsv", "--tree", "varied.nwk", "--dated", "--branch-rates", "free", "--loss",
                                0.05, "--duplication", 0.02, "--transfer", 0.02, "--root-mean", 1, "--root-shape", 5,
                                "--families", 1000, "--seed", seed)
        _, summary = bench.job(f"clade-{seed}", counts, "--tree", "tree.nwk", "--dated", "--family-rates", "same",
                               "--clade-rates", "fast", "--samples", 100, "--no-ancestors", "--seed", seed)
        intervals.append(summary["parameters"]["fast.loss"]["robust95"])
    row = [len(intervals), sum(low > 1 for low, _ in intervals), sum(low <= 3 <= high for low, high in intervals)]
    print_table("A clade with three times the loss", ["Tables", "Interval above 1", "Interval holds 3"], [row])
