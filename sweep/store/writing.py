"""Gathering results into a store's chunks, and saving those as they fill.

The driver is the only writer. So a chunk may be far larger than a task, and a task may span many chunks.
"""

import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from platesweep.cluster.pool import thread_pool
from platesweep.errors import RunError
from platesweep.kernels.arrays import Flags, Ints
from platesweep.schema.faults import Status
from platesweep.schema.outputs import Output, backends_in
from platesweep.store.chunks import Chunks, corner_of, starts_lacking
from platesweep.store.location import Location
from platesweep.store.locks import holds, locked
from platesweep.store.root import arrays_in, edited, readable_metadata
from platesweep.study.grid import Region
from platesweep.study.plan import case_count, first_case

Values = Mapping[str, NDArray[Any]]

# Between two savings of a chunk that is not full. A kill loses what came in meanwhile.
_SHORTEST_PAUSE, _LONGEST_PAUSE = 1.0, 20.0
_PAUSE_OVER_SAVING = 20
_REMOTE_WRITERS = 32


def blank_results(outputs: Mapping[str, Output], count: int) -> dict[str, NDArray[Any]]:
    """With one row a case."""
    return {name: np.full((count, *o.extra_sizes.values()), o.fill, o.dtype) for name, o in outputs.items()}


@dataclass(frozen=True)
class Store:
    """A store that one run holds."""

    location: Location
    token: str

    def require_held(self) -> None:
        if not holds(self.location, "run", self.token):
            raise RunError(f"{self.location}: this run has lost its lock, to another run or with the store")

    def record_backends(self, backends: Collection[str]) -> None:
        if backends:
            self.record({"backend": " ".join(sorted(backends))})

    def record(self, attrs: Mapping[str, str]) -> None:
        if not attrs.items() <= readable_metadata(self.location)["attributes"].items():
            with edited(self.location) as metadata:
                metadata["attributes"].update(attrs)

    def remove_litter(self) -> None:
        """The drafts of files that a process was writing when it was killed."""
        if folder := self.location.folder:
            with locked(self.location, "edit", wait=True):
                for draft in folder.glob("zarr.*.partial"):
                    draft.unlink()
            for draft in folder.glob(".lock-run*.partial"):
                draft.unlink()
            for name in arrays_in(readable_metadata(self.location)):
                for draft in (folder / name).rglob("*.partial"):
                    draft.unlink(missing_ok=True)


@dataclass
class _OpenChunk:
    region: Region
    results: dict[str, NDArray[Any]]  # one row a case
    changed: bool = False

    @property
    def pending(self) -> Flags:
        return np.asarray(self.results["status"] == Status.PENDING)


class Writer:
    def __init__(self, store: Store, outputs: Mapping[str, Output], backends: set[str]) -> None:
        """`backends` has those of the results so far, and gains those of the new ones."""
        self._store, self._outputs, self._backends = store, outputs, backends
        self._chunks = Chunks(store.location, readable_metadata(store.location))
        self._open: dict[int, _OpenChunk] = {}  # by their first case
        self._full: list[int] = []
        self._due = time.monotonic() + _SHORTEST_PAUSE

    def begin(self, region: Region, derived: Values) -> Flags:
        """Save a chunk's derived inputs, open it with the results that it has, and say which are pending."""
        self._store.require_held()
        # Regions along a dimension that a variable lacks have the same values of it.
        own = [name for name in derived if starts_lacking(region, self._chunks.dims(name))]
        self._run([partial(self._chunks.write, name, corner_of(region), derived[name]) for name in own])
        results = self._saved_results(region) or blank_results(self._outputs, case_count(region))
        self._open[first := first_case(region, self._chunks.sizes)] = _OpenChunk(region, results)
        if not (pending := self._open[first].pending).any():
            self._full.append(first)
        return pending

    def _saved_results(self, region: Region) -> dict[str, NDArray[Any]] | None:
        if not self._store.location.exists(status := self._chunks.key("status", corner_of(region))):
            return None
        results = {}
        for name in self._outputs:
            if (values := self._chunks.read_cases(name, region)) is None:
                self._store.location.remove(status)  # or it would vouch for the blanks that are saved next
                return None
            results[name] = values.copy()
        return results

    def put(self, numbers: Ints, values: Values) -> None:
        """Results for some cases of the open chunks."""
        firsts = np.array(sorted(self._open))
        homes = firsts[np.searchsorted(firsts, numbers, "right") - 1]
        names = sorted(values.keys() & self._outputs.keys(), key="status".__eq__)  # Ctrl-C may come between
        for first in np.unique(homes).tolist():
            chunk, rows = self._open[first], np.flatnonzero(homes == first)
            chunk.changed = True
            for name in names:
                chunk.results[name][numbers[rows] - first] = values[name][rows]
            if not chunk.pending.any():
                self._full.append(first)

    def tend(self) -> None:
        """Save the chunks that are full and, now and then, the others."""
        if (start := time.monotonic()) >= self._due:
            self.save_all()
            pause = max(_PAUSE_OVER_SAVING * (time.monotonic() - start), _SHORTEST_PAUSE)
            # A server may charge for each request.
            self._due = start + (
                min(pause, _LONGEST_PAUSE) if self._store.location.folder else _LONGEST_PAUSE
            )
        self._save([self._open[first] for first in self._full])
        while self._full:
            self._open.pop(self._full.pop(), None)

    def save_all(self) -> None:
        self._save(list(self._open.values()))

    def _save(self, chunks: list[_OpenChunk]) -> None:
        """`status` goes last, so that a case that is not pending has all its other variables."""
        if not (chunks := [chunk for chunk in chunks if chunk.changed]):
            return
        self._store.require_held()
        for names in (self._outputs.keys() - {"status"}, ["status"]):
            self._run([partial(self._write_result, chunk, name) for chunk in chunks for name in names])
        for chunk in chunks:
            chunk.changed = False
            if not (used := backends_in(chunk.results["solved_by"])) <= self._backends:
                self._backends |= used
                self._store.record_backends(self._backends)

    def _write_result(self, chunk: _OpenChunk, name: str) -> None:
        rows, shape = chunk.results[name], [part.stop - part.start for part in chunk.region.values()]
        self._chunks.write(name, corner_of(chunk.region), rows.reshape((*shape, *rows.shape[1:])))

    def _run(self, writes: list[Callable[[], None]]) -> None:
        """Side by side where each write waits for a server."""
        with thread_pool(1 if self._store.location.folder else _REMOTE_WRITERS) as pool:
            for _ in pool.as_completed(enumerate(writes)):
                pass


@contextmanager
def writing(store: Store, outputs: Mapping[str, Output], backends: set[str]) -> Iterator[Writer]:
    """What has come in is saved however the run ends."""
    writer = Writer(store, outputs, backends)
    try:
        yield writer
    except BaseException:
        with suppress(OSError, RunError):
            writer.save_all()
        raise
    writer.save_all()
