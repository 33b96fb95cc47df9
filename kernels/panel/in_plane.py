"""How a panel's edges may move in its plane on the way to collapse. No rule here switches on a load."""

from math import sqrt
from typing import NamedTuple

from platesweep.kernels.panel.single import Panel

FULL_RELEASE = 0.5  # of the largest stress; a load of this size frees the movement that it needs


class Release(NamedTuple):
    """A movement that is held, but that some load needs. It is freed gradually as that load grows from zero.

    The movement is `gearing` times an unknown on a spring. The `force` on that unknown rises with the loads,
    and cancels the spring while the panel is flat and elastic.
    """

    gearing: float
    stiffness: float  # N/mm
    force: float  # N, at a load factor of 1


def straight_long_edges(panel: Panel) -> list[int]:
    """An edge with a free part has no neighbour to hold it, unless the panel is a strip of a wide plate."""
    free = [edge.support == "free" for edge in panel.edges[2:]]
    return [2 + n for n in (0, 1) if panel.straight_long and (all(free) or not free[n])]


def outstanding(panel: Panel) -> float:
    """The share of its length by which one long edge is freer than the other: 1 for an outstand."""
    first, second = (
        (min(edge.stop, panel.a) - max(edge.start, 0)) * (edge.support == "free") for edge in panel.edges[2:]
    )
    return 0.0 if panel.girder_bf else abs(first - second) / panel.a


def has_end_posts(panel: Panel) -> bool:
    """A girder's straight ends are rigid posts, which keep its flanges apart and square to them."""
    return panel.girder_bf > 0 and panel.straight_short


def fanning(panel: Panel) -> Release:
    """How much more the plate widens at x = a than at x = 0, which a gradient of sigma_y needs."""
    gradient = panel.sigma_y * (1 - panel.psi_y)
    stiffness = panel.E * panel.t * panel.a / (12 * panel.b)
    return _release(_share(panel, gradient), stiffness, gradient * panel.b / panel.E)


def post_stretch(panel: Panel, x: float) -> Release:
    """An end post's stretch beyond Poisson's. Held, the post would take sigma_y off the web."""
    largest = max(abs(panel.sigma_y), abs(panel.sigma_y * panel.psi_y))
    nominal = -(1 - panel.nu**2) * panel.sigma_y_at(x) * panel.b / panel.E
    return _release(_share(panel, largest), panel.E * panel.t * panel.a / (2 * panel.b), nominal)


def outstand_turn(panel: Panel) -> Release:
    """The ends' turn beyond that of `psi_x`, times b. An outstand has none but under a one-sided patch."""
    one_sided = panel.patch is not None and panel.patch.edges != "both"
    held = outstanding(panel) * (1 - _share(panel, one_sided * _patch_stress(panel)))
    return _release(1 - held, panel.E * panel.t * panel.b / (12 * panel.a), 0.0)


def _patch_stress(panel: Panel) -> float:
    return abs(panel.patch.force) / (panel.t * min(panel.a, panel.b)) if panel.patch else 0.0


def _share(panel: Panel, stress: float) -> float:
    """How far a load of this size frees the movement that it needs, from 0 to 1."""
    direct = panel.sigma_x, panel.sigma_x * panel.psi_x, panel.sigma_y, panel.sigma_y * panel.psi_y
    largest = max(*map(abs, direct), sqrt(3) * abs(panel.tau), _patch_stress(panel))
    return min(abs(stress) / (FULL_RELEASE * largest), 1.0) if stress else 0.0


def _release(share: float, stiffness: float, nominal: float) -> Release:
    """`stiffness` is roughly the plate's own against the movement, which is `nominal` while it is flat."""
    # A buckled plate can be a thousand times softer, so the spring fades through each factor of ten evenly.
    stiffness *= 1000**-share * sqrt(1 - share)
    return Release(sqrt(share), stiffness, stiffness * nominal / sqrt(share) if share else 0.0)
