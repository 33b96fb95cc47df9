"""A file is written whole or not at all, whatever ends the writing."""

import errno
import os
import subprocess
import sys

import pytest

import platesweep
from platesweep.drafts import new_file
from platesweep.quoting import quoted

WRITER = """
import pathlib, sys
from platesweep.drafts import new_file
with new_file(pathlib.Path("out[1].csv"), overwrite=True) as draft:
    draft.write_text("half")
    print(flush=True)
    sys.stdin.read()
"""


@pytest.mark.parametrize(("stop", "left"), [("terminate", int(sys.platform == "win32")), ("kill", 1)])
def test_a_killed_writer_hides_nothing_and_the_next_tidies_up(folder, stop, left):
    (file := folder / "out[1].csv").write_text("old")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", WRITER], **pipes) as writer:
        writer.stdout.readline()
        getattr(writer, stop)()
        writer.wait()
    assert file.read_text() == "old"
    assert len(list(folder.glob("out*.partial-*.csv"))) == len(os.listdir(folder)) - 1 == left
    with new_file(file, overwrite=True) as draft:
        draft.write_text("new")
    assert (os.listdir(folder), file.read_text()) == ([file.name], "new")


def test_a_full_disk_names_the_file_and_keeps_the_old_one(folder):
    (file := folder / "out.csv").write_text("old")
    with (
        pytest.raises(OSError, match="out.csv: was not written: No space left"),
        new_file(file, overwrite=True),
    ):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    assert (os.listdir(folder), file.read_text()) == ([file.name], "old")


def test_a_workbook_that_cannot_be_finished_gets_one_line(folder, toy, study):
    """A limit on the size of files fails a write part-way, as a full disk does."""
    resource = pytest.importorskip("resource")
    platesweep.run(study, "out.zarr")
    done = subprocess.run(
        [sys.executable, "-B", "-m", "platesweep", "export", "out.zarr", "out.xlsx"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (1, "error: out.xlsx: was not written: File too large\n")
    assert os.listdir(folder) == ["out.zarr"]


@pytest.mark.parametrize(
    ("system", "word", "typed"),
    [
        ("win32", r"C:\runs\deck.zarr", r"C:\runs\deck.zarr"),
        ("win32", r"My runs\a&b.zarr", r'"My runs\a&b.zarr"'),
        ("linux", "My runs/deck.zarr", "'My runs/deck.zarr'"),
    ],
)
def test_hints_are_quoted_for_the_systems_shell(monkeypatch, system, word, typed):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        found = quoted(word)
    assert found == typed
