"""Comparing a backend with `numpy` on the user's own machine."""

from dataclasses import dataclass
from functools import cache, partial
from time import perf_counter

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.cells.solve import solve_drawings
from platesweep.kernels.choice import BackendUnavailable
from platesweep.kernels.panel.single import Edge, Panel, Patch, Profile, Stiffener
from platesweep.kernels.panels import Panels
from platesweep.kernels.results import Outcome, Results
from platesweep.kernels.solve import solve

BUCKLING_TOLERANCE = 1e-4  # single precision, with room for another order of summation
COLLAPSE_TOLERANCE = 5e-3  # rounding can change a path's steps, and each finds its peak to about 0.4%
TIMED_SECONDS = 0.5
MOST_TIMED_PANELS = 20_000
FIRST_USE = slice(2)

# The stiffeners are light: where local and global modes compete, rounding can change a path's course.
# The first two panels between them have every kind of strip, and buckling with and without shear.
_TEE = {"n_stiffeners": 1, "hw": 60, "tw": 8, "bf": 60, "tf": 10, "imperfection_shape": 1}
_FLATS = {"n_stiffeners": 2, "hw": 50, "tw": 8, "imperfection_shape": 1}
_SNIPED_PAIR = {"n_stiffeners": 1, "hw": 35, "tw": 10, "sides": 2, "sniped": 1}
_CASES: list[dict[str, float]] = [
    {"a": 1000, "b": 1000, "t": 12, "sigma_x": 40, "tau": 100},
    {"a": 1400, "b": 1000, "t": 16, "sigma_x": 100, **_TEE},
    {"a": 2400, "b": 800, "t": 12, "sigma_x": 100, "sigma_y": 30, "straight": 1},
    {"a": 1200, "b": 1500, "t": 10, "sigma_x": 100, "psi_x": -1},
    {"a": 1200, "b": 1200, "t": 14, "sigma_x": 100, "tau": 30, **_FLATS},
    {"a": 1200, "b": 1000, "t": 14, "sigma_x": 100, **_SNIPED_PAIR},
]

# For the cell model, one drawing that uses every part of its kernels.
DRAWING = Panel(
    a=700,
    b=600,
    t=14,
    fy=355,
    hardening=2000,
    sigma_x=100,
    tau=20,
    pressure=0.2,
    patch=Patch(1e5, 700, 350),
    edges=(Edge(), Edge(), Edge(spring=1e5), Edge()),
    stiffeners=(Stiffener((0, 250), (700, 250), Profile("flat", 30, 8), 460),),
    imperfection_shape="mode1",
)


@dataclass(frozen=True)
class Agreement:
    """The largest relative differences; infinite if only one side has a result."""

    buckling: float
    collapse: float

    @property
    def holds(self) -> bool:
        return self.buckling <= BUCKLING_TOLERANCE and self.collapse <= COLLAPSE_TOLERANCE


@dataclass(frozen=True)
class Report:
    backend: str
    agreement: Agreement
    buckling_rate: float  # cases a second, from one thread
    collapse_rate: float


def check_panels() -> Panels:
    panels = Panels.of(a=np.ones(len(_CASES)), b=1, t=1, fy=355)
    for row, case in enumerate(_CASES):
        panels.put(slice(row, row + 1), Panels.of(fy=355, **case))
    return panels


def compare(found: Results, expected: Results) -> Agreement:
    if (found.outcome != Outcome.OK).any() or (expected.outcome != Outcome.OK).any():
        return Agreement(np.inf, np.inf)
    factors = ("alpha_cr_modes", "alpha_cr_local", "alpha_cr_global")
    buckling = max(_difference(getattr(found, name), getattr(expected, name)) for name in factors)
    return Agreement(buckling, _difference(found.alpha_u, expected.alpha_u))


def first_use_problem(backend: str, cells: bool = False) -> str | None:
    """Why the backend is not to be trusted with the strip model or the cell model, if it is not."""
    check = partial(solve_drawings, [DRAWING]) if cells else partial(solve, check_panels().take(FIRST_USE))
    try:
        found = check(collapse=True, backend=backend)
    except (BackendUnavailable, MemoryError, ArithmeticError, LookupError, ValueError) as error:
        return f"its check failed: {error}"  # wrong numbers can also break the code that reads them
    agreement = compare(found, check(collapse=True, backend="numpy"))
    if agreement.holds:
        return None
    return (
        f"it differs from the numpy backend by {agreement.buckling:.1e} in buckling"
        f" and {agreement.collapse:.1e} in collapse"
    )


def self_test(backends: list[str]) -> list[Report]:
    panels = check_panels()

    @cache
    def solved(backend: str) -> Results:
        results = Results.blank(len(panels) + 1)
        results.put(slice(-1), solve(panels, collapse=True, backend=backend))
        results.put(slice(-1, None), solve_drawings([DRAWING], collapse=True, backend=backend))
        return results

    reports = []
    for backend in backends:
        rates = (_rate(panels, backend, collapse) for collapse in (False, True))
        reports.append(Report(backend, compare(solved(backend), solved("numpy")), *rates))
    return reports


def _difference(found: Floats, expected: Floats) -> float:
    same = (found == expected) | np.isnan(found) & np.isnan(expected)
    with np.errstate(all="ignore"):
        relative = np.abs(found / expected - 1)[~same]
    return float(np.where(np.isnan(relative), np.inf, relative).max(initial=0))


def _rate(panels: Panels, backend: str, collapse: bool) -> float:
    """On more and more copies of the panels, since a GPU needs thousands to be busy."""
    while True:
        start = perf_counter()
        solve(panels, collapse=collapse, backend=backend)
        seconds = perf_counter() - start
        if seconds >= TIMED_SECONDS or 3 * len(panels) > MOST_TIMED_PANELS:
            return len(panels) / seconds
        panels = panels.take(np.tile(np.arange(len(panels)), 3))
