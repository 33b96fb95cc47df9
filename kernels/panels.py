"""What the solver takes and what it gives back."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from platesweep.kernels.arrays import Flags, Floats, Ints, Rows


@dataclass(frozen=True)
class Panels(Rows):
    """Valid panels in N and mm, compression positive."""

    a: Floats
    b: Floats
    t: Floats
    fy: Floats
    E: Floats
    nu: Floats
    sigma_x: Floats
    psi_x: Floats
    sigma_y: Floats
    tau: Floats
    straight: Flags  # the long edges, in their plane
    n_stiffeners: Ints
    stiffener_y: Floats  # NaN: equally spaced
    hw: Floats
    tw: Floats
    bf: Floats  # 0: a flat
    tf: Floats
    sides: Ints
    sniped: Flags
    imperfection_shape: Ints  # index into IMPERFECTION_SHAPES
    imperfection: Floats  # NaN: the default amplitude
    imperfection_scale: Floats
    resolution: Ints  # 1, or 2 for twice the terms each way

    @classmethod
    def of(cls, **given: ArrayLike) -> Self:
        """Broadcast scalars and arrays to one flat batch; `a`, `b`, `t` and `fy` are required."""
        values = _DEFAULTS | given
        columns = np.broadcast_arrays(*(np.asarray(value) for value in values.values()))
        kinds = {field.name: {Flags: bool, Ints: int, Floats: float}[field.type] for field in fields(cls)}  # type: ignore[index]
        return cls(**{name: c.astype(kinds[name]).ravel() for name, c in zip(values, columns, strict=True)})


_DEFAULTS: dict[str, ArrayLike] = {
    **dict.fromkeys(("sigma_x", "sigma_y", "tau", "hw", "tw", "bf", "tf", "n_stiffeners"), 0),
    **dict.fromkeys(("straight", "sniped", "imperfection_shape"), 0),
    **dict.fromkeys(("psi_x", "sides", "imperfection_scale", "resolution"), 1),
    **dict.fromkeys(("stiffener_y", "imperfection"), np.nan),
    "E": 210_000,
    "nu": 0.3,
}
