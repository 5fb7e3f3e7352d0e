"""Starts Python programs for the tests, each in a fork of a process that has the libraries loaded.

Loading them takes three quarters of a small command's time. A program still has a process, a
folder and streams of its own, and imports all of herders anew. A line of JSON on standard input
asks for one, and a line on standard output gives its exit status.
"""

import gc
import importlib
import json
import os
import runpy
import signal
import sys

LIBRARIES = (
    *("mesa", "numba", "pandas", "pyarrow.parquet", "scipy.optimize", "scipy.stats", "networkx"),
    *("matplotlib.figure", "matplotlib.backends.backend_svg", "jinja2", "pydantic.main"),
    *("typer", "rich.progress", "rich.table", "filelock"),
)


def next_request():
    """Returns only in a fork, which is then to become the program."""
    for line in sys.stdin:
        if not (fork := os.fork()):
            return json.loads(line)
        print(os.waitstatus_to_exitcode(os.waitpid(fork, 0)[1]), flush=True)
    sys.exit()


def become(argv, cwd, env, streams, timeout):
    signal.alarm(timeout)
    for number, path in enumerate([os.devnull, *streams]):
        os.dup2(opened := os.open(path, os.O_RDWR), number)
        os.close(opened)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.argv, sys.path[0] = argv, os.path.dirname(argv[0])  # noqa: PTH120
    runpy.run_path(argv[0], run_name="__main__")


if __name__ == "__main__":
    for library in LIBRARIES:
        importlib.import_module(library)
    gc.freeze()
    become(**next_request())
