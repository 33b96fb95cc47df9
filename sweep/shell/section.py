"""A profile's cross-section as chains of points, one for each web.

A web begins at the plate's face and ends at the flange's. Links bridge the half thicknesses
between, so that no steel is counted twice and the web has its clear height.
"""

from dataclasses import dataclass
from math import ceil, hypot
from typing import Literal

import numpy as np

from platesweep.kernels.panel.single import Profile
from platesweep.shell.grid import elements_in

Part = Literal["PLATE", "WEB", "FLANGE", "ROOT_LINK", "TIP_LINK", "FLAP"]
LINKS = ("ROOT_LINK", "TIP_LINK")


@dataclass(frozen=True)
class Segment:
    """One element's trace, between two points."""

    part: Part
    first: int
    second: int


class Section:
    """One web and its share of the flange. Points are (to the left of the root, above the mid-plane)."""

    def __init__(self) -> None:
        self.points: list[tuple[float, float]] = [(0.0, 0.0)]
        self.segments: list[Segment] = []

    def extend(self, part: Part, start: int, to: tuple[float, float], count: int = 1) -> int:
        """Add `count` segments from an existing point; return the last new point."""
        leftwards = to[0] >= self.points[start][0]
        for left, z in np.linspace(self.points[start], to, count + 1)[1:].tolist():
            self.points.append((left, z))
            end = len(self.points) - 1
            ends = (start, end) if leftwards or part != "FLANGE" else (end, start)  # so it has one normal
            self.segments.append(Segment(part, *ends))
            start = end
        return start


def sections_of(profile: Profile, t: float, density: int, element_size: float) -> list[Section]:
    """Of a closed profile, the right-hand web's and the left's. One segment is left between their ends."""
    lean = (profile.opening - profile.bf) / 2 if profile.kind == "closed" else 0.0
    foot, tip = t / 2, t / 2 + profile.hw
    z, flanged = tip + profile.tf / 2, profile.kind != "flat"
    # Only a web held at both edges buckles in a wave of its own height.
    count = max(ceil(density / (2 if flanged else 3)), elements_in(hypot(profile.hw, lean), element_size))
    sections = []
    for left in (lean, -lean) if profile.kind == "closed" else (0.0,):
        section = Section()
        top = section.extend("WEB", section.extend("ROOT_LINK", 0, (0.0, foot)), (left, tip), count)
        if flanged:
            top = section.extend("TIP_LINK", top, (left, z))
        sections.append(section)
    if profile.kind == "tee":
        for edge in (-profile.bf / 2, profile.bf / 2):
            section.extend("FLANGE", top, (edge, z), ceil(density / 6))
    elif profile.kind == "angle":
        section.extend("FLANGE", top, (-profile.tw / 2, z))
        section.extend("FLANGE", top, (profile.bf - profile.tw / 2, z), ceil(density / 4))
    elif profile.kind == "closed":
        count = max(ceil(density / 3), elements_in(profile.bf, element_size))
        sections[0].extend("FLANGE", top, (lean + profile.bf * (1 - 1 / count), z), count - 1)
    return sections
