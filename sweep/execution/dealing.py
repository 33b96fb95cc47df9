"""Dealing batches to the workers that suit them."""

from collections import Counter, deque
from collections.abc import Generator
from dataclasses import dataclass, replace
from functools import cache, partial

from platesweep.cluster.pool import TASKS_A_THREAD, Pool, Running, WorkerLost
from platesweep.errors import notices
from platesweep.execution.backlog import Backlog, Batch
from platesweep.execution.chunk import Recipe
from platesweep.execution.isolation import solve_apart
from platesweep.execution.tasks import Report, Worker, cut_short, first_try, introduce, solve_batch
from platesweep.kernels.backends.cuda import NO_GPU
from platesweep.study.grid import Grid

NUMPY_SLOWNESS = 30  # over the forecast, which is for the compiled kernels
_TASKS_A_GPU = 2  # the second is there when the first ends
_PROCESSORS = ""  # they share their tasks, where each GPU's go by its worker's name


@cache
def _say_once(notice: str) -> None:
    """A script may call `analyse` in a loop."""
    notices.warning(notice)


@dataclass(frozen=True)
class _Task:
    batch: Batch
    for_gpu: bool
    place: str = _PROCESSORS
    apart: bool = False  # its worker died, so it is solved in child processes

    @property
    def is_first_try(self) -> bool:
        return self.for_gpu and not self.batch.long.any()


class Dealer:
    def __init__(self, pool: Pool, recipe: Recipe) -> None:
        """Starts each worker's backend. One that joins later is a processor until its first report."""
        self.pool, self.recipe = pool, recipe
        self._known: dict[str, Worker] = dict(pool.ask_all(partial(introduce, recipe)))
        self._running: Running[_Task, Report] = Running()
        self._load: Counter[str] = Counter()
        self._again: deque[_Task] = deque()
        for worker in self._known.values():
            self._give_notice(worker)

    @property
    def backends(self) -> set[str]:
        return {worker.backend for worker in self._known.values()}

    def _give_notice(self, worker: Worker) -> None:
        beside_gpu = worker.backend == "cpu" and "cuda" in self.backends
        if worker.notice and not (beside_gpu and NO_GPU in worker.notice):
            _say_once(worker.notice)

    def solve(self, grid: Grid, backlog: Backlog) -> Generator[tuple[Batch, Report] | None, None, None]:
        """Each batch as it is solved, and None now and then while there is none."""
        try:
            while self._deal(grid, backlog):
                yield self._collect(backlog)
        finally:
            self._running.cancel()

    def _deal(self, grid: Grid, backlog: Backlog) -> bool:
        """Give every worker enough to go on with. False once nothing runs."""
        threads = self.pool.workers()
        gpus = {name: w.blocks for name, w in self._known.items() if w.blocks and name in threads}
        cores = {name: spare for name, count in threads.items() if (spare := count - (name in gpus))}
        slowness = NUMPY_SLOWNESS if "numpy" in self.backends else 1
        takes_long = not gpus or self.recipe.backend == "auto"  # else a few at a time would reach the GPU
        for_processor = partial(
            backlog.for_processor, with_gpu=bool(gpus), slowness=slowness, takes_long=takes_long
        )

        def submit(task: _Task) -> None:
            recipe = replace(self.recipe, solver=solve_apart) if task.apart else self.recipe
            recipe = first_try(recipe) if task.is_first_try else recipe
            among = [task.place] if task.place else list(cores) * bool(gpus)
            parts = task.batch.parts_for_gpu(gpus[task.place]) if task.for_gpu else [task.batch]
            cases = [grid] if grid.count == 1 else [grid.pick(part.numbers) for part in parts]
            call = partial(solve_batch, cases, recipe, task.for_gpu)
            self._running.add(task, self.pool.submit(call, among))
            self._load[task.place] += 1

        while self._again:
            task = self._again.popleft()
            if task.for_gpu and not gpus:
                backlog.give_back(task.batch)
            else:
                submit(replace(task, place=min(gpus, key=self._load.__getitem__) if task.for_gpu else ""))
        for depth in range(1, _TASKS_A_GPU + 1):  # in rounds, so that a small study reaches every GPU
            for name, blocks in gpus.items():
                trying = any(task.is_first_try for task in self._running.labels())
                if self._load[name] < depth and (batch := backlog.for_gpu(blocks, more_may_be_long=trying)):
                    submit(_Task(batch, True, name))
        room = TASKS_A_THREAD * (sum(cores.values()) if threads else 1)
        while self._load[_PROCESSORS] < room and (batch := for_processor()):
            submit(_Task(batch, False))
        for name in gpus.keys() - cores.keys():  # a GPU's worker has a core too
            while self._load[name] < _TASKS_A_GPU and (batch := for_processor()):
                submit(_Task(batch, False, name))
        return bool(self._running)

    def _collect(self, backlog: Backlog) -> tuple[Batch, Report] | None:
        for task, future in self._running.collect():
            self._load[task.place] -= 1
            if isinstance(future.exception(), WorkerLost):
                self._again.append(replace(task, apart=True))
                continue
            report = future.result()
            self._known[report.worker.name] = report.worker
            self._give_notice(report.worker)
            if report.values is None:
                backlog.give_back(task.batch)
            elif task.is_first_try and (long := cut_short(task.batch, report.values, self.recipe)).any():
                backlog.set_aside(task.batch.take(long))
                solved = {name: values[~long] for name, values in report.values.items()}
                return None if long.all() else (task.batch.take(~long), replace(report, values=solved))
            else:
                return task.batch, report
        return None
