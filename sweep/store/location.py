"""Where a store is, a folder or an fsspec URL, and the few things that we do to files there."""

import os
import shutil
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import fsspec
from zarr.abc.store import Store
from zarr.storage import FsspecStore, LocalStore

from platesweep.errors import InputError, RunError

StorePath = str | os.PathLike[str]

_FRESH = {"use_listings_cache": False}  # other processes write there
# S3 refuses a key that is to be new with 412 if it exists, and with 409 while another request is making it.
_TAKEN = (409, 412)
_READER_PAUSES = (0.01, 0.05, 0.2, 1, 3)


def _http_status(error: BaseException | None) -> int | None:
    """s3fs makes plain errors of some answers, but keeps botocore's as their cause."""
    while error:
        if isinstance(response := getattr(error, "response", None), dict):
            return int(response.get("ResponseMetadata", {}).get("HTTPStatusCode", 0))
        error = error.__cause__ or error.__context__
    return None


def _replace(draft: Path, file: Path) -> None:
    """Windows refuses while a reader or a virus scanner has either open."""
    for pause in _READER_PAUSES if sys.platform == "win32" else ():
        with suppress(PermissionError):
            draft.replace(file)
            return
        time.sleep(pause)
    draft.replace(file)


@dataclass(frozen=True)
class Location:
    """Keys are relative, with forward slashes."""

    name: str  # as the user gave it
    address: str  # a URL, or a path that holds from any working directory

    @classmethod
    def of(cls, given: StorePath | Self) -> Self:
        if not isinstance(given, str | os.PathLike):
            return given
        name = os.fspath(given)
        if "://" not in (path := name.removeprefix("file://")):
            return cls(str(Path(path).expanduser()), os.path.realpath(Path(path).expanduser()))
        try:
            fsspec.url_to_fs(name, **_FRESH)
        except (ImportError, ValueError) as error:
            advice = '; the extra "platesweep[s3]" brings it' * name.startswith("s3")
            raise InputError(f"{name}: {error}{advice}") from None
        return cls(name, name.rstrip("/"))

    def __str__(self) -> str:
        return self.name

    @property
    def folder(self) -> Path | None:
        """None for a URL."""
        return None if "://" in self.address else Path(self.address)

    def within(self, key: str) -> Self:
        return type(self)(f"{self.name}/{key}", f"{self.address}/{key}")

    def is_file(self) -> bool:
        """Of this machine."""
        return bool(self.folder and self.folder.is_file())

    @contextmanager
    def as_os_errors(self) -> Iterator[None]:
        """Each file system behind a URL has its own exceptions for a lost connection or a missing key."""
        try:
            yield
        except (OSError, InputError, RunError):
            raise
        except Exception as error:
            if self.folder:
                raise
            raise OSError(str(error) or type(error).__name__) from error

    @contextmanager
    def refusing(self, verb: str) -> Iterator[None]:
        """For a first access, when a failure means that the wrong place was given."""
        try:
            with self.as_os_errors():
                yield
        except OSError as error:
            raise InputError(f"{self}: cannot be {verb}: {error.strerror or error}") from None

    @contextmanager
    def _at(self, key: str) -> Iterator[tuple[Any, str]]:
        with self.as_os_errors():
            system, root = fsspec.url_to_fs(self.address, **_FRESH)
            yield system, f"{root}/{key}".rstrip("/")

    def zarr_store(self) -> Store:
        # fsspec's own local files are not written atomically.
        return LocalStore(self.folder) if self.folder else FsspecStore.from_url(self.address, _FRESH)

    def read(self, key: str) -> bytes | None:
        with suppress(FileNotFoundError, NotADirectoryError, IsADirectoryError):
            if self.folder:
                return (self.folder / key).read_bytes()
            with self._at(key) as (system, path):
                return bytes(system.cat_file(path))
        return None

    def write(self, key: str, data: bytes) -> None:
        """A reader finds the old content or the new."""
        if not self.folder:
            with self._at(key) as (system, path):
                system.pipe_file(path, data)
            return
        draft = (self.folder / key).with_suffix(f".{uuid.uuid4().hex}.partial")  # as zarr names its own
        try:
            draft.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(data)
            _replace(draft, self.folder / key)
        finally:
            draft.unlink(missing_ok=True)

    def create(self, key: str, data: bytes) -> bool:
        """False if it exists. Of several that try at once, one succeeds."""
        try:
            with self._at(key) as (system, path):
                system.pipe_file(path, data, mode="create")
        except OSError as error:
            if isinstance(error, FileExistsError) or _http_status(error) in _TAKEN:
                return False
            raise
        return True

    def exists(self, key: str = "") -> bool:
        with self._at(key) as (system, path):
            return bool(system.exists(path))

    def children(self) -> list[str]:
        """A file has itself as its one child."""
        with suppress(FileNotFoundError, NotADirectoryError), self._at("") as (system, path):
            return [name for entry in system.ls(path, detail=False) if (name := entry.rpartition("/")[2])]
        return []

    def remove(self, key: str) -> None:
        """A file or a tree, if it is there."""
        with suppress(FileNotFoundError):
            if not self.folder:
                with self._at(key) as (system, path):
                    system.rm(path, recursive=True)
            elif (local := self.folder / key).is_dir() and not local.is_symlink():
                shutil.rmtree(local)
            else:
                local.unlink()

    def move(self, key: str, target: str) -> None:
        """A tree, to a key that is free."""
        if self.folder:
            (self.folder / key).rename(self.folder / target)
            return
        with self._at(key) as (system, source), self._at(target) as (_, destination):
            files = system.find(source)
            system.copy(files, [destination + file.removeprefix(source) for file in files])
            system.rm(files)
