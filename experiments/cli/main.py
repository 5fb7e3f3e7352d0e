"""The entry point: gathers the commands, and turns errors into one line and an exit status.

Commands import what they need when they run, so that ``herders --help`` is quick.
"""

import atexit
import gc
import inspect
import io
import logging
import os
import sys
import threading
from collections import Counter
from collections.abc import Callable
from typing import Annotated, NoReturn

import typer

from herders.experiments.cli import (
    batches,
    browser,
    calibrate,
    field,
    fit,
    published,
    simulation,
    what_if,
)
from herders.inputs.errors import HerdersError, InputError

START_UP_SECONDS = 4

app = typer.Typer(
    help="Reindeer herders on a shared pasture: simulate them, and check them against theory.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in (simulation, what_if, batches, browser, published, fit, calibrate, field):
    app.add_typer(module.commands)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib import metadata

        print(f"herders {metadata.version('herders')}")
        raise typer.Exit


@app.callback()
def _flags(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Holds the flags that come before a command."""


def _fail(message: str, status: int) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(status)


def _collect_from_now_on() -> None:
    gc.freeze()  # or the first collections would search all that the imports made
    gc.enable()


def _spare_the_processor() -> None:
    """Settings for a process that is ours alone, and so not for `import herders`."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and gain us nothing
    gc.disable()  # imports make half a million objects, and hardly any garbage
    resume = threading.Timer(START_UP_SECONDS, _collect_from_now_on)
    resume.daemon = True
    resume.start()
    atexit.register(gc.freeze)  # nor need they be searched at the end
    # Mesa calls inspect.stack() as it loads, which would search every module for these frames.
    for name in ("importlib._bootstrap", "importlib._bootstrap_external"):
        inspect.modulesbyfile[f"<frozen {name}>"] = name


def _once() -> Callable[[logging.LogRecord], bool]:
    """A filter that lets no warning through twice, as a scenario is loaded more than once."""
    said = Counter[str]()

    def is_new(record: logging.LogRecord) -> bool:
        said[record.getMessage()] += 1
        return said[record.getMessage()] == 1

    return is_new


def main() -> None:
    _spare_the_processor()
    logging.getLogger("herders").addFilter(_once())
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # an ASCII terminal has no "km²"
    try:
        app(prog_name="herders")
    except HerdersError as error:
        _fail(f"error: {error}", 2 if isinstance(error, InputError) else 1)
    except MemoryError:
        _fail("error: out of memory; use fewer workers, herders or years", 1)
    except SystemExit as leaving:
        if leaving.code == 130:  # how Typer passes on Ctrl-C
            _fail(
                "Stopped. A batch keeps finished runs: run the same command again to resume.", 130
            )
        raise
