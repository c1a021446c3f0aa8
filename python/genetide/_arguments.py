"""Python's arguments as the words of a command, and the program's messages in Python's words."""

from __future__ import annotations

import difflib
import keyword
import os
import re
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from . import _core

OF_GENOMES = ("completeness", "traits")


def keyword_of(flag: str) -> str:
    name = flag.lstrip("-").replace("-", "_")
    return name + "_" * keyword.iskeyword(name)


def options_of(command: str) -> dict[str, _core.Option]:
    return {keyword_of(option.name): option for option in _core.options(command) if option.name.startswith("--")}


def in_python_words(text: str, options: Mapping[str, _core.Option]) -> str:
    """--min-genes 4 becomes min_genes=4, and --force becomes force=True."""
    def spelt(match: re.Match[str]) -> str:
        name, value = keyword_of(match[1]), match[2]
        if name not in options:
            return match[0]
        if not options[name].value:
            return f"{name}=True" + (f" {value}" if value else "")
        if value and re.fullmatch(r"[\d.]+", value):
            return f"{name}={value}"
        if value and (":" in value or value in re.split(r"\W+", options[name].value) + ["presence", "same"]):
            return f"{name}={value!r}"
        return f"`{name}`" + (f" {value}" if value else "")

    return re.sub(r"(?<![\w'/-])(--[a-z][a-z-]*)(?: ([a-z]+:\d+|[a-z]+|\d+(?:\.\d+)?)\b)?", spelt, text)


def option_list(command: str) -> str:
    """For a docstring."""
    options = options_of(command)
    lines = (
        textwrap.fill(f"{name}: {in_python_words(option.help, options)}", 100, initial_indent=" " * 4,
                      subsequent_indent=" " * 8)
        for name, option in options.items()
    )
    return "\n\nOptions:\n" + "\n".join(lines)


def is_file(value: object) -> bool:
    """Text is none, since it could as well be a term."""
    return isinstance(value, (os.PathLike, Mapping, pd.DataFrame, pd.Series))


def one_term_a_row(terms: pd.DataFrame | pd.Series) -> pd.DataFrame:
    """A cell may hold a list of terms."""
    frame = terms.to_frame("term" if terms.name in (None, "terms") else terms.name) if terms.ndim == 1 else terms
    for column in frame.columns:
        frame = frame.explode(column)
    return frame


class Arguments:
    """Values that are held in memory become files in `folder`, and so are read by the same rules as any file."""

    def __init__(self, command: str, folder: Path, positional: Iterable[object], keywords: Mapping[str, object]):
        self.options = options_of(command)
        self.folder = folder
        self.words = ["genetide", command]
        for name, value in keywords.items():
            self._add_option(command, name, value)
        operands = []
        for value in positional:
            if isinstance(value, pd.DataFrame) and keywords.get("rows") is None:
                self.words += ["--rows", "families"]
            operands.append(self._word("counts", value))
        self.words += ["--"] * any(word.startswith("-") for word in operands) + operands

    def translated(self, message: str) -> str:
        return in_python_words(message.replace(f"{self.folder}{os.sep}", ""), self.options)

    def _add_option(self, command: str, name: str, value: object) -> None:
        if name not in self.options:
            hint = "".join(f"; did you mean {near!r}?" for near in difflib.get_close_matches(name, self.options, 1))
            raise TypeError(f"{command}() got an unexpected keyword argument {name!r}{hint}")
        option = self.options[name]
        if value is None:
            return
        if not option.value:
            if value not in (True, False):
                raise TypeError(f"{name} must be True or False, not {value!r}")
            self.words += [option.name] * bool(value)
        elif isinstance(value, bool):
            raise TypeError(f"{name} needs a value, not {value!r}")
        elif name == "terms" and isinstance(value, Mapping) and any(map(is_file, value.values())):
            self.words += [f"{option.name}={genome}={self._word(name, each)}" for genome, each in value.items()]
        elif isinstance(value, (list, tuple)) and option.is_repeatable:
            self.words += [f"{option.name}={self._word(name, each)}" for each in value]
        else:
            self.words.append(f"{option.name}={self._word(name, value)}")

    def _word(self, name: str, value: object) -> str:
        if isinstance(value, Mapping):
            value = pd.Series(dict(value), name=name).rename_axis("genome" if name in OF_GENOMES else "family")
        if isinstance(value, (pd.DataFrame, pd.Series)):
            table = one_term_a_row(value) if name == "terms" else value
            is_numbered = table.index.name is None and pd.api.types.is_integer_dtype(table.index)
            has_names = not all(map(pd.api.types.is_numeric_dtype, pd.DataFrame(table).dtypes.iloc[:1]))
            return self._file(name, table.to_csv(sep="\t", na_rep="NA", index=not (is_numbered and has_names),
                                                 index_label=table.index.name or "family"))
        if isinstance(value, str) and re.fullmatch(r"\s*[(\[].*;\s*", value, re.DOTALL):
            return self._file(name, value)
        if isinstance(value, (list, tuple)):
            return ",".join(map(str, value))
        return os.fsdecode(value) if isinstance(value, (os.PathLike, bytes)) else str(value)

    def _file(self, name: str, text: str) -> str:
        path = self.folder / f"<{name}>"
        while path.exists():
            path = path.with_name(path.name + "+")
        path.write_text(text, encoding="utf-8")
        return str(path)
