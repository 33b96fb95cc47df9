"""Whether a run may write to a place, and what a store of its study still lacks."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import zarr
from zarr.storage import StorePath

import platesweep
from platesweep.cluster.pool import thread_pool
from platesweep.errors import InputError, notices
from platesweep.quoting import quoted
from platesweep.schema.faults import Status
from platesweep.schema.outputs import backends_in
from platesweep.store.chunks import Chunks, corner_of, starts_lacking
from platesweep.store.location import Location
from platesweep.store.reuse import gives_our_results
from platesweep.store.root import (
    Metadata,
    arrays_in,
    is_laid_out,
    our_metadata,
    require_known_format,
    require_vacant,
)
from platesweep.store.template import filled_by_chunks, stored_outputs, template
from platesweep.study.definition import Study
from platesweep.study.grid import Region

_LOCAL_READERS, _REMOTE_READERS = 2, 32


@dataclass
class Survey:
    missing: list[Region] = field(default_factory=list)  # chunks that lack something
    done: int = 0  # cases
    backends: set[str] = field(default_factory=set)  # of those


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
            f"or write to another path{_reuse_advice(location, metadata, 'the cases that the two share')}"
        )
    return metadata


def _reuse_advice(location: Location, metadata: Metadata, what: str) -> str:
    reusable = gives_our_results(metadata["attributes"]["platesweep_version"])
    return f", with --reuse {quoted(location)} to keep {what}" * reusable


def survey(location: Location, metadata: Metadata, study: Study) -> Survey:
    """Read every chunk. A case is done only if it has a status and all its results pass their checksums."""
    chunks, found = Chunks(location, metadata), Survey()
    names = [name for name in filled_by_chunks(study) if name in chunks.arrays]
    chunks.require_as_written(names, study.grid.sizes)
    with thread_pool(_LOCAL_READERS if location.folder else _REMOTE_READERS) as pool:
        tasks = (
            (region, partial(_survey_chunk, chunks, study, names, region)) for region in chunks.regions()
        )
        for _, part in pool.as_completed(tasks):
            found.missing += part.missing
            found.done += part.done
            found.backends |= part.backends
    found.missing.sort(key=lambda region: [part.start for part in region.values()])
    version = metadata["attributes"]["platesweep_version"]
    if found.missing and (version != platesweep.__version__ or not _has_our_variables(chunks, study)):
        raise InputError(
            f"{location}: is unfinished, and was begun by platesweep {version}, whose results are not mixed "
            f"with this one's; finish it with that version, solve it all again with --overwrite, "
            f"or write to another path{_reuse_advice(location, metadata, 'what is done')}"
        )
    if not gives_our_results(version):
        notices.warning(
            f"{location} keeps its results of platesweep {version}, which differ from those of "
            f"{platesweep.__version__}; to solve it again, use --overwrite or another path"
        )
    return found


def _has_our_variables(chunks: Chunks, study: Study) -> bool:
    return set(filled_by_chunks(study)) <= chunks.arrays.keys() and all(
        chunks.arrays[name]["attributes"].get("flag_meanings") == output.attrs.get("flag_meanings")
        for name, output in stored_outputs(study).items()
    )


def _survey_chunk(chunks: Chunks, study: Study, names: list[str], region: Region) -> Survey:
    results = {}
    for name in sorted(set(names) - study.grid.formulas.keys(), key="status".__ne__):
        if (values := chunks.read_cases(name, region)) is None:
            return Survey([region])
        results[name] = values
    done = results["status"] != Status.PENDING
    derived = [name for name in names if name not in results and starts_lacking(region, chunks.dims(name))]
    whole = done.all() and all(chunks.read(name, corner_of(region)) is not None for name in derived)
    return Survey([] if whole else [region], int(done.sum()), backends_in(results["solved_by"][done]))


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
