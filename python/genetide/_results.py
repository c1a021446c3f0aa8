"""The folder of a run or a fit, as frames."""

from __future__ import annotations

import json
from pathlib import Path
from typing import IO, Any, Iterable

import pandas as pd

from ._arguments import in_python_words, options_of
from ._commands import command

# Users' names stay text, be they 007 or NA.
NAME_COLUMNS = ("family", "node", "genome", "gene", "term", "split", "outgroup", "annotation", "value", "repeats",
                "trait")


def read_result(source: Path | IO[str], names: Iterable[str] = NAME_COLUMNS) -> pd.DataFrame:
    """Takes off the apostrophe that keeps a spreadsheet from reading a name as a formula."""
    frame = pd.read_csv(source, sep="\t", keep_default_na=False, na_values=["NA", "?"],
                        converters={name: str for name in names})
    guard = r"^'(?=[\s']*[=+\-@])"
    for column in frame.select_dtypes(exclude=["number", "bool"]):
        frame[column] = frame[column].replace(guard, "", regex=True)
    frame.columns = frame.columns.str.replace(guard, "", regex=True)
    return frame


class Results:
    """What runs and fits have in common. `summary` is the content of summary.json or fit.json."""

    def __init__(self, folder: Path, summary_file: str):
        self.folder = folder
        self.summary: dict[str, Any] = json.loads((folder / summary_file).read_text(encoding="utf-8"))

    @property
    def converged(self) -> bool:
        """Whether the stopping rule was met. That does not say that the model fits."""
        return bool(self.summary["converged"])

    @property
    def parameters(self) -> pd.DataFrame:
        """One row for each parameter, by name. An interval is two columns, such as hpd95_low and hpd95_high."""
        rows: dict[str, dict[str, object]] = {}
        for name, entries in self.summary["parameters"].items():
            row = rows[name] = {}
            for key, value in entries.items():
                if key.endswith(("95", "_range")):
                    row[f"{key}_low"], row[f"{key}_high"] = value or (float("nan"),) * 2
                elif not isinstance(value, list):
                    row[key] = float("nan") if value is None else value
        return pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="parameter"))

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        return sorted(path.stem for path in self.folder.glob("*.tsv") if not path.name.startswith("job_"))

    def table(self, name: str) -> pd.DataFrame:
        """A result table, such as "nodes", "ancestors" or "significant_changes"."""
        if name not in self.tables:
            raise KeyError(f"{self.folder} has no table {name!r}; it has {', '.join(self.tables)}")
        return read_result(self.folder / f"{name}.tsv")

    @property
    def report(self) -> Path:
        """The path of the report, which is written if the folder has none."""
        if not (self.folder / "report.html").exists():
            command("report", self.folder, quiet=True)
        return self.folder / "report.html"


class Job(Results):
    """A posterior. Printing it shows whether it converged, whether the model fits and whether the answer holds."""

    def __init__(self, folder: Path):
        super().__init__(folder, "summary.json")

    def __repr__(self) -> str:
        lines = [f"The job in {self.folder}"]
        for each in self.summary.get("questions", {}).values():
            lines += [f"{each['question']} {each['headline']}.", *(f"  {line}" for line in each["details"])]
        return in_python_words("\n".join(lines), options_of("run"))

    @property
    def tree(self) -> str:
        """The summary tree in Newick."""
        return command("convert", self.folder / "summary.tree", quiet=True).strip()

    def traces(self) -> pd.DataFrame:
        """The logs of all runs, by `chain` and `draw`. They hold no warm-up."""
        logs = [
            pd.read_csv(self.folder / f"run{run + 1}.log", sep="\t", comment="#", nrows=samples,
                        float_precision="round_trip")
            for run, samples in enumerate(self.summary["samples"])
        ]
        return pd.concat(dict(enumerate(logs)), names=["chain", "draw"])

    def to_arviz(self) -> Any:
        """The traces for ArviZ. The log densities are in `sample_stats`, where `lp` is the posterior's."""
        import arviz

        traces = self.traces().drop(columns="state").rename(columns={"posterior": "lp"})
        if traces.empty:
            raise ValueError(f"the job in {self.folder} has no samples yet")
        draws = {str(name): traces[name].unstack().dropna(axis="columns").to_numpy() for name in traces}
        densities = {name: draws.pop(name) for name in ("lp", "likelihood", "prior")}
        groups = {"posterior": draws, "sample_stats": densities}
        return arviz.from_dict(**groups) if arviz.__version__.startswith("0.") else arviz.from_dict(groups)


class Fit(Results):
    """Maximum-likelihood estimates."""

    def __init__(self, folder: Path):
        super().__init__(folder, "fit.json")

    def __repr__(self) -> str:
        return f"The fit in {self.folder}: log-likelihood {self.loglik:.2f}" + ", not converged" * (not self.converged)

    @property
    def loglik(self) -> float:
        """The highest log-likelihood."""
        return float(self.summary["loglik"])

    @property
    def tree(self) -> str:
        """The fitted tree in Newick."""
        return (self.folder / "fit.nwk").read_text(encoding="utf-8").strip()
