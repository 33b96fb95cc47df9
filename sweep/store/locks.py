"""One run, and one check, at a time in a store. The lock of a process that was killed frees itself."""

import json
import os
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Self

import psutil
from filelock import FileLock, Timeout

from platesweep.errors import InputError
from platesweep.store.location import Location

LOCK_FILES = ".lock-*"

_RENEW_SECONDS = 20
_LEASE_SECONDS = 120
_RETRY_SECONDS = 0.2


@dataclass(frozen=True)
class Holder:
    token: str
    host: str
    pid: int
    renewed: float

    @classmethod
    def of(cls, location: Location, job: str) -> Self | None:
        try:
            return cls(**json.loads(location.read(_key(job)) or b""))
        except (ValueError, TypeError):
            return None

    def is_gone(self) -> bool:
        died_here = self.host == socket.gethostname() and not psutil.pid_exists(self.pid)
        return died_here or time.time() - self.renewed > _LEASE_SECONDS

    def note(self) -> bytes:
        return json.dumps(asdict(replace(self, renewed=time.time()))).encode()


def _key(job: str) -> str:
    return f".lock-{job}-holder"


def holds(location: Location, job: str, token: str) -> bool:
    holder = Holder.of(location, job)
    return holder is not None and holder.token == token


@contextmanager
def locked(location: Location, job: str, *, wait: bool = False) -> Iterator[str]:
    """Gives a token, by which the holder can tell that the lock is still its own."""
    me = Holder(uuid.uuid4().hex, socket.gethostname(), os.getpid(), 0)
    with ExitStack() as stack:
        with location.refusing("written"):
            folder = location.folder
            while not stack.enter_context(
                _file_lock(location, folder, job, me) if folder else _lease(location, job, me)
            ):
                if not wait:
                    raise InputError(_busy(location, job))
                time.sleep(_RETRY_SECONDS)
        yield me.token


def _busy(location: Location, job: str) -> str:
    holder = Holder.of(location, job)
    who = f" (process {holder.pid} on {holder.host})" if holder else ""
    expiry = f"; if it was killed, its lock ends within {_LEASE_SECONDS} s" * (location.folder is None)
    return f"{location}: another {job} is writing to it{who}; wait for that one{expiry}"


@contextmanager
def _file_lock(location: Location, folder: Path, job: str, me: Holder) -> Iterator[bool]:
    """The operating system's lock, which ends with its process."""
    is_new, lock = not folder.exists(), FileLock(path := folder / f".lock-{job}", blocking=False)
    folder.mkdir(parents=True, exist_ok=True)
    with suppress(Timeout):
        lock.acquire()
    if not lock.is_locked:
        yield False
        return
    try:
        location.write(_key(job), me.note())
        yield True
    finally:
        with suppress(OSError):
            location.remove(_key(job))
            path.unlink()
        lock.release()
        if is_new:
            with suppress(OSError):
                folder.rmdir()  # if nothing came of the run


@contextmanager
def _lease(location: Location, job: str, me: Holder) -> Iterator[bool]:
    """An object store has no locks, so the holder shows that it lives by renewing its note."""
    taken = location.exists(_key(job))
    if taken and ((holder := Holder.of(location, job)) is None or holder.is_gone()):
        location.remove(_key(job))
        taken = False
    if taken or not location.create(_key(job), me.note()):  # some servers replace a key that is to be new
        yield False
        return
    over = threading.Event()

    def renew() -> None:
        while not over.wait(_RENEW_SECONDS):
            with suppress(OSError):
                if holds(location, job, me.token):
                    location.write(_key(job), me.note())

    (renewing := threading.Thread(target=renew, daemon=True)).start()
    try:
        yield True
    finally:
        over.set()
        renewing.join()
        with suppress(OSError):
            if holds(location, job, me.token):
                location.remove(_key(job))
