"""Whether a run may write to a place, and what a store of its study still lacks."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import zarr
from zarr.storage import StorePath

import platesweep
from platesweep.cluster.pool import thread_pool
from platesweep.errors import InputError
from platesweep.schema.faults import Status
from platesweep.schema.outputs import OUTPUTS, backends_in
from platesweep.store.chunks import Chunks, starts_lacking
from platesweep.store.location import Location
from platesweep.store.root import (
    Metadata,
    arrays_in,
    is_laid_out,
    our_metadata,
    require_known_format,
    require_vacant,
)
from platesweep.store.template import filled_by_chunks, template
from platesweep.study.definition import Study
from platesweep.study.grid import Region

_LOCAL_READERS, _REMOTE_READERS = 2, 32


@dataclass
class Survey:
    missing: list[Region] = field(default_factory=list)
    backends: set[str] = field(default_factory=set)  # of the chunks that are done


def find_resumable(location: Location, study: Study, *, overwrite: bool) -> Metadata | None:
    """The root of this same study's store, or None if a new one may be made there. Changes nothing."""
    with location.refusing("read"):
        if (metadata := our_metadata(location)) is None:
            require_vacant(location)
            return None
    require_known_format(location, metadata)
    if overwrite or not is_laid_out(location, metadata):
        return None
    if metadata["attributes"]["study_digest"] != study.digest:
        raise InputError(
            f"{location}: holds the results of a different study; replace it with --overwrite, "
            f"or write to another path, with --reuse {location} to keep the cases that the two share"
        )
    return metadata


def survey(location: Location, metadata: Metadata, study: Study) -> Survey:
    """Read every chunk. One is done only if it has a status and all its variables pass their checksums."""
    chunks, found = Chunks(location, metadata), Survey()
    names = [name for name in filled_by_chunks(study) if name in chunks.arrays]
    chunks.require_as_written(names, study.grid.sizes)
    with thread_pool(_LOCAL_READERS if location.folder else _REMOTE_READERS) as pool:
        tasks = ((region, partial(_backends_if_done, chunks, names, region)) for region in chunks.regions())
        for region, backends in pool.as_completed(tasks):
            if backends is None:
                found.missing.append(region)
            else:
                found.backends |= backends
    found.missing.sort(key=lambda region: [part.start for part in region.values()])
    version = metadata["attributes"]["platesweep_version"]
    if found.missing and (version != platesweep.__version__ or not _has_our_variables(chunks, study)):
        raise InputError(
            f"{location}: was begun by platesweep {version} with another solver or other variables; "
            f"finish it with that one, or write to another path, with --reuse {location} to keep what is done"
        )
    return found


def _has_our_variables(chunks: Chunks, study: Study) -> bool:
    optional = {name for name, output in OUTPUTS.items() if output.optional}
    return set(filled_by_chunks(study)) <= optional.union(chunks.arrays)


def _backends_if_done(chunks: Chunks, names: list[str], region: Region) -> set[str] | None:
    corner, backends = {dim: part.start for dim, part in region.items()}, set()
    status = chunks.read("status", corner)
    inside = tuple(slice(part.stop - part.start) for part in region.values())
    if status is None or np.any(status[inside] == Status.PENDING):
        return None
    for name in names:
        if name != "status" and starts_lacking(region, chunks.dims(name)):
            if (values := chunks.read(name, corner)) is None:
                return None
            if name == "solved_by":
                backends = backends_in(values)
    return backends


def mend_inputs(location: Location, metadata: Metadata, study: Study) -> None:
    """Write again any given value that is lost or damaged; the study has them all."""
    if metadata["attributes"]["platesweep_version"] != platesweep.__version__:
        return  # its defaults may have been others
    listed, filled = arrays_in(metadata), filled_by_chunks(study)
    for name, variable in template(study, "").variables.items():
        if name in listed and name not in filled:
            array = zarr.Array.from_dict(StorePath(location.zarr_store(), str(name)), listed[str(name)])
            try:
                intact = variable.copy(data=np.asarray(array[...], variable.dtype)).equals(variable)
            except (RuntimeError, ValueError, MemoryError):
                intact = False
            if not intact and array.shape == variable.shape:
                array[...] = variable.values
