"""The cases that the limit on a case's time has flagged, which a higher limit may solve."""

import numpy as np

import platesweep
from platesweep.kernels.solver import MOST_SECONDS
from platesweep.schema.faults import Status
from platesweep.schema.outputs import flag_names
from platesweep.store.chunks import Chunks, corner_of
from platesweep.store.location import Location
from platesweep.store.root import Metadata, readable_metadata
from platesweep.store.writing import Store

LIMITED = ("too_costly", "mesh_not_converged")
_ATTRIBUTE = "case_limit"


def limit_of(metadata: Metadata) -> float:
    return float(metadata["attributes"].get(_ATTRIBUTE, MOST_SECONDS))


def record_limit(store: Store, seconds: float) -> None:
    if seconds != limit_of(readable_metadata(store.location)):
        store.record({_ATTRIBUTE: f"{seconds:.17g}"})  # as text, since JSON has no infinity


def reopen_limited(location: Location, metadata: Metadata) -> bool:
    """Make them pending. False if there are none, or if another version solved the rest."""
    if metadata["attributes"]["platesweep_version"] != platesweep.__version__:
        return False
    chunks, found = Chunks(location, metadata), False
    codes = [
        code for code, why in flag_names(chunks.arrays["reason"]["attributes"]).items() if why in LIMITED
    ]
    for corner in map(corner_of, chunks.regions()):
        status, reason = chunks.read("status", corner), chunks.read("reason", corner)
        if status is not None and reason is not None and (limited := np.isin(reason, codes)).any():
            chunks.write("status", corner, np.where(limited, Status.PENDING, status))
            found = True
    return found
