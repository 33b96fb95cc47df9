"""Reading and writing single chunks, so that a lost or damaged one is known for what it is.

zarr would give a lost chunk's fill value, and takes some thirty times as long over a small one.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numcodecs import Zstd
from numpy.typing import NDArray

from platesweep.errors import InputError
from platesweep.store.location import Location
from platesweep.store.root import Metadata, arrays_in
from platesweep.study.grid import Region
from platesweep.study.plan import regions

# The files of a variable lie side by side; with zarr's usual "/", each may get several folders of its own.
FLAT_KEYS: Any = {"name": "default", "separator": "."}


def starts_lacking(region: Region, dims: Iterable[Any]) -> bool:
    """Of the regions that share one chunk of a variable with only `dims`, whether this is the first."""
    return not any(region[dim].start for dim in region.keys() - set(dims))


def corner_of(region: Region) -> dict[str, int]:
    return {dim: part.start for dim, part in region.items()}


class Chunks:
    """The variables that a run fills. Each has one file for a region, whatever other dimensions it has."""

    def __init__(self, location: Location, metadata: Metadata) -> None:
        self.location, self.arrays = location, arrays_in(metadata)
        self.sizes = dict(zip(self.dims("status"), self.arrays["status"]["shape"], strict=True))
        self.shape = self._chunk_sizes("status")

    def dims(self, name: str) -> list[str]:
        return list(self.arrays[name].get("dimension_names") or ())

    def _chunk_sizes(self, name: str) -> dict[str, int]:
        shape = self.arrays[name]["chunk_grid"]["configuration"]["chunk_shape"]
        return dict(zip(self.dims(name), shape, strict=True))

    def require_as_written(self, names: Iterable[str], sizes: Mapping[str, int]) -> None:
        """A copy made with xarray keeps our attributes, but may be cut or chunked otherwise."""
        for name in names:
            array = self.arrays[name]
            wanted = dict(zip(self.dims(name), array["shape"], strict=True)) | self.shape
            if (
                list(self.sizes.items()) != list(sizes.items())
                or [codec["name"] for codec in array["codecs"]] != ["bytes", "zstd"]
                or any(size != wanted[dim] for dim, size in self._chunk_sizes(name).items())
            ):
                raise InputError(
                    f"{self.location}: was rearranged by another program, so a run cannot use it"
                )

    def regions(self) -> Iterator[Region]:
        return regions(self.sizes, self.shape)

    def key(self, name: str, corner: Mapping[str, int]) -> str:
        """The file that holds the case at `corner`."""
        separator: str = self.arrays[name]["chunk_key_encoding"]["configuration"]["separator"]
        places = (str(corner.get(dim, 0) // size) for dim, size in self._chunk_sizes(name).items())
        return separator.join([f"{name}/c", *places])

    def _dtype(self, name: str) -> np.dtype[Any]:
        return np.dtype(self.arrays[name]["data_type"]).newbyteorder("<")

    def read(self, name: str, corner: Mapping[str, int]) -> NDArray[Any] | None:
        """The chunk that holds the case at `corner`, padded to full size. None unless it is intact."""
        if not (packed := self.location.read(self.key(name, corner))):
            return None
        try:
            values = np.frombuffer(Zstd().decode(packed), self._dtype(name))
            return values.reshape(tuple(self._chunk_sizes(name).values()))
        except (RuntimeError, ValueError, MemoryError):  # a damaged header may claim any size
            return None

    def read_cases(self, name: str, region: Region) -> NDArray[Any] | None:
        """A result in the chunk `region`, with one row a case."""
        if (chunk := self.read(name, corner_of(region))) is None:
            return None
        inside = np.asarray(chunk[tuple(slice(part.stop - part.start) for part in region.values())])
        return inside.reshape(-1, *chunk.shape[len(region) :])

    def write(self, name: str, corner: Mapping[str, int], values: NDArray[Any]) -> None:
        """Even if all its values are blank, so that a lost chunk can be told from it."""
        fill = np.array(self.arrays[name]["fill_value"]).astype(self._dtype(name))
        chunk = np.full(tuple(self._chunk_sizes(name).values()), fill)
        chunk[tuple(map(slice, values.shape))] = values
        self.location.write(self.key(name, corner), Zstd(checksum=True).encode(chunk.tobytes()))
