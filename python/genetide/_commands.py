"""Runs a command of the library on a thread of its own, while the caller's shows progress and waits for Ctrl-C."""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from . import _core
from ._arguments import Arguments

InputError = _core.InputError
InputError.__doc__ = "Bad input or arguments. The message names the file, the place and the cause."
InputError.__module__ = "genetide"


def command(name: str, *positional: object, quiet: bool = False, **options: object) -> str:
    """Runs any command of the program, and returns what that prints as its result.

    Keywords are the command's options, with underscores for dashes: `min_genes=4`, `force=True`, `from_="job"`.
    A frame, a series, a dictionary or Newick text may stand for a file. Progress goes to `sys.stderr`, unless
    `quiet`. Ctrl-C raises KeyboardInterrupt once the command has written its checkpoint.
    """
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(1) as pool:
        arguments = Arguments(name, Path(folder), positional, options)
        call = _core.Call()

        def show_messages() -> None:
            if (text := call.take_messages().decode(errors="replace")) and not quiet:
                print(arguments.translated(text), end="", file=sys.stderr, flush=True)

        columns = shutil.get_terminal_size().columns if sys.stderr.isatty() else 0
        work = pool.submit(call.run, [os.fsencode(word) for word in arguments.words], columns)
        try:
            while wait([work], 0.1).not_done:
                show_messages()
        except BaseException:
            call.interrupt()
            wait([work])
            raise
        finally:
            show_messages()
        if isinstance(error := work.exception(), (InputError, RuntimeError)):
            raise type(error)(arguments.translated(str(error))) from None
        return work.result().decode(errors="replace")
