"""The user's cache of compiled kernels, which many workers may fill at once."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import TypeVar

from filelock import FileLock
from platformdirs import user_cache_path

from platesweep.kernels.backends.device import BackendUnavailable

Loaded = TypeVar("Loaded")

SOURCE = Path(__file__).parent.parent
LOCK_SECONDS = 600  # far longer than a build: whoever holds the lock still is stuck


def read_source(folder: Path = SOURCE) -> dict[str, bytes]:
    """Each file by its bare name, which is how the others include it."""
    return {file.name: file.read_bytes() for file in sorted(folder.glob("*/*.cu*"))}


def include_flags(folder: Path = SOURCE) -> list[str]:
    return sorted({f"-I{file.parent}" for file in folder.glob("*/*.cu*")})


def source_file(name: str) -> Path:
    return next(SOURCE.glob(f"*/{name}"))


def load_cached(
    identity: object, suffix: str, build: Callable[[], bytes], load: Callable[[str], Loaded]
) -> Loaded:
    """Load the binary of this source and `identity`, building it unless the cache holds a sound copy."""
    name = f"kernels-{_digest(repr((read_source(), identity)).encode())[:24]}{suffix}"
    built = cache(build)
    problem = None
    for folder in _folders():
        binary = folder / name
        try:
            if not _is_sound(binary):
                folder.mkdir(parents=True, exist_ok=True)
                with FileLock(binary.with_suffix(".lock"), timeout=LOCK_SECONDS):
                    if not _is_sound(binary):
                        _save(binary, built())
            return load(str(binary))
        except (OSError, NotImplementedError) as error:  # the second: a file system without locks
            problem = str(error)
    raise BackendUnavailable(f"the compiled kernels could not be saved or loaded: {problem}")


def cache_folder() -> Path:
    return Path(os.environ.get("PLATESWEEP_CACHE") or user_cache_path("platesweep", False)).absolute()


def _folders() -> Iterator[Path]:
    yield cache_folder()
    # A loaded binary outlives its file.
    with tempfile.TemporaryDirectory(prefix="platesweep-", ignore_cleanup_errors=True) as folder:
        yield Path(folder)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _is_sound(binary: Path) -> bool:
    """Checked by digest, since loading a truncated library kills the process."""
    try:
        return _digest(binary.read_bytes()).encode() == binary.with_suffix(".sha256").read_bytes()
    except OSError:
        return False


def _save(binary: Path, content: bytes) -> None:
    # By renaming, as another process may be running the old file.
    with tempfile.TemporaryDirectory(dir=binary.parent) as folder:
        for file, data in (binary, content), (binary.with_suffix(".sha256"), _digest(content).encode()):
            partial = Path(folder) / file.name
            partial.write_bytes(data)
            partial.replace(file)
