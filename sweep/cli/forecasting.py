"""What `run --dry-run` says."""

from rich.filesize import decimal

from platesweep.cli.describing import labelled
from platesweep.execution.chunk import NO_BACKEND, Recipe, prepare_backend
from platesweep.execution.estimate import estimate
from platesweep.store.location import Location
from platesweep.store.resuming import find_resumable, survey
from platesweep.store.reuse import OldStore
from platesweep.study.definition import Study


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.1f} {unit}"
    return f"{seconds:.1f} s"


def describe_forecast(
    study: Study,
    location: Location,
    backend: str,
    cores: int | None,
    old: OldStore | None,
    *,
    overwrite: bool,
) -> list[str]:
    """Refuses a place that the run would refuse, and writes nothing."""
    count = left = study.grid.count
    if metadata := find_resumable(location, study, overwrite=overwrite):
        left -= survey(location, metadata, study).done
    used = prepare_backend(backend)[0] if study.analyses else NO_BACKEND
    found = estimate(study, Recipe(study.analyses, backend, old))
    cases = [f"{count:,} in {found.chunks:,} chunk{'s' * (found.chunks != 1)}"]
    if left < count:
        cases.append(f"{count - left:,} are already done in {location}")
    if old:
        cases.append(f"about {found.reused_share:.0%} are in {old.location}")
    seconds, worker = found.core_seconds * left / count, "GPU" if used == "cuda" else "core"
    times = [f"about {_duration(seconds)} on one {worker}"]
    if worker == "core" and (busy := min(cores or 1, left)) > 1:
        times[0] += f", {_duration(seconds / busy)} on {busy:,}"
    times.append(f"from {found.sample:,} cases solved here by the backend {used}; start-up is extra")
    size = f"about {decimal(round(found.bytes))} on disk" + ", before the checks" * bool(study.checks.names)
    return [*labelled("Cases", cases), *labelled("Size", [size]), *labelled("Time", times)]
