#!/usr/bin/env python3
"""Calibration of `genetide run`, end to end: draw from the prior, simulate, run, and read the written traces.

The truth is drawn here and not by genetide, so the meaning of the priors is checked too. Prints a table, and exits
with 1 if the pooled coverage is outside 92 to 98% or a test of uniform ranks has p < 0.001.
"""

import argparse
import functools
import json
import math
import random
import re
import string
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

DATED_TREE = "((A:10,B:10):20,(C:20,(D:5,E:15):5):10);"  # Its height is 30.
MEDIANS = {"transfer_per_loss": 0.2, "gamma_shape": 1.5, "root_mean": 0.7, "root_shape": 1.5,
           "duplication_spread": 0.4, "transfer_spread": 0.4, "loss_per_height": 0.6, "tree_length": 1.6,
           "loading_spread": 0.3, "loss_tilt_spread": 0.25, "transfer_tilt_spread": 0.25,
           "annotation_error": 0.08, "root_tail_size": 2, "stem_length": 1, "root_dispersion": 0.5}
REAL_SPREADS = {"duplication_spread": 1, "transfer_spread": 1.2, "loading_spread": 0.8, "loss_tilt_spread": 0.7,
                "transfer_tilt_spread": 0.7}
EVENTS = "genome_a\tgenome_b\tk\nA\tB\t2\nA\tB\t3\n"  # On a branch of length 20.
SDLOG = 0.5
Quantities = dict[str, float]


@dataclass
class Setting:
    name: str
    share: float  # Of --tables.
    family_rates: str = "same"
    min_genes: int = 1
    branch_rates: str = "same"
    dated: bool = False
    genomes: int = 5
    families: int = 30
    by_rule: bool = False  # Two runs that exchange their peaks and stop by the rule.
    more: str = ""  # Further options of the model.
    has_real_spreads: bool = False

    @property
    def medians(self) -> Quantities:
        return MEDIANS | (REAL_SPREADS if self.has_real_spreads else {})

    def draw(self, key: str, rng: random.Random) -> float:
        return rng.lognormvariate(math.log(self.medians[key]), SDLOG)

    @property
    def free(self) -> bool:
        return self.branch_rates != "same"


@dataclass
class Score:
    ranks: dict[str, int]  # Per quantity, of the truth among the samples.
    covered: dict[str, bool]  # Per parameter, whether the interval of summary.json holds the truth.
    converged: bool


SETTINGS = [
    Setting("same rates", 1),
    Setting("same rates, 4 genes", 1, min_genes=4),
    Setting("gamma", 1, "gamma:4"),
    Setting("gamma, 4 genes", 1, "gamma:4", 4),
    Setting("free branch rates", 0.4, branch_rates="free"),
    Setting("log-normal, by family", 0.4, "lognormal:4", branch_rates="by-family"),
    Setting("richest", 0.4, "lognormal:16", branch_rates="by-family", more="--root stem", has_real_spreads=True),
    Setting("two groups", 0.4, "groups:2"),
    Setting("dated", 0.4, dated=True),
    Setting("genome duplications, both sides", 0.4, dated=True, min_genes=2, more="--wgd events.tsv --both-sides"),
    Setting("annotation error, heavy tail", 0.4, dated=True, more="--annotation-error --root heavy-tailed"),
    Setting("presence", 0.4, "gamma:4", more="--model presence"),
    Setting("to convergence, 7 genomes", 0.25, "gamma:4", genomes=7, families=100, by_rule=True),
    Setting("to convergence, 12 genomes", 0.25, "gamma:4", genomes=12, families=300, by_rule=True),
]


def priors_toml(setting: Setting) -> str:
    laws = {key: f'{{ distribution = "lognormal", median = {value}, sdlog = {SDLOG} }}'
            for key, value in setting.medians.items()}
    total = laws.pop("tree_length")
    laws["branch_lengths"] = f'{{ distribution = "compound_dirichlet", concentration = 2, tree_length = {total} }}'
    laws["duplication_per_loss"] = '{ distribution = "beta", alpha = 3, beta = 9 }'
    laws["group_share_concentration"] = laws["group_loss_concentration"] = "4"
    laws["class_share_concentration"] = "4"
    laws["wgd_retention"] = laws["root_tail_share"] = '{ distribution = "beta", alpha = 2, beta = 4 }'
    return "".join(f"{key} = {law}\n" for key, law in laws.items())


def dirichlet(count: int, concentration: float, rng: random.Random) -> list[float]:
    variates = [rng.gammavariate(concentration, 1) for _ in range(count)]
    return [variate / sum(variates) for variate in variates]


