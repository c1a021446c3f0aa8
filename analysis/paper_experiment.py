#!/usr/bin/env python3
"""The experiment of Csűrös and Miklós (2006), on 50 bacteria of the COG database.

Fits the tree and its lengths, clusters the families into nine rate groups, and tabulates the groups by
functional category. Then the same for the mixture of nine groups, by maximum likelihood and by sampling.
A step whose results are in the output folder is not repeated, and the sampling goes on from its checkpoint.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
GROUPS = 9
CATEGORIES = "JKLDVTMNUOCGEFHIPQRS"  # Those of the paper's figure, in its order.


@dataclass
class Group:
    duplication: float
    loss: float
    transfer: float
    members: dict[str, float]  # Per family, the probability that it belongs here.

    def size(self, families: list[str]) -> float:
        return sum(self.members[family] for family in families)


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines, delimiter="\t"))


def read_groups(folder: Path, result_file: str, key: str) -> list[Group]:
    parameters = json.loads((folder / result_file).read_text(encoding="utf-8"))["parameters"]
    families = read_rows(folder / "family_rates.tsv")
    groups = []
    for number in range(1, GROUPS + 1):
        duplication, loss, transfer = (
            float(parameters[f"group{number}.{rate}"][key]) for rate in ("duplication", "loss", "transfer")
        )
        members = {row["family"]: float(row[f"p_group{number}"]) for row in families}
        groups.append(Group(duplication, loss, transfer, members))
    return groups


def group_table(groups: list[Group], categories: dict[str, str]) -> str:
    """As in the paper, a family with several letters counts under each."""
    lines = ["\t".join(["group", "duplication", "loss", "transfer", "size", "share", *CATEGORIES])]
    for number, group in enumerate(groups, 1):
        size = group.size(list(categories))
        cells = [str(number), *(f"{rate:.3g}" for rate in (group.duplication, group.loss, group.transfer))]
        cells += [f"{size:.0f}", f"{size / len(categories):.3f}"]
        for letter in CATEGORIES:
            cells.append(f"{group.size([family for family, own in categories.items() if letter in own]):.0f}")
        lines.append("\t".join(cells))
    return "\n".join(lines) + "\n"


def duplication_table(groups: list[Group], categories: dict[str, str]) -> str:
    """Per category, the mean over its families of their group's rates relative to its loss."""
    lines = ["category\tfamilies\tduplication_per_loss\ttransfer_per_loss"]
    for letter in CATEGORIES:
        families = [family for family, own in categories.items() if letter in own]
        weights = [group.size(families) / len(families) / group.loss for group in groups]
        duplication = sum(weight * group.duplication for weight, group in zip(weights, groups))
        transfer = sum(weight * group.transfer for weight, group in zip(weights, groups))
        lines.append(f"{letter}\t{len(families)}\t{duplication:.2f}\t{transfer:.2f}")
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="the folder for all results")
    parser.add_argument("--genetide", default=str(PROJECT / "build" / "genetide"))
    parser.add_argument("--search-effort", default="1", help="of the tree search")
    parser.add_argument("--max-time", default="30m", help="of the sampling; 0 leaves it out")
    parser.add_argument("--threads")
    arguments = parser.parse_args()
    counts = Path(os.environ.get("GENETIDE_SHARED", PROJECT.parent / "shared")) / "data/cog2003-bacteria/counts.tsv"
    if not counts.exists():
        sys.exit(f"{counts} is not there; set GENETIDE_SHARED to the folder of the reference data")
    categories = {row["family"]: row["Category"] for row in read_rows(counts)}

    def genetide(command: str, name: str, *options: str) -> Path:
        folder: Path = arguments.out / name
        if not (folder / "fit.json").exists():
            words = [arguments.genetide, command, str(counts), "--out", str(folder), "--seed", "1", *options]
            words += ["--branch-rates", "same", "--force" if command == "fit" else "--resume"]
            words += ["--threads", arguments.threads] if arguments.threads else []
            subprocess.run(words, check=True, stdout=sys.stderr)
        return folder

    def tabulate(folder: Path, result_file: str, key: str) -> None:
        groups = read_groups(folder, result_file, key)
        for name, table in (("groups", group_table), ("categories", duplication_table)):
            path = arguments.out / f"{folder.name}_{name}.tsv"
            path.write_text(table(groups, categories), encoding="utf-8")
        print(f"{folder.name}\n{group_table(groups, categories)}", flush=True)

    tree = genetide("fit", "tree", "--family-rates", "same", "--search-effort", arguments.search_effort)
    grouped = ["--tree", str(tree / "fit.nwk"), "--family-rates", f"groups:{GROUPS}", "--by", "Category"]
    tabulate(genetide("fit", "clusters", *grouped, "--cluster"), "fit.json", "estimate")
    tabulate(genetide("fit", "mixture", *grouped), "fit.json", "estimate")
    if arguments.max_time != "0":
        posterior = genetide("run", "posterior", *grouped, "--max-time", arguments.max_time)
        if not (posterior / "family_rates.tsv").exists():
            sys.exit("The sampling has no results yet; repeat the command to go on with it.")
        tabulate(posterior, "summary.json", "mean")


if __name__ == "__main__":
    main()
