"""Measures genetide and prints the tables of docs/benchmarks.md. All parts together take several hours."""

import argparse
import os
import subprocess
import tempfile
from pathlib import Path

import changes
import kernel
import peers
import sampling
import topologies
import traits
import trust
from measure import Bench

PARTS = {
    part.__name__: part
    for part in (
        kernel.speed,
        kernel.threads,
        kernel.scaling,
        kernel.large,
        sampling.targets,
        sampling.groups,
        sampling.free,
        sampling.peaks,
        topologies.tree_sample,
        topologies.two_seeds,
        topologies.many_genomes,
        peers.mrbayes,
        peers.cafe,
        peers.count,
        trust.held_out,
        trust.stability,
        trust.coverage,
        trust.choice,
        trust.chosen_trees,
        changes.planted,
        changes.wgd,
        changes.pangenome,
        traits.traits,
        traits.clades,
    )
}


def main() -> None:
    root = Path(__file__).resolve().parents[2]
    parser = argparse.ArgumentParser(prog="python3 analysis/benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"some of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--build", type=Path, default=root / "build", help="a configured build folder")
    parser.add_argument("--no-build", action="store_true", help="use the programs as they are")
    parser.add_argument("--table", action="append", default=[], help="only this table; may be repeated")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--max-time", default="30m", help="of each job")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the jobs")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    shared = Path(os.environ.get("GENETIDE_SHARED", root.parent / "shared")).resolve()
    if not (shared / "data").is_dir():
        parser.error(f"the reference data is not in {shared}; set GENETIDE_SHARED")
    if not options.no_build:
        subprocess.run(["cmake", "--build", options.build, "--target", "genetide", "kernel_rate"], check=True, stdout=2)
    with tempfile.TemporaryDirectory() as temporary:
        scratch = (options.keep or Path(temporary)).resolve()
        scratch.mkdir(parents=True, exist_ok=True)
        bench = Bench(options.build.resolve(), shared, scratch, options.table, options.seeds, options.max_time)
        for name in options.parts or PARTS:
            PARTS[name](bench)


if __name__ == "__main__":
    main()
