"""Bayesian inference of gene-content evolution.

    job = genetide.run(counts, out="results", tree="species.nwk", auto=True)
    job.parameters
    job.table("nodes")

The functions are the program's commands, and their keywords its options. See `command` for what they accept.
"""

from __future__ import annotations

import io
import os
from pathlib import Path
from typing import Any, Union

import pandas as pd

from . import _core
from ._arguments import option_list
from ._commands import InputError, command
from ._results import Fit, Job, read_result

__all__ = ["Fit", "InputError", "Job", "command", "fit", "loglik", "open", "read_counts", "run", "simulate"]
__version__ = _core.version

PathOrText = Union[str, "os.PathLike[str]"]
Counts = Union[PathOrText, pd.DataFrame]


def run(counts: Counts, out: PathOrText, tree: PathOrText | None = None, **options: Any) -> Job:
    """Samples the posterior until it has converged, and writes the results and the report in the folder `out`.

    `counts` is a file or a frame of families by genomes, and `tree` a file or Newick text. After Ctrl-C, the same
    call with `resume=True` goes on.
    """
    command("run", counts, out=out, tree=tree, **options)
    return Job(Path(out).absolute())


def fit(counts: Counts, out: PathOrText, tree: PathOrText | None = None, **options: Any) -> Fit:
    """Finds the most likely rates, and the tree unless one is given."""
    command("fit", counts, out=out, tree=tree, **options)
    return Fit(Path(out).absolute())


def open(folder: PathOrText) -> Job | Fit:
    """The run or the fit in a folder. A run that has gone on since it was last summarised is summarised again."""
    path = Path(folder).absolute()
    summary = path / "summary.json"
    if (path / "fit.json").exists():
        return Fit(path)
    if not summary.exists():
        command("summarize", folder, quiet=True)
    job = Job(path)
    if job.summary["ending"] != "running":
        return job
    command("summarize", folder, quiet=True)
    return Job(path)


def loglik(counts: Counts, tree: PathOrText | None = None, **options: Any) -> pd.DataFrame:
    """The exact log-likelihood at given rates, or `from_` a run or a fit: one row for each tree, or `per_family`."""
    return _printed_frame(command("loglik", counts, tree=tree, **options))


def simulate(tree: PathOrText | None = None, **options: Any) -> pd.DataFrame:
    """A frame of so many `families` by genomes, drawn at given rates or `from_` a run or a fit."""
    return _printed_frame(command("simulate", tree=tree, **options))


def read_counts(counts: PathOrText, **options: Any) -> pd.DataFrame:
    """A table in any supported form, such as OrthoFinder's or Roary's, as a frame of families by genomes."""
    return _printed_frame(command("convert", counts, kind="table", **options))


def _printed_frame(text: str) -> pd.DataFrame:
    frame = read_result(io.StringIO(text), ["family"])
    return frame.set_index(frame.columns[0])


for _function, _command in (run, "run"), (fit, "fit"), (loglik, "loglik"), (simulate, "simulate"):
    _function.__doc__ = (_function.__doc__ or "") + option_list(_command)
