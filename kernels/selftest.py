"""Comparing a backend with `numpy` on the user's own machine."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.backends.device import STREAMS, BackendUnavailable, Device
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.single import Edge, Panel, Patch, Profile, Stiffener
from platesweep.kernels.results import Outcome, Results
from platesweep.kernels.routing import solve_on

# Single precision, with room for another order of summation; the global factor is iterated to 0.2%.
BUCKLING_TOLERANCE, GLOBAL_ALLOWANCE = 1e-4, 20
COLLAPSE_TOLERANCE = 5e-3  # rounding can change a path's steps, and each finds its peak to about 0.4%
TIMED_SECONDS = 0.5
MOST_TIMED_PANELS = 20_000
FIRST_USE = slice(2)


def _panel(a: float, b: float, t: float, *profiles: Profile, **others: Any) -> Panel:
    places = (b * (n + 1) / (len(profiles) + 1) for n in range(len(profiles)))
    own = {"fy": 355, "sides": 1, "sniped": False} | others.pop("each", {})
    stiffeners = tuple(
        Stiffener((0, y), (a, y), profile, **own) for y, profile in zip(places, profiles, strict=True)
    )
    others.setdefault("imperfection_shape", "mode1")
    return Panel(a, b, t, 355, stiffeners=stiffeners, **others)


# In each, one mode leads clearly: where two compete, rounding can change a path's course.
# The first two panels between them have a plate, a web and a flange, and buckling with and without shear.
_CASES = [
    _panel(1000, 1000, 12, sigma_x=40, tau=100),
    _panel(1400, 1000, 12, Profile("tee", 90, 10, 60, 10), sigma_x=100),
    _panel(2400, 800, 12, sigma_x=100, sigma_y=30, straight_long=True, imperfection_shape="annex-c"),
    _panel(1200, 1500, 10, sigma_x=100, psi_x=-1, edges=(Edge(), Edge(), Edge("clamped"), Edge(spring=1e5))),
    _panel(
        1200,
        1200,
        14,
        Profile("flat", 50, 8),
        Profile("angle", 40, 6, 30, 6),
        sigma_x=100,
        tau=30,
        pressure=0.05,
    ),
    _panel(1200, 1000, 14, Profile("flat", 35, 10), sigma_x=100, each={"sides": 2, "sniped": True}),
    _panel(
        1400,
        900,
        14,
        Profile("closed", 30, 4, 80, 4, 120),
        sigma_x=100,
        hardening=2000,
        residual_ratio=0.1,
        each={"fy": 460},
    ),
    _panel(900, 700, 16, pressure=0.3, sigma_x=100, spans="continuous"),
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
    buckling_rate: float  # cases a second, of one core or one GPU
    collapse_rate: float


def check_panels() -> Panels:
    return Panels.stack(_CASES)


def _solved(device: Device | None, panels: Panels, collapse: bool = True) -> Results:
    return solve_on(lambda _: device, panels, collapse=collapse)


def compare(found: Results, expected: Results) -> Agreement:
    if (found.outcome != Outcome.OK).any() or (expected.outcome != Outcome.OK).any():
        return Agreement(np.inf, np.inf)
    allowances = {"alpha_cr_modes": 1, "alpha_cr_local": 1, "alpha_cr_global": GLOBAL_ALLOWANCE}
    buckling = max(
        _difference(getattr(found, name), getattr(expected, name)) / n for name, n in allowances.items()
    )
    return Agreement(buckling, _difference(found.alpha_u, expected.alpha_u))


def first_use_problem(device: Device, cells: bool = False) -> str | None:
    """Why the device is not to be trusted with the strip model or the cell model, if it is not."""
    panels = Panels.stack([DRAWING] if cells else _CASES[FIRST_USE])
    try:
        found = _solved(device, panels)
    except (BackendUnavailable, MemoryError, ArithmeticError, LookupError, ValueError) as error:
        return f"its check failed: {error}"  # wrong numbers can also break the code that reads them
    agreement = compare(found, _solved(None, panels))
    if agreement.holds:
        return None
    return (
        f"it differs from the numpy backend by {agreement.buckling:.1e} in buckling"
        f" and {agreement.collapse:.1e} in collapse"
    )


def self_test(devices: Mapping[str, Device | None]) -> list[Report]:
    """Of each backend, by its name."""
    panels = Panels.stack([*map(check_panels().single, range(len(check_panels()))), DRAWING])
    expected, reports = _solved(None, panels), []
    for name, device in devices.items():
        rates = (_rate(check_panels(), device, collapse) for collapse in (False, True))
        reports.append(
            Report(name, compare(_solved(device, panels) if device else expected, expected), *rates)
        )
    return reports


def _difference(found: Floats, expected: Floats) -> float:
    same = (found == expected) | np.isnan(found) & np.isnan(expected)
    with np.errstate(all="ignore"):
        relative = np.abs(found / expected - 1)[~same]
    return float(np.where(np.isnan(relative), np.inf, relative).max(initial=0))


def _rate(panels: Panels, device: Device | None, collapse: bool) -> float:
    """On more and more copies of the panels. A GPU is fed as in a run: full, and by several threads."""
    copies = device.blocks if device else 1
    threads = min(STREAMS, len(panels)) if copies > 1 else 1
    while True:
        rows, start = np.repeat(np.arange(len(panels)), copies), perf_counter()
        parts = [panels.take(part) for part in np.array_split(rows, threads)]
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(partial(_solved, device, collapse=collapse), parts))
        seconds, copies = perf_counter() - start, 3 * copies
        if seconds >= TIMED_SECONDS * threads or 3 * len(rows) > MOST_TIMED_PANELS:
            return len(rows) / seconds
