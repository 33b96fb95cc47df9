"""Panels from Beju's MSc thesis (TU Delft, 2013), under 1 MPa so that a factor is a stress."""

from dataclasses import replace

from platesweep.kernels.panel.single import Panel, Profile, Stiffener

FY = 345 / 1.1
PLATE = Panel(1400, 5000, 40, FY, sigma_x=1, straight_long=True, imperfection_shape="mode1", imperfection=7)
PLATE_FIRST_YIELD = 160

# The thesis does not settle which tee its results belong to.
TEE = Profile("tee", 200, 6, 100, 20)
_LINES = ((0, 1250), (1400, 5000 / 3)), ((0, 3750), (1400, 10000 / 3))
INCLINED = replace(PLATE, t=16, stiffeners=tuple(Stiffener(*line, TEE, FY, sniped=True) for line in _LINES))
INCLINED_COLLAPSE = 158.3  # equation 4-26, by ANSYS

# Iv-Plate's strength in chapter 4, by the count of stiffeners and the thickness.
SERIES = {(3, 20): 214, (4, 16): 220, (5, 14): 208, (6, 12): 218, (7, 10): 215}


def stiffened(count: int, t: float, profile: Profile | None) -> Panel:
    """With no profile, the stiffeners are lines that hold the plate but not its slope, as he assumes."""
    spacing, spring = PLATE.b / (count + 1), 0 if profile else PLATE.E
    lines = (spacing * n for n in range(1, count + 1))
    stiffeners = (Stiffener((0, y), (PLATE.a, y), profile, FY, sniped=True, spring=spring) for y in lines)
    return replace(PLATE, t=t, imperfection=spacing / 200, stiffeners=tuple(stiffeners))
