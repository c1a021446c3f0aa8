"""Significant changes, enrichment, genome duplications and pangenomes."""

import csv
import random
from pathlib import Path
from typing import Iterator

from measure import Bench, how_far, print_table

Rows = list[dict[str, str]]
LIKE_MAMMALS = ["--dated", "--duplication", 0.0018, "--loss", 0.002, "--transfer", 0.00002, "--family-rates", "gamma:4",
                "--gamma-shape", 0.7, "--root-mean", 1.5, "--root-shape", 0.6]


def read_rows(path: Path) -> Rows:
    with path.open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def plant(counts: Path, clades: list[list[str]], rng: random.Random) -> set[tuple[str, str]]:
    """Adds 7 genes to each genome of a clade, in 20 families for each. Returns the families and the clades."""
    rows = read_rows(counts)
    present = [row for row in rows if all(row[genome] != "0" for clade in clades for genome in clade)]
    planted = set()
    for i, row in enumerate(rng.sample(present, 20 * len(clades))):
        clade = clades[i % len(clades)]
        row |= {genome: str(int(row[genome]) + 7) for genome in clade}
        planted.add((row["family"], ",".join(sorted(clade))))
    counts.write_text("".join("\t".join(row) + "\n" for row in [rows[0], *(row.values() for row in rows)]))
    return planted


def random_terms(counts: Path, path: Path, rng: random.Random) -> None:
    """Half of the terms are far more common in large families."""
    rows = read_rows(counts)
    sizes = [sum(int(cell) for key, cell in row.items() if key != "family") for row in rows]
    path.write_text("".join(f"{row['family']}\tT{term}\n" for term in range(200)
                            for row in rng.choices(rows, [size ** (term % 2 * 2) for size in sizes], k=150)))


def planted(bench: Bench) -> None:
    def rows() -> Iterator[list[object]]:
        tree = bench.data("mammals", "tree.nwk")
        clades = [["human"], ["baboon"], ["chimp", "human", "orang"], ["chimp", "human"]]
        rich = ["--family-rates", "lognormal:16", "--branch-rates", "by-family"]
        for name, plants in (("gamma:4", False), ("gamma:4", True), ("Richest", True)):
            model = rich if name == "Richest" else ["--family-rates", name]
            listed = right = wanted = enriched = 0
            for seed in range(1, bench.seeds + 1):
                rng = random.Random(seed)
                counts = bench.simulate("planted.tsv", "--tree", tree, *LIKE_MAMMALS, "--families", 5000,
                                        "--seed", seed)
                truth = plant(counts, clades, rng) if plants else set()
                random_terms(counts, bench.scratch / "terms.tsv", rng)
                job = f"planted-{name}-{plants}-{seed}"
                bench.job(job, counts, "--tree", tree, "--dated", "--root", "negative-binomial", *model,
                          "--runs", 1, "--samples", 30, "--terms", "terms.tsv", "--seed", seed)
                clade_of = {row["node"]: ",".join(sorted(row["genomes"].split(",")))
                            for row in read_rows(bench.scratch / job / "nodes.tsv")}
                found = read_rows(bench.scratch / job / "significant_changes.tsv")
                listed += len(found)
                right += sum((row["family"], clade_of[row["node"]]) in truth and float(row["net"]) > 0 for row in found)
                wanted += len(truth)
                tests = read_rows(bench.scratch / job / "enrichment.tsv")
                enriched += sum(float(row["q_value"]) <= 0.05 for row in tests)
            yield [name, wanted, right, listed - right, enriched]

    header = ["Model", "Planted", "Found on the right branch", "False", "Random terms enriched"]
    print_table("Expansions by 7 genes, over all seeds", header, rows())


def wgd(bench: Bench) -> None:
    """The known events, and then with one more on each of three branches that have none."""
    invented = {"yeasts20-wgd": ["Tblattae\tTblattae", "Suvarum\tScerevisiae", "Ncastellii\tNdairenensis"],
                "dicots10-wgd": ["bvu\tbvu", "cpa\tcpa", "vvi\tvvi"]}

    def rows() -> Iterator[list[object]]:
        for table in bench.chosen(list(invented)):
            known = bench.data(table, "events.tsv").read_text()
            for name in ("Known", "Also invented"):
                more = [] if name == "Known" else invented[table]
                (bench.scratch / "events.tsv").write_text(known + "".join(f"{pair}\t2\tinvented\t?\n" for pair in more))
                usage, summary = bench.job(f"wgd-{table}-{len(more)}", bench.data(table), "--tree",
                                           bench.data(table, "tree.nwk"), "--dated", "--wgd", "events.tsv", "--seed", 1,
                                           *["--both-sides"] * table.startswith("dicots"))
                events = list(summary["wgd"].items())[-len(more):]
                yield [table, name, how_far(usage, summary), f"{usage.cpu:.0f}",
                       ", ".join(f"{summary['parameters'][key + '.retention']['mean']:.2f}" + "*" * event["supported"]
                                 for key, event in events)]

    header = ["Table", "Events", "How far it got", "CPU seconds", "Retention (* supported)"]
    print_table("Genome duplications", header, rows())


def coalescent_tree(genomes: int, rng: random.Random) -> str:
    lineages = [(f"g{genome}", 0.0) for genome in range(genomes)]
    time = 0.0
    while len(lineages) > 1:
        time += rng.expovariate(len(lineages) * (len(lineages) - 1) / 2)
        pair = [lineages.pop(rng.randrange(len(lineages))) for _ in range(2)]
        lineages.append(("(" + ",".join(f"{text}:{time - age:.6g}" for text, age in pair) + ")", time))
    return lineages[0][0] + ";"


def pangenome(bench: Bench) -> None:
    (bench.scratch / "pangenome.nwk").write_text(coalescent_tree(1000, random.Random(1)))
    model = ["--model", "presence", "--tree", "pangenome.nwk"]
    counts = bench.simulate("pangenome.tsv", *model, "--transfer", 0.1, "--family-rates", "gamma:4",
                            "--gamma-shape", 0.7, "--families", 20000, "--seed", 1)
    usage, summary = bench.job("pangenome", counts, *model, "--family-rates", "gamma:4", "--seed", 1)
    listed = read_rows(bench.scratch / "pangenome/listed_changes.tsv")
    places = [row["place"] for row in listed if row["change"] == "gain"]
    row = [how_far(usage, summary), f"{usage.cpu:.0f}", f"{usage.mib:.0f}",
           *(places.count(place) for place in ("branch", "path", "clade"))]
    header = ["How far it got", "CPU seconds", "MiB", "Gains listed on a branch", "On a path", "In a clade"]
    print_table("A pangenome of 1000 genomes and 20,000 families", header, [row])
