"""Nominal yield stress of structural steel by grade and thickness."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Minimum upper yield strength in MPa, up to and including each thickness in mm.
# EN 10025-2:2019, except S420, which that part does not have: EN 10025-3 (S420N).
THICKNESSES = (16, 40, 63, 80, 100, 150)
GRADES = {
    "S235": (235, 225, 215, 215, 215, 195),
    "S275": (275, 265, 255, 245, 235, 225),
    "S355": (355, 345, 335, 325, 315, 295),
    "S420": (420, 400, 390, 370, 360, 340),
    "S460": (460, 440, 420, 400, 390, 390),
}


def without_quality(word: str) -> str:
    """'S355J2+N' is S355: toughness and delivery condition do not change the strength."""
    match = re.fullmatch(r"s ?(\d{3}) ?(?:jr|j0|j2|k2)?(?: ?\+(?:n|ar|m))?", word, re.IGNORECASE)
    return f"S{match[1]}" if match else word


def yield_stress(grade: NDArray[Any], thickness: NDArray[Any]) -> NDArray[np.float64]:
    """NaN where there is no grade, or the part is thicker than the table goes."""
    band = np.searchsorted(THICKNESSES, thickness)
    by_grade = [np.array([*stresses, np.nan])[band] for stresses in GRADES.values()]
    return np.select([grade == name for name in GRADES], by_grade, np.nan)
