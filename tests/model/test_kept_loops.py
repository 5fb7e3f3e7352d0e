"""Whatever happens to the files of compiled loops, a run gets the code that its source says."""

import errno
from pathlib import Path

import numba
import pytest

from herders.abm.arrays.compiled import jit

STEP = 1  # compiled into the loop, as a constant from another file would be


def next_one(number):
    return number + STEP


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Calls the loop as a new process would. Gives its answer, and whether it was compiled."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    jit._say_once.cache_clear()

    def call():
        loop = jit.compiled(next_one)
        return loop(1), not loop.stats.cache_hits

    assert [call(), call()] == [(2, True), (2, False)]
    return call


@pytest.mark.parametrize(
    "damage",
    [lambda kept: b"", lambda kept: kept[:-9], lambda kept: kept[:500] + bytes(50) + kept[550:]],
    ids=["empty", "cut short", "overwritten"],
)
def test_a_damaged_file_is_compiled_again_and_replaced(start, tmp_path, damage):
    (file,) = tmp_path.rglob("*.nb?")
    file.write_bytes(damage(file.read_bytes()))
    assert [start(), start()] == [(2, True), (2, False)]


def test_a_file_that_can_be_neither_read_nor_written_is_done_without(start, tmp_path, caplog):
    (file,) = tmp_path.rglob("*.nb?")
    file.unlink()
    file.mkdir()  # which stops root too
    assert [start(), start()] == [(2, True), (2, True)]
    assert caplog.messages.count(jit.NOT_KEPT) == 1


def test_a_failed_save_after_an_edit_never_brings_back_the_old_code(start, tmp_path, monkeypatch):
    def full(path, data):
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setitem(globals(), "STEP", 10)
    monkeypatch.setattr(jit, "_SOURCES", "edited")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", full)
        patch.setattr(Path, "unlink", lambda path: None)
        assert start() == (11, True)
    assert [start(), start()] == [(11, True), (11, False)]
    (file,) = tmp_path.rglob("*.nb?")
    assert ".edited." in file.name


def test_every_file_that_the_loops_import_from_is_in_the_digest():
    loops = [file for file in jit._FILES if file.parent.name == "compiled"]
    lines = (line for file in loops for line in file.read_text("utf-8").splitlines())
    imported = {line.split()[1].split(".")[-1] for line in lines if line.startswith("from herders")}
    assert {"classes", "elementary"} <= imported <= {file.stem for file in jit._FILES}
