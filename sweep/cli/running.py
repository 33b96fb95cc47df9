"""`platesweep run`: a progress bar and the closing summary."""

import signal
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn, TimeRemainingColumn

from platesweep.cli.checking import add_layers
from platesweep.cli.describing import describe_flags, labelled
from platesweep.cli.forecasting import describe_forecast
from platesweep.cli.workers import Workers
from platesweep.cluster.pool import Pool
from platesweep.codes.registry import LAYERS
from platesweep.errors import RunError, notices
from platesweep.execution.chunk import check_backend_name
from platesweep.execution.driver import Effort, fill_store
from platesweep.kernels.solver import MOST_SECONDS
from platesweep.quoting import quoted
from platesweep.schema.labels import LOAD_CASE, PANEL, label_in
from platesweep.store.location import Location
from platesweep.store.reading import opened
from platesweep.store.reuse import OldStore
from platesweep.study.loading import load_study

_RESUME = "finished chunks are kept, and the same command without --overwrite resumes"


def run_study(
    source: Path,
    out: str,
    analyses: str | None,
    backend: str,
    workers: Workers,
    *,
    stress_sign: str | None,
    overwrite: bool,
    reuse: str | None,
    dry_run: bool,
    case_limit: float | None,
) -> None:
    check_backend_name(backend)
    limit = MOST_SECONDS if case_limit is None else case_limit
    study, location = load_study(source, analyses, stress_sign), Location.of(out)
    old = None if reuse is None else OldStore.at(reuse, study.analyses, location)
    title = study.title or str(source)
    if dry_run:
        forecast = describe_forecast(
            study, location, backend, workers.cores, old, overwrite=overwrite, case_limit=limit
        )
        print("\n".join([title, *forecast]))
        return

    bar = _Bar(study.grid.count)
    with _resumable(location):
        starting = bar.shown_with(workers.pool(backend))
        effort = fill_store(
            study,
            location,
            starting,
            backend,
            overwrite=overwrite,
            old=old,
            case_limit=limit,
            on_progress=bar.show,
        )
    with opened(location) as dataset:
        lines = [*describe_flags(dataset), *labelled("Backend", [dataset.attrs["backend"]])]
        grouped = bool(label_in(dataset.variables, PANEL)) or LOAD_CASE in dataset.dims
        stale = [
            name for name in LAYERS if f"{name}_settings" in dataset.attrs and name not in study.checks.names
        ]
    if stale and effort.cases:
        notices.warning(f"{', '.join(stale)} were checked before this run ended; `platesweep check` again")
    work = labelled("Run", _describe_effort(effort, study.grid.count, location, old))
    layers = add_layers(location, study.checks, workers.count, of_study=True) if study.checks.names else []
    print("\n".join([title, *lines, *work, *layers, *labelled("Next", _tips(location, grouped))]))


def _describe_effort(effort: Effort, total: int, location: Location, old: OldStore | None) -> list[str]:
    if not effort.cases:
        return [f"{location} was already complete; nothing was solved again"]
    cores = f"{effort.threads} core{'s' * (effort.threads != 1)}"
    lines = [
        f"{effort.cases:,} cases in {effort.seconds:.1f} s on {cores}, "
        f"{effort.cases / effort.seconds:,.1f} cases a second"
    ]
    if old:
        lines.append(f"reused: {effort.reused:,} of them came from {old.location}")
    if effort.cases < total:
        lines.append(f"resumed: {total - effort.cases:,} were already done")
    return lines


def _tips(location: Location, grouped: bool) -> list[str]:
    beside = Path(location.name).parent if location.folder else Path()
    store, table = (
        quoted(location.name),
        quoted(str(beside / f"{Path(location.address).stem}.xlsx")),
    )
    return [
        f"platesweep {'summary' if grouped else 'info'} {store}",
        f"platesweep export {store} {table}",
        f"in Python: xarray.open_zarr({location.name!r})",
    ]


@contextmanager
def _resumable(location: Location) -> Iterator[None]:
    """A queue ends a job with SIGTERM. Taken as Ctrl-C, it also cancels the jobs that this one submitted."""
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    except RunError as error:
        raise RunError(f"{error}; {_RESUME}") from None
    except OSError as error:
        raise RunError(f"{location}: {error.strerror or error}; {_RESUME}") from None
    except KeyboardInterrupt:
        raise RunError(f"interrupted; {_RESUME}") from None
    finally:
        signal.signal(signal.SIGTERM, previous)


class _Bar:
    """On stderr; in a log file, which cannot be redrawn, also a line for each tenth."""

    def __init__(self, total: int) -> None:
        columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TimeRemainingColumn())
        console = Console(stderr=True)
        self._progress = Progress("{task.description}", *columns, console=console, refresh_per_second=2)
        self._task = self._progress.add_task("Preparing the workers", total=total)
        self._total, self._tenths = total, 0

    @contextmanager
    def shown_with(self, workers: AbstractContextManager[Pool]) -> Iterator[Pool]:
        with workers as pool, self._progress:
            yield pool

    def show(self, done: int) -> None:
        self._progress.update(self._task, completed=done, description="Solving")
        before, self._tenths = self._tenths, 10 * done // self._total
        if not self._progress.console.is_terminal and before < self._tenths < 10:
            print(f"Solving {done}/{self._total}", file=sys.stderr, flush=True)
