"""What commands print: findings on standard output, progress on standard error."""

import json
import math
import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

from rich import box
from rich import progress as bars
from rich import table as rich_table
from rich.console import Console

from herders.experiments.progress import Progress
from herders.experiments.reports.page import Findings, Page, Table, Text
from herders.inputs.errors import HerdersError

LOG_SECONDS = 20  # between lines of progress in a log, where a bar shows only at the end


_LONG_LABEL = 24  # characters


def _console(*, stderr: bool = False) -> Console:
    """A console that takes no text for markup, and that does not squeeze piped tables."""
    sized = (sys.stderr if stderr else sys.stdout).isatty() or "COLUMNS" in os.environ
    width = None if sized else 120
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar for each task, from when it first reports. Anything printed meanwhile joins it."""
    display = bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeRemainingColumn(elapsed_when_finished=True),
        console=_console(stderr=True),
        refresh_per_second=4,
    )
    tasks: dict[str, bars.TaskID] = {}
    logged = time.monotonic()

    def advance(task: str, done: int, total: int) -> None:
        nonlocal logged
        if task not in tasks:
            display.start()
            tasks[task] = display.add_task(task, total=total, completed=done)
        display.update(tasks[task], completed=done, total=total)
        if not display.console.is_terminal and time.monotonic() > logged + LOG_SECONDS:
            logged = time.monotonic()
            print(f"{task}: {done:,} of {total:,}", file=sys.stderr, flush=True)

    with redirect_stdout(sys.stderr):
        try:
            yield advance
        finally:
            if tasks:
                display.stop()


def show(findings: Findings, *, as_json: bool) -> None:
    """Print a command's findings and say where they are saved, then raise any failure."""
    if as_json:
        print_json(findings.to_json())
    else:
        print_page(findings.page())
    if not findings.folder.temporary:
        where = f"Report: {findings.folder.path / 'report.html'}"
        print(where, file=sys.stderr if as_json else sys.stdout)
    if failure := findings.failure():
        raise HerdersError(failure)


def print_utf8(text: str) -> None:
    """Print a file's text, so that redirecting it gives UTF-8 whatever the terminal uses."""
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode())


def print_json(value: Any) -> None:
    print(json.dumps(_finite(value), indent=2))


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity, so they become null."""
    if isinstance(value, dict):
        return {key: _finite(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(inner) for inner in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_listing(title: str, summaries: dict[str, str], note: str, *, as_json: bool) -> None:
    if as_json:
        print_json(summaries)
    else:
        print_table(Table(title, ["Name", "Summary"], list(summaries.items()), note))


def print_page(page: Page) -> None:
    console = _console()
    console.print(page.title, style="bold")
    console.print(page.finding, end="\n\n")
    for block in page.blocks:
        if isinstance(block, Table) and block.in_terminal:
            print_table(block)
        elif isinstance(block, Text) and (block.warning or block.in_terminal):
            console.print(block.text, style="bold red" if block.warning else None, end="\n\n")


def print_table(table: Table) -> None:
    console = _console()
    console.print(table.title, style="bold")
    header, rows = table.header, table.rows
    widest = [max(map(len, column)) for column in zip(*rows, strict=True)]
    needed = sum(max(width, 8) + 2 for width in widest)
    if narrow := needed > console.width and widest[0] > _LONG_LABEL and len(header) > 3:
        # The rows' names go above the table, which has only their letters or numbers.
        lettered = all(re.match(r"[A-Z]{1,2}: ", row[0]) for row in rows)
        names = [row[0] if lettered else f"{n}: {row[0]}" for n, row in enumerate(rows, 1)]
        console.print("\n".join(names), end="\n\n")
        header = ["", *header[1:]]
        rows = [[name.partition(":")[0], *row[1:]] for name, row in zip(names, rows, strict=True)]
    drawn = rich_table.Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
    )
    for column, heading in enumerate(header):
        cells = [*(row[column] for row in rows), *heading.split()]
        width = max(map(len, cells)) if narrow else 0  # so that only headings are wrapped
        justify: Any = "right" if table.is_numeric(column) else "left"
        drawn.add_column(
            heading,
            justify=justify,
            overflow="fold",
            width=width if 0 < width <= _LONG_LABEL else None,
        )
    for row in rows:
        drawn.add_row(*row)
    console.print(drawn)
    if table.note:
        console.print(table.note, style="dim")
    console.print()
