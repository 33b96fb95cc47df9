"""What is welded to the plate: each stiffener, and each flange of a girder, as a line and its walls."""

from math import isnan
from typing import NamedTuple

from platesweep.kernels.memo import once_for_each
from platesweep.kernels.panel.single import Panel, Stiffener
from platesweep.kernels.panel.walls import Wall, WallGraph


class Part(NamedTuple):
    stiffener: Stiffener  # its line and its steel
    faces: list[WallGraph]  # one for each face of the plate that it stands on; none for a line spring
    is_flange: bool = False


@once_for_each
def parts_of(panel: Panel) -> list[Part]:
    """The stiffeners in their order, and then a girder's flanges outside y = 0 and y = b."""
    parts = []
    for stiffener in panel.stiffeners:
        graph = stiffener.profile.graph(panel.t) if stiffener.profile else None
        parts.append(Part(stiffener, [graph, graph.mirrored()][: stiffener.sides] if graph else []))
    fy = panel.fy if isnan(panel.girder_fy) else panel.girder_fy
    for y, outward in ((0.0, -1), (panel.b, 1)) if panel.girder_bf else ():
        middle, half = outward * panel.girder_tf / 2, panel.girder_bf / 2
        wall = Wall((middle, -half), (middle, half), panel.girder_tf, (0,), is_web=False, centred=True)
        parts.append(
            Part(Stiffener((0.0, y), (panel.a, y), None, fy), [WallGraph([(0.0, 0.0)], 1, [wall])], True)
        )
    return parts


def flange_spread(panel: Panel) -> float:
    """How far a girder's flange spreads a load to either side: EN 1993-1-5 (6.10) with m2 = 0."""
    return float(panel.girder_tf * (1 + (panel.girder_bf / panel.t) ** 0.5))


def patched_edges(panel: Panel) -> list[float]:
    """y of the long edges that carry the patch load."""
    return [y for y, other in ((0.0, "yb"), (panel.b, "y0")) if panel.patch and panel.patch.edges != other]