def draw_tree(truth: Quantities, genomes: str, rooted: bool, rng: random.Random) -> str:
    """Each genome in turn joins any branch, which makes all topologies equally likely."""
    children = {"root": list(genomes[:2 if rooted else 3])}
    for genome in genomes[len(children["root"]):]:
        places = [(parent, i) for parent, below in children.items() for i in range(len(below))]
        parent, i = rng.choice(places + [("above", 0)] * rooted)
        if parent == "above":
            children[genome.lower()], children["root"] = children["root"], [genome.lower(), genome]
        else:
            children[genome.lower()], children[parent][i] = [children[parent][i], genome], genome.lower()
    shares = dirichlet(sum(map(len, children.values())), 2, rng)

    def clade(node: str) -> str:
        return "(" + ",".join(map(branch, children[node])) + ")" if node in children else node

    def draw_factors() -> str:
        return ",".join(f"{rate}={rng.lognormvariate(0, truth[rate + 'Spread'])}"
                        for rate in ("duplication", "transfer") if rooted)

    at_root = draw_factors()

    def branch(node: str) -> str:
        factors = at_root if node in children["root"] else draw_factors()
        factors += "".join(f",{rate}Tilt{axis}={rng.gauss(0, truth[rate + 'TiltSpread'])}"
                           for rate in ("loss", "transfer") for axis in (1, 2, 3) if "lossTiltSpread" in truth)
        return clade(node) + (f"[&{factors}]" if rooted else "") + f":{truth['treeLength'] * shares.pop()}"

    return clade("root") + ";"


def draw_further(setting: Setting, rng: random.Random) -> Quantities:
    """The parameters that --set gives."""
    truth: Quantities = {}
    if "--wgd" in setting.more:
        for number, age in enumerate(sorted(rng.uniform(0, 20) for _ in range(2)), 1):
            truth |= {f"wgd{number}.retention": rng.betavariate(2, 4), f"wgd{number}.age": age}
    if "--annotation-error" in setting.more:
        truth |= {f"error.{kind}": setting.draw("annotation_error", rng) for kind in ("split", "missed", "spurious")}
    if "stem" in setting.more:
        truth |= {"stemGenes": setting.draw("root_mean", rng), "stemLength": setting.draw("stem_length", rng),
                  "rootDispersion": setting.draw("root_dispersion", rng)}
    if "heavy-tailed" in setting.more:
        truth |= {"rootTailShare": rng.betavariate(2, 4), "rootTailSize": setting.draw("root_tail_size", rng)}
    return truth


def draw_truth(setting: Setting, rng: random.Random) -> tuple[Quantities, str, list[str]]:
    """The logged parameters, the tree, and the options that give the rates."""
    loss = setting.draw("loss_per_height", rng) / 30 if setting.dated else 1
    truth = {"duplication": loss * rng.betavariate(3, 9), "transfer": loss * setting.draw("transfer_per_loss", rng)}
    if setting.dated:
        truth["loss"] = loss
    if setting.family_rates.startswith("gamma"):
        truth["gammaShape"] = setting.draw("gamma_shape", rng)
    if setting.free and "stem" not in setting.more:
        truth |= {"rootMean": setting.draw("root_mean", rng), "rootShape": setting.draw("root_shape", rng)}
    if "heavy-tailed" in setting.more:
        truth["rootMean"] = setting.draw("root_mean", rng)
    if "presence" in setting.more:
        del truth["duplication"]
    options = ["--" + re.sub("([A-Z])", r"-\1", name).lower() + f"={value}" for name, value in truth.items()]
    further = draw_further(setting, rng)
    options += [f"--set={name}={value}" for name, value in further.items()]
    truth |= further
    if setting.family_rates.startswith("groups"):
        groups = [(share, part / share * rng.betavariate(3, 9), part / share,
                   part / share * setting.draw("transfer_per_loss", rng))
                  for share, part in zip(dirichlet(2, 4, rng), dirichlet(2, 4, rng))]
        options = ["--group=" + ",".join(map(str, group)) for group in groups]
        truth = {"duplication": sum(group[0] * group[1] for group in groups),
                 "transfer": sum(group[0] * group[3] for group in groups),
                 "larger share": max(group[0] for group in groups)}
    if setting.free:
        truth |= {f"{rate}Spread": setting.draw(f"{rate}_spread", rng) for rate in ("duplication", "transfer")}
    if setting.family_rates.startswith("lognormal"):
        spread = setting.draw("loading_spread", rng)
        options += [f"--set=loadingSpread={spread}"]
        shares = dirichlet(int(setting.family_rates.split(":")[1]), 4, rng)
        options += [f"--set=class{k + 1}.share={share}" for k, share in enumerate(shares)]
        options += [f"--set={trait}Loading{axis}={rng.gauss(0, spread)}"
                    for trait, axes in (("duplication", 2), ("loss", 1), ("transfer", 3),
                                        ("root", 0 if "stem" in setting.more else 3))
                    for axis in range(1, axes + 1)]
    if setting.branch_rates == "by-family":
        truth |= {f"{rate}TiltSpread": setting.draw(f"{rate}_tilt_spread", rng) for rate in ("loss", "transfer")}
    if setting.dated:
        return truth, DATED_TREE, options
    truth["treeLength"] = setting.draw("tree_length", rng)
    return truth, draw_tree(truth, string.ascii_uppercase[:setting.genomes], setting.free, rng), options


