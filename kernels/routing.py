"""Any valid panels to their results, by the first discretisation that takes each."""

from collections.abc import Callable, Iterator

import numpy as np

from platesweep.kernels.analysis.factors import analyse
from platesweep.kernels.analysis.fields import Fields, find_fields
from platesweep.kernels.arrays import Floats, Ints
from platesweep.kernels.backends.device import Device
from platesweep.kernels.backends.gathering import feeding
from platesweep.kernels.cells.discretisation import Cells
from platesweep.kernels.discretisation import Discretisation
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.features import features
from platesweep.kernels.panel.orientation import oriented
from platesweep.kernels.panel.supports import has_slivers, is_mechanism
from platesweep.kernels.results import Outcome, Results
from platesweep.kernels.strips.discretisation import Strips

# From the name of a discretisation to where its kernels run; None for their NumPy twins.
Devices = Callable[[str], Device | None]
MOST_SECONDS = 60.0  # of one core, as forecast for a case
_Kind = Callable[[Device | None], Discretisation]
_KINDS: tuple[_Kind, ...] = (Strips, Cells)  # as in DISCRETISATIONS


def choose(panels: Panels) -> Ints:
    """Each panel's discretisation, counted from 1; 0 if none takes it."""
    chosen, present = np.zeros(len(panels), np.int8), features(panels)
    for number, kind in enumerate(_KINDS, 1):
        if chosen.all():
            break
        each = kind(None)
        refused = np.any([flags for name, flags in present.items() if name not in each.takes], axis=0)
        asked = (panels.discretisation == "auto") | (panels.discretisation == each.name)
        chosen[(chosen == 0) & asked & ~refused] = number
    return chosen


def screened(panels: Panels, chosen: Ints) -> tuple[Ints, Ints]:
    """`chosen` without the panels whose outcome is known already, and the outcomes."""
    outcome = np.where(has_slivers(panels), Outcome.OUT_OF_SCOPE, Outcome.OK)
    outcome[is_mechanism(panels)] = Outcome.MECHANISM
    outcome[chosen == 0] = Outcome.NOT_TAKEN
    return np.where(outcome == Outcome.OK, chosen, 0), outcome


def _shares(panels: Panels, chosen: Ints) -> Iterator[tuple[_Kind, Ints, Panels]]:
    for number, kind in enumerate(_KINDS, 1):
        if len(rows := np.flatnonzero(chosen == number)):
            yield kind, rows, panels.take(rows)


def _seconds(discretisation: Discretisation, panels: Panels, collapse: bool) -> tuple[Floats, Ints]:
    reach = discretisation.usual_reach(panels)
    seconds, keys = discretisation.forecast(panels, reach)
    if not collapse:
        return seconds, keys
    one_path, path_keys = discretisation.for_paths(panels)[0].forecast(panels, reach, 1)
    # In paths on the second mesh: the ranking on the first, the contenders, and a third mesh for some.
    paths = np.where(panels.imperfection_shape == "annex-c", 3 + 3 * panels.stiffened, 2.5)
    return seconds + paths * one_path, keys * 1_000_003 + path_keys


def forecast(panels: Panels, *, collapse: bool) -> tuple[Floats, Ints, Ints]:
    """From each panel's mesh: rough seconds of one core, a key that equal meshes share, and `choose`."""
    seconds, keys = np.zeros(len(panels)), np.zeros(len(panels), np.int64)
    chosen, _ = screened(panels, choose(panels))
    for kind, rows, part in _shares(oriented(panels), chosen):
        seconds[rows], keys[rows] = _seconds(kind(None), part, collapse)
    return seconds, keys, chosen


def solve_on(
    devices: Devices,
    panels: Panels,
    *,
    collapse: bool,
    curves: bool = False,
    most_seconds: float = MOST_SECONDS,
) -> Results:
    results = Results.blank(len(panels), curves)
    chosen, results.outcome[:] = screened(panels, choose(panels))
    for kind, rows, part in _shares(oriented(panels), chosen):
        if (costly := _seconds(kind(None), part, collapse)[0] > most_seconds).any():
            results.outcome[rows[costly]] = Outcome.TOO_COSTLY
            rows, part = rows[~costly], part.take(~costly)
        if len(rows):
            with feeding(devices(kind(None).name), most_seconds) as device:
                found = analyse(
                    kind(device), part, collapse=collapse, curves=curves, most_seconds=most_seconds
                )
            results.put(rows, found)
            results.discretisation_used[rows] = chosen[rows]
    return results


def fields_on(devices: Devices, panel: Panels, *, collapse: bool) -> Fields:
    for kind, _, _ in _shares(panel, screened(panel, choose(panel))[0]):
        return find_fields(kind(devices(kind(None).name)), panel, collapse=collapse)
    return Fields([], [])
