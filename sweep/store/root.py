"""A store's root metadata, which says that it is ours and lists its variables."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from fnmatch import fnmatch
from typing import Any

from platesweep.errors import InputError
from platesweep.store.location import Location
from platesweep.store.locks import LOCK_FILES, locked

Metadata = dict[str, Any]

# Format 2 has text inputs as coordinates, and chunks that may be partly pending and lie in no subfolders.
FORMAT_VERSION = 2

# An attribute only while the variables are being laid out, when there is nothing to lose.
UNDER_CONSTRUCTION = "under_construction"


def our_metadata(location: Location) -> Metadata | None:
    """The root metadata if `location` is a store of ours."""
    try:
        metadata: Metadata = json.loads(location.read("zarr.json") or b"")
        ours = {"platesweep_version", "format_version", "study_digest"} <= set(metadata["attributes"])
    except (ValueError, KeyError, TypeError):
        return None
    return metadata if ours else None


def arrays_in(metadata: Metadata) -> dict[str, Metadata]:
    arrays: dict[str, Metadata] = metadata["consolidated_metadata"]["metadata"]
    return arrays


def is_laid_out(location: Location, metadata: Metadata) -> bool:
    """False for a store whose creation was cut short."""
    if UNDER_CONSTRUCTION in metadata["attributes"]:
        return False
    if not metadata.get("consolidated_metadata"):
        raise InputError(
            f"{location}: another program has removed its list of variables; "
            "restore that with zarr.consolidate_metadata"
        )
    return True


def require_known_format(location: Location, metadata: Metadata) -> None:
    version = metadata["attributes"]["format_version"]
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(f"{location}: has format {version}, newer than {FORMAT_VERSION}; upgrade platesweep")


def readable_metadata(location: Location) -> Metadata:
    """Or the reason why there is no store to read."""
    with location.refusing("read"):
        if (metadata := our_metadata(location)) is None:
            raise InputError(
                f"{location}: {'is not a platesweep store' if location.exists() else 'does not exist'}"
            )
    require_known_format(location, metadata)
    if not is_laid_out(location, metadata):
        raise InputError(f"{location}: no case is solved yet; wait for its run, or run the study again")
    return metadata


def require_vacant(location: Location) -> None:
    """What a run leaves if it is killed in its first moments does not count."""
    litter = (LOCK_FILES, "zarr.*.partial")
    if not all(any(fnmatch(name, pattern) for pattern in litter) for name in location.children()):
        raise InputError(
            f"{location}: already holds something that is not a platesweep store, and is never overwritten; "
            "choose another path"
        )


def publish(location: Location, metadata: Metadata) -> None:
    location.write("zarr.json", json.dumps(metadata, indent=2).encode())


@contextmanager
def edited(location: Location) -> Iterator[Metadata]:
    """The root metadata, to change in place. A run and a check may both want to."""
    with locked(location, "edit", wait=True):
        yield (metadata := readable_metadata(location))
        publish(location, metadata)
