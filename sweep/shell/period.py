"""A continuous panel as one whole period, in which spans and bays can buckle alternately."""

from dataclasses import dataclass, fields, replace

from platesweep.kernels.panel.single import Edge, Panel, Stiffener


@dataclass(frozen=True)
class Period(Panel):
    """What a shell model covers: `a` and `b` are the whole model's. A panel that stands alone is its own."""

    frames: tuple[float, ...] = ()  # x of those between the ends
    girders: tuple[float, ...] = ()  # y of those between the long edges
    origin_y: float = 0.0  # where its y = 0 lies on the panel

    @property
    def weld_lines(self) -> list[float]:
        return sorted({*super().weld_lines, *self.girders})


def period_of(panel: Panel, wide_stiffeners: int = 2) -> Period:
    """Two continuous spans; and two continuous bays, or so many stiffeners of a wide field.

    The stiffeners of each bay are numbered after those of the bay before.
    """
    if isinstance(panel, Period):
        return panel
    period = Period(**{field.name: getattr(panel, field.name) for field in fields(panel)})
    if (panel.spans, panel.bays) != ("single", "single"):
        _refuse_what_cannot_repeat(panel)
    if panel.spans == "continuous":
        stiffeners = tuple(replace(each, end=(2 * panel.a, each.end[1])) for each in panel.stiffeners)
        period = replace(period, a=2 * panel.a, frames=(panel.a,), stiffeners=stiffeners)
    if panel.bays != "single":
        wide = panel.bays == "wide"
        count, width, edge = (wide_stiffeners, panel.spacing, Edge("free")) if wide else (2, panel.b, Edge())
        origin = panel.stiffeners[0].start[1] - width / 2 if wide else 0.0  # midway between two stiffeners
        period = replace(
            period,
            origin_y=origin,
            b=count * width,
            girders=() if wide else (width,),
            edges=(*panel.edges[:2], edge, edge),
            stiffeners=tuple(
                _shifted(each, n * width - origin) for n in range(count) for each in period.stiffeners
            ),
        )
    return period


def _shifted(stiffener: Stiffener, by: float) -> Stiffener:
    (x0, y0), (x1, y1) = stiffener.start, stiffener.end
    return replace(stiffener, start=(x0, y0 + by), end=(x1, y1 + by))


def _refuse_what_cannot_repeat(panel: Panel) -> None:
    spans, bays = panel.spans != "single", panel.bays != "single"
    obstacles = {
        "a patch load": panel.patch is not None,
        "girder flanges": panel.girder_bf > 0,
        "a gradient of sigma_y": panel.sigma_y * (panel.psi_y - 1) != 0,
        "a gradient of sigma_x across its bays": bays and panel.sigma_x * (panel.psi_x - 1) != 0,
        "stiffeners that do not run its whole length": not all(map(panel.runs_through, panel.stiffeners)),
        "supports of its own where it runs on": any(
            edge != Edge()
            for edge in panel.edges[:2] * spans + panel.edges[2:] * (panel.bays == "continuous")
        ),
    }
    for name, present in obstacles.items():
        if present:
            raise ValueError(f"the shell model of a continuous panel cannot have {name}")