def tree_quantities(newick: str, first: str, second: str) -> Quantities:
    """The first genome's branch, and the number of branches between it and the second."""
    above: list[int] = []
    paths: dict[str, set[int]] = {}
    added = set()  # The nodes that a tree sample has only to be binary.
    plain = re.sub(r"\[.*?\]", "", newick)
    for match in re.finditer(r"[()]|(?<=[(,])\w+", plain):
        if match[0] == "(":
            above.append(match.start())
        elif plain.startswith("):0.0)", match.start()):
            added.add(above.pop())
        elif match[0] == ")":
            above.pop()
        else:
            paths[match[0]] = {*above, match.start()}
    return {"length of A": float(re.findall(f"[(,]{first}:([^,)]+)", plain)[0]),
            "steps from A to B": len((paths[first] ^ paths[second]) - added)}


def read_samples(log: Path) -> list[Quantities]:
    header, *rows = [line.split("\t") for line in log.read_text().splitlines() if line[0] != "#"]
    nexus = log.with_suffix(".trees").read_text()
    trees = [line for line in nexus.splitlines() if line.startswith("tree ")]
    numbers = {name: number for number, name in re.findall(r"^\s+(\d+) (\w+)", nexus, re.MULTILINE)}
    samples = [dict(zip(header, map(float, row))) | tree_quantities(tree, numbers["A"], numbers["B"])
               for row, tree in zip(rows, trees, strict=True)]
    for sample in samples:
        sample["larger share"] = max(sample.get("group1.share", 0), sample.get("group2.share", 0))
    return samples


