"""Writing one chunk of a store."""

import socket
from collections.abc import Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import xarray as xr
import zarr
from zarr.storage import StorePath

from platesweep.errors import RunError
from platesweep.schema.outputs import OUTPUTS
from platesweep.store.chunks import Chunks, starts_lacking
from platesweep.store.flags import renumbered
from platesweep.store.location import Location
from platesweep.store.locks import holds, locked
from platesweep.store.root import arrays_in, edited, readable_metadata
from platesweep.study.grid import Region


@dataclass(frozen=True)
class Store:
    """A store that one run holds. Small, so that it travels with every task."""

    location: Location
    token: str

    def require_held(self) -> None:
        """Fails on a worker that has another folder at this path, and on one that has outlived its run."""
        if not holds(self.location, "run", self.token):
            raise RunError(
                f"a worker on {socket.gethostname()} cannot see this run's store at {self.location.address}; "
                "put it on a file system that all workers share, or at a URL"
            )

    def write(self, region: Region, variables: Mapping[str, xr.Variable]) -> None:
        """`status` goes last, so that a chunk with a status has all its other variables."""
        self.require_held()
        put = partial(self._put, Chunks(self.location, readable_metadata(self.location)), region, variables)
        with self.location.as_os_errors():
            # Side by side where each write waits for a server.
            with ThreadPoolExecutor(1 if self.location.folder else len(variables)) as threads:
                list(threads.map(put, [name for name in variables if name != "status"]))
            put("status")

    def _put(self, chunks: Chunks, region: Region, variables: Mapping[str, xr.Variable], name: str) -> None:
        variable, corner = variables[name], {dim: part.start for dim, part in region.items()}
        if name in OUTPUTS:
            if name not in chunks.arrays and OUTPUTS[name].optional:
                return
            attrs = chunks.arrays[name]["attributes"]
            variable = variable.copy(data=renumbered(variable.values, OUTPUTS[name].attrs, attrs))
        # Regions along a dimension that a variable lacks have the same values of it.
        if not starts_lacking(region, variable.dims) and chunks.read(name, corner) is not None:
            return
        array = zarr.Array.from_dict(StorePath(self.location.zarr_store(), name), chunks.arrays[name])
        # An all-NaN chunk gets a file too, so that a lost one can be told from it.
        array = array.with_config({"write_empty_chunks": True})
        array[tuple(region.get(str(dim), slice(None)) for dim in variable.dims)] = variable.values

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
