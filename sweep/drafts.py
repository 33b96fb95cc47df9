"""Writing a user's file whole or not at all."""

import gc
import glob
import os
import signal
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from platesweep.errors import InputError, RunError

_MARK = ".partial-"
_NAME_CHARACTERS = 50  # of the file's own name in its draft's, which must not grow too long


@contextmanager
def new_file(path: Path, *, overwrite: bool) -> Iterator[Path]:
    """A path to write to, which becomes `path` only if all goes well.

    It lies in plain sight beside `path`. If its process is killed outright, the next attempt removes it.
    """
    try:
        if path.is_dir():
            raise InputError(f"{path}: is a folder")
        if path.exists() and not overwrite:
            raise InputError(f"{path}: already exists; choose another name, or replace it with --overwrite")
        stem = path.stem[:_NAME_CHARACTERS] + _MARK
        _remove_abandoned(path.parent, stem, path.suffix)
        draft = path.with_name(f"{stem}{os.getpid()}-{os.urandom(2).hex()}{path.suffix}")
        draft.touch(exist_ok=False)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    try:
        with _exiting_on_sigterm():
            yield draft
        draft.replace(path)
    except OSError as error:
        if isinstance(error, UnwrittenFile) or error.filename not in (None, str(draft)):
            raise
        _discard_writers(error)
        raise UnwrittenFile(f"{path}: was not written: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


class UnwrittenFile(RunError, OSError):
    """The disk is full, or another program holds the file."""


def _discard_writers(error: BaseException | None) -> None:
    """A half-written workbook fails again when it is collected, and Python would print that traceback."""
    usual, sys.unraisablehook = sys.unraisablehook, lambda unraisable: None
    try:
        while error:
            traceback.clear_frames(error.__traceback__)
            error = error.__context__
        gc.collect()
    finally:
        sys.unraisablehook = usual


def _remove_abandoned(folder: Path, stem: str, suffix: str) -> None:
    for draft in folder.glob(f"{glob.escape(stem)}*-????{glob.escape(suffix)}"):
        pid = draft.name.removeprefix(stem).partition("-")[0]
        with suppress(OSError, OverflowError):
            if pid.isdecimal() and not psutil.pid_exists(int(pid)):
                draft.unlink()


@contextmanager
def _exiting_on_sigterm() -> Iterator[None]:
    """By default that signal ends Python without any tidying up."""
    ours = threading.current_thread() is threading.main_thread()
    if not ours or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return

    def leave(number: int, frame: object) -> None:
        raise SystemExit(128 + number)

    signal.signal(signal.SIGTERM, leave)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
