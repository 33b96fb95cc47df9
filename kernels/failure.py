"""How a panel fails: which part moves most, and its load-shortening curve."""

from typing import NamedTuple

import numpy as np

from platesweep.kernels.arrays import Floats, Ints
from platesweep.kernels.results import CURVE_POINTS, Governs
from platesweep.kernels.strips import harmonics
from platesweep.kernels.strips.batch import Batch
from platesweep.kernels.strips.elements import ELEMENTS, Q_SLOTS, Kind

YIELDING = 0.98  # of the load that starts to yield the flat panel; one that carries this has hardly buckled


class Movements(NamedTuple):
    """The largest of each kind, for each shape."""

    plate: Floats
    lift: Floats  # of the stiffeners' lines
    tip: Floats  # of a web, sideways
    bow: Floats  # of a web, from the chord between its root and its tip


def what_governs(peak: Floats, moved: Movements) -> Ints:
    kinds = np.array([Governs.PLATE, Governs.GLOBAL, Governs.TRIPPING, Governs.WEB])
    largest = np.argmax([moved.plate - moved.lift, moved.lift, moved.tip, moved.bow], axis=0)
    return np.where(peak >= YIELDING, Governs.YIELD, kinds[largest])


def strip_movements(batch: Batch, deflection: Floats) -> Movements:
    """From [panel, bending unknown, harmonic]."""
    section, count = batch.section, deflection.shape[2]
    if not section.topology.stiffeners:
        return Movements(np.ones(len(batch)), *np.zeros((3, len(batch))))
    waves = harmonics.sines(np.arange(1, count + 1), harmonics.midpoints(count + 1))
    unknowns = deflection @ waves.astype(deflection.dtype)

    def middles_and_ends(kind: Kind) -> Floats:
        """[panel, strip, middle or end, station]"""
        strips, functions = section.kinds == kind, ELEMENTS[kind].deflection(np.array([0.0, 1.0]))
        values: Floats = (
            functions @ batch.geometry["mix"][:, strips, :Q_SLOTS] @ unknowns[:, section.q_dofs[strips]]
        )
        return values

    _, _, index, strips, _ = section.places[section.kinds == Kind.WEB].T
    webs = middles_and_ends(Kind.WEB)
    tips = webs[:, np.arange(len(index)) + strips - 1 - index, 1]
    bows = webs[:, :, 0] - ((index + 0.5) / strips)[:, None] * tips
    parts = middles_and_ends(Kind.PLATE), unknowns[:, section.lifts], tips, bows
    return Movements(*(np.abs(part).reshape(len(batch), -1).max(axis=1) for part in parts))


def resampled(curve: Floats) -> Floats:
    """From [step, factor or shortening] to [factor or shortening, point], from 0 and with the peak."""
    points = np.vstack([[0, 0], curve])
    length = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    at, peak = np.linspace(0, length[-1], CURVE_POINTS), length[points[:, 0].argmax()]
    at[1 + np.abs(at[1:] - peak).argmin()] = peak
    return np.stack([np.interp(at, length, values) for values in points.T])
