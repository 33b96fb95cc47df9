"""The kinds of stiffener profile, and the rolled sections that have a name."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from platesweep.kernels.arrays import Floats

KINDS = ("flat", "tee", "angle", "bulb", "trapezoid", "channel")
FLAT, TEE, ANGLE, BULB, TRAPEZOID, CHANNEL = range(len(KINDS))
UNSTATED = -1
SIZES = ("hw", "tw", "bf", "tf")
LOWEST_BULB = 60  # mm; the equivalent angle is a fit to rolled sizes, and has no flange at all at 18 mm

# Thicknesses by height, of the bulb flats of EN 10067.
_BULB_FLATS = {
    80: (5, 6),
    100: (7, 8),
    120: (6, 7, 8),
    140: (7, 8, 9, 10),
    160: (7, 8, 9),
    180: (8, 9, 10),
    200: (9, 10, 11.5, 12),
    220: (10, 11, 11.5, 12),
    240: (10, 11, 12),
    260: (10, 11, 12),
    280: (11, 12, 13),
    300: (11, 12, 13),
    320: (12, 13, 14),
    340: (12, 13, 14),
    370: (13, 14, 15),
    400: (14, 15, 16),
    430: (15, 17),
}
# Thicknesses by legs, of the angles of EN 10056-1. The first leg is the web.
_ANGLES = {
    (60, 60): (6, 8),
    (80, 80): (8, 10),
    (100, 100): (8, 10, 12),
    (120, 120): (10, 12),
    (150, 150): (12, 15),
    (200, 200): (16, 20),
    (100, 65): (7, 8, 10),
    (100, 75): (8, 10, 12),
    (120, 80): (8, 10, 12),
    (125, 75): (8, 10, 12),
    (150, 75): (9, 10, 12, 15),
    (150, 90): (10, 12, 15),
    (150, 100): (10, 12),
    (200, 100): (10, 12, 15),
    (200, 150): (12, 15),
}


class Entry(NamedTuple):
    """The parameters that a name stands for."""

    kind: int
    hw: float = 0.0
    tw: float = 0.0
    bf: float = 0.0
    tf: float = 0.0


CATALOGUE = {
    **{f"HP{h}x{t}": Entry(BULB, h, t) for h, stock in _BULB_FLATS.items() for t in stock},
    **{f"L{h}x{b}x{t}": Entry(ANGLE, h - t, t, b, t) for (h, b), stock in _ANGLES.items() for t in stock},
}
_ENTRIES = {"": Entry(UNSTATED), **{word: Entry(kind) for kind, word in enumerate(KINDS)}, **CATALOGUE}
_WORDS = np.array(sorted(_ENTRIES))
_TABLE = np.array([_ENTRIES[word] for word in _WORDS], float)


def look_up(profile: NDArray[Any], field: str) -> Floats:
    """A field of `Entry` for each word. The sizes are 0 unless the word is a catalogue name."""
    return np.asarray(_TABLE[np.searchsorted(_WORDS, profile), Entry._fields.index(field)])


def rolled_name(text: str) -> str | None:
    """'hp 200 × 11,5' is 'HP200x11.5'; None for what does not look like a rolled section's name."""
    found = re.fullmatch(r"(hp|l)-?(\d[\d.,x×*]*)", re.sub(r"\s", "", text.casefold()))
    return found[1].upper() + re.sub("[×*]", "x", found[2]).replace(",", ".") if found else None


def instead_of(name: str) -> str:
    """Advice on a rolled section that the catalogue lacks."""
    family = name.split("x")[0] + "x"
    listed = ", ".join(other for other in CATALOGUE if other.startswith(family))
    kind = "bulb with its hw and tw" if name.startswith("HP") else "angle with its hw, tw, bf and tf"
    return f"the catalogue has {listed or 'none of that height'}; give any other size as {kind}"


def equivalent_angle(height: Floats, thickness: Floats) -> tuple[Floats, Floats, Floats]:
    """hw, bf and tf of the angle that stands for a bulb flat: IACS CSR, Pt 1, Ch 3, Sec 7, [1.4.1]."""
    tf = height / 9.2 - 2
    widening = np.where(height <= 120, 1.1 + (120 - height) ** 2 / 3000, 1.0)
    return height - tf, widening * (thickness + height / 6.7 - 2), tf
