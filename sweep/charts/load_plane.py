"""One panel with two of its loads left open."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from platesweep.charts.labels import with_unit
from platesweep.errors import InputError, hint
from platesweep.kernels.arrays import Floats
from platesweep.schema.vocabulary import PARAMETERS
from platesweep.variations import Arrays

# Forces on the section, and the stresses that a store holds for them.
_STRESSES_OF = {
    "section_force": ("sigma_x", "psi_x"),
    "section_moment": ("sigma_x", "psi_x"),
    "shear_force": ("tau",),
}
LOADS = tuple(
    name
    for name in ("sigma_x", "sigma_y", "tau", "pressure", "patch_force", *_STRESSES_OF)
    if name in PARAMETERS
)


def _first_guess(name: str, columns: Mapping[str, NDArray[Any]]) -> float:
    """A load of about the size that a panel carries, from which the search starts."""
    a, b, t, fy = (float(columns[size]) for size in ("a", "b", "t", "fy"))
    span = min(a, b / (float(columns["n_stiffeners"]) + 1))
    guesses = {
        "pressure": 2 * fy * (t / span) ** 2,
        "patch_force": 20 * fy * t**2,
        "section_force": fy * b * t / 2,
        "section_moment": fy * b**2 * t / 6,
        "shear_force": fy * b * t / 3,
    }
    return guesses.get(name, fy / 2)


@dataclass(frozen=True)
class LoadPlane:
    axes: tuple[str, ...]
    others: Arrays  # every other parameter
    own: Floats  # the case's values of the two loads
    scales: Floats

    @classmethod
    def of(cls, columns: Mapping[str, NDArray[Any]], axes: list[str]) -> Self:
        for name in axes:
            if name not in LOADS:
                raise InputError(f"{name!r} is not a load; {hint(name, LOADS)}")
        if len(axes) != 2:
            raise InputError("name two different loads, such as sigma_x,tau")
        dropped = set(axes)
        for force, stresses in _STRESSES_OF.items():
            if force not in axes:
                continue
            if stresses[0] in axes:
                raise InputError(f"{force} gives {stresses[0]}, so they cannot be the two axes")
            by_forces = any(columns.get(other, 0) for other, its in _STRESSES_OF.items() if its == stresses)
            if columns[stresses[0]] and not by_forces:
                raise InputError(f"this case is loaded by {stresses[0]}; take that in place of {force}")
            dropped.update(stresses)
        # A stress on an axis replaces the forces that gave it.
        dropped.update(force for force, stresses in _STRESSES_OF.items() if stresses[0] in axes)
        return cls(
            tuple(axes),
            {name: value for name, value in columns.items() if name not in dropped},
            np.array([float(columns[name]) for name in axes]),
            np.array([_first_guess(name, columns) for name in axes]),
        )

    @property
    def held(self) -> dict[str, float]:
        return {name: float(self.others[name]) for name in LOADS if self.others.get(name, 0)}

    @property
    def held_text(self) -> str:
        units = {name: {"units": PARAMETERS[name].unit} for name in self.held}
        return ", ".join(f"{name} = {with_unit(value, units[name], 4)}" for name, value in self.held.items())

    @property
    def scales_as_a_whole(self) -> bool:
        """Whether `alpha_u` is a factor on these two loads alone. It never is one on a held pressure."""
        return "pressure" not in self.axes and set(self.held) <= {"pressure"}

    @property
    def signs(self) -> Floats:
        return np.where(self.own < 0, -1.0, 1.0)

    def attrs(self, axis: int) -> dict[str, Any]:
        load = PARAMETERS[self.axes[axis]]
        return {"long_name": load.long_name, "units": load.unit, "own_load": float(self.own[axis])}

    def panels(self, loads: Floats) -> Arrays:
        """The parameters of a panel for each pair of loads."""
        return self.others | dict(zip(self.axes, loads.T, strict=True))

    def directions(self, lengths: Floats, points: int, whole: bool) -> tuple[Floats, int | None]:
        """Pairs of loads in turn round an ellipse, and which of them lies along the case's own load.

        `lengths` are the ellipse's half-axes, as multiples of `scales`.
        """
        half_axes = self.signs * self.scales * lengths
        angles = np.linspace(0, 2 * np.pi, 4 * points - 3)[: None if whole else points]
        own = None
        if self.own.any():
            angle = np.arctan2(*np.abs(self.own / half_axes)[::-1])
            angles = angles if np.isclose(angles, angle).any() else np.sort(np.append(angles, angle))
            own = int(np.abs(angles - angle).argmin())
        # Rounded, so that a load is exactly 0 on the other's axis: some codes take only one of them.
        return np.round(np.column_stack([np.cos(angles), np.sin(angles)]), 14) * half_axes + 0.0, own