def one_table(options: argparse.Namespace, setting: Setting, seed: int, folder: Path) -> Score:
    rng = random.Random(f"{setting.name} {seed}")
    truth, tree, rates = draw_truth(setting, rng)
    (folder / "tree.nwk").write_text(tree)
    (folder / "priors.toml").write_text(priors_toml(setting))
    (folder / "events.tsv").write_text(EVENTS)
    model = (f"--family-rates {setting.family_rates} --branch-rates {setting.branch_rates} "
             f"--min-genes {setting.min_genes} --min-genomes 0 {setting.more}" + " --dated" * setting.dated)

    def genetide(words: str, *more: str) -> str:
        return subprocess.run([options.program, *words.split(), *model.split(), *more], cwd=folder, check=True,
                              capture_output=True, text=True).stdout

    (folder / "counts.tsv").write_text(
        genetide(f"simulate --tree tree.nwk --families {setting.families} --seed {rng.getrandbits(32)}", *rates))
    truth["likelihood"] = float(genetide("loglik counts.tsv --tree tree.nwk", *rates).split()[-1])
    if not setting.dated:
        truth |= tree_quantities(tree, "A", "B")
    workflow = "" if setting.by_rule else f"--samples {options.samples} --runs 1"
    genetide(f"run counts.tsv --out run --priors priors.toml {workflow} --threads 1 --seed {seed} --no-ancestors"
             + " --tree tree.nwk" * setting.dated)
    pooled = [sample for log in sorted(folder.glob("run/run*.log")) for sample in read_samples(log)]
    samples = [pooled[i * len(pooled) // options.samples] for i in range(options.samples)]
    summary = json.loads((folder / "run/summary.json").read_text())
    intervals = {name: estimate["hpd95"] for name, estimate in summary["parameters"].items()}
    ranks = {name: sum(sample[name] < value for sample in samples)
             + rng.randint(0, sum(sample[name] == value for sample in samples)) for name, value in truth.items()}
    covered = {name: intervals[name][0] <= value <= intervals[name][1]
               for name, value in truth.items() if name in intervals}
    return Score(ranks, covered, summary["converged"])


def histogram(ranks: list[int], samples: int) -> list[int]:
    bins = 10 if len(ranks) >= 50 else 5
    counts = Counter(rank * bins // (samples + 1) for rank in ranks)
    return [counts[i] for i in range(bins)]


@functools.cache
def fair_squares(count: int, bins: int) -> list[int]:
    rng = random.Random(0)
    return [sum(n * n for n in Counter(rng.choices(range(bins), k=count)).values()) for _ in range(10000)]


def uniform_p(counts: list[int]) -> float:
    """Pearson's test, against simulated uniform ranks, as the counts are small."""
    fair = fair_squares(sum(counts), len(counts))
    squares = sum(n * n for n in counts)
    return (1 + sum(other >= squares for other in fair)) / (1 + len(fair))


def rank_plots(histograms: dict[str, list[int]]) -> str:
    parts = []
    for panel, (name, counts) in enumerate(histograms.items()):
        expected = sum(counts) / len(counts)
        margin = 2 * math.sqrt(expected * (1 - 1 / len(counts)))
        scale, width = 80 / max(*counts, expected + margin), 160 // len(counts)
        parts.append(f'<g transform="translate({10 + panel % 4 * 185} {110 + panel // 4 * 120})">'
                     f'<text y="-88">{name} ({sum(counts)})</text><rect y="{-(expected + margin) * scale:.0f}" '
                     f'width="160" height="{min(2 * margin, expected + margin) * scale:.0f}" fill="#ddd"/>'
                     + "".join(f'<path d="M{(i + 0.5) * width:.0f} 0v{-n * scale:.0f}"/>' for i, n in enumerate(counts))
                     + "</g>")
    return (f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 740 {(len(parts) + 3) // 4 * 120}" '
            'font-family="sans-serif" font-size="12"><title>Ranks of the truth among the samples</title>'
            '<style>path{stroke:#0072b2;stroke-width:9}</style><rect width="100%" height="100%" fill="#fff"/>\n'
            + "\n".join(parts) + "\n</svg>\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=lambda text: str(Path(text).resolve()))
    parser.add_argument("--tables", type=int, default=50, help="for each of the four main settings")
    parser.add_argument("--samples", type=int, default=199, help="one less than a multiple of 40")
    parser.add_argument("--jobs", type=int, default=1, help="tables at a time")
    parser.add_argument("--plot", type=Path, help="an SVG file for the ranks")
    parser.add_argument("--only", default="", help="the settings whose names hold this text")
    options = parser.parse_args()
    settings = [setting for setting in SETTINGS if options.only in setting.name]
    if not settings:
        parser.error(f"--only: no setting has {options.only!r} in its name")
    ranks: defaultdict[str, defaultdict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    in_hpd: defaultdict[str, list[bool]] = defaultdict(list)
    converged: defaultdict[str, list[bool]] = defaultdict(list)
    tables = [(setting, seed) for setting in settings for seed in range(math.ceil(setting.share * options.tables))]

    def score(table: tuple[Setting, int]) -> Score:
        with tempfile.TemporaryDirectory() as folder:
            return one_table(options, *table, Path(folder))

    with ThreadPoolExecutor(options.jobs) as pool:
        for (setting, _), result in zip(tables, pool.map(score, tables)):
            for row in (setting.name, "all"):
                in_hpd[row] += result.covered.values()
                converged[row] += [result.converged] * setting.by_rule
                for name, rank in result.ranks.items():
                    ranks[row][name].append(rank)
    print("setting\ttables\tintervals\tcentral_95\thpd_95\trank_tests\tsmallest_p\tconverged")
    tail = (options.samples + 1) // 40
    smallest = 1.0
    for row in [setting.name for setting in settings] + ["all"]:
        inside = [tail <= rank <= options.samples - tail for own in ranks[row].values() for rank in own]
        coverages = [sum(hits) / len(hits) for hits in (inside, in_hpd[row])]
        p = min(uniform_p(histogram(own, options.samples)) for own in ranks[row].values())
        smallest = min(smallest, p)
        print(row, len(ranks[row]["likelihood"]), len(inside), *(f"{share:.3f}" for share in coverages),
              len(ranks[row]), f"{p:.4f}", sum(converged[row]) if converged[row] else "NA", sep="\t")
    if options.plot:
        options.plot.write_text(rank_plots({name: histogram(own, options.samples)
                                            for name, own in ranks["all"].items()}))
    sys.exit(0 if smallest >= 0.001 and all(0.92 <= share <= 0.98 for share in coverages) else 1)


if __name__ == "__main__":
    main()
