"""What real panels differ in from the nominal one, and what that does to a resistance: EN 1990 (D.16b)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from platesweep.calibration.comparison import COMPUTED, SOLVER
from platesweep.errors import InputError, at
from platesweep.schema.implied import completed
from platesweep.schema.layout import Layout
from platesweep.schema.numbers import read_number
from platesweep.schema.profiles import KINDS, look_up
from platesweep.store.columns import CaseColumns
from platesweep.variations import Arrays, StoredLayer, solve_again

_BASIC_VARIABLES = ("fy", "E", "t", "hw", "tw", "bf", "tf")
_IMPERFECTION = "imperfection"
_AMPLITUDES = (_IMPERFECTION, "imperfection_plate", "imperfection_bow", "imperfection_twist")
_FORCES = ("section_force", "section_moment", "shear_force")
# Beyond these, an estimate from two points says little.
_LARGEST_SCATTER, _LARGEST_OF_IMPERFECTION = 0.3, 1.0
_BIASES, _BIASES_OF_IMPERFECTION = (0.5, 2.0), (0.1, 5.0)
_CASES = 32  # of each group
_SOLVED_CASES = 12  # of each group, since each costs two collapse analyses


class Effect(NamedTuple):
    """Of some random variables on a resistance."""

    mean: float = 1.0  # over the nominal resistance
    scatter: float = 0.0  # coefficient of variation


@dataclass(frozen=True)
class Uncertainties:
    """By variable: the coefficient of variation, and the mean over the nominal value."""

    scatter: Mapping[str, float]
    bias: Mapping[str, float]

    @classmethod
    def read(cls, scatter: Mapping[str, object], bias: Mapping[str, object], strength: str) -> Self:
        with at("scatter"):
            limits = (0.0, _LARGEST_SCATTER), (0.0, _LARGEST_OF_IMPERFECTION)
            variations = _read(scatter, "a coefficient of variation", *limits)
        with at("bias"):
            means = _read(bias, "a mean over the nominal value", _BIASES, _BIASES_OF_IMPERFECTION)
        for name in {_IMPERFECTION, SOLVER} & {*variations, *means} if strength != COMPUTED else ():
            raise InputError(f"{name} is an uncertainty of alpha_u, and the strength is {strength}")
        return cls(variations, means)

    @property
    def of_solver(self) -> Effect:
        return Effect(self.bias.get(SOLVER, 1.0), self.scatter.get(SOLVER, 0.0))


def _read(
    given: Mapping[str, object], meaning: str, limits: tuple[float, float], wider: tuple[float, float]
) -> dict[str, float]:
    if not isinstance(given, Mapping):
        raise InputError("give a dict of numbers by the variables' names")
    read = {}
    for name, value in given.items():
        if name not in (known := (*_BASIC_VARIABLES, _IMPERFECTION, SOLVER)):
            raise InputError(f"{name!r} is no basic variable; choose from {', '.join(known)}")
        with at(name):
            read[name] = read_number(str(value), "1", decimal_mark=".")
            low, high = wider if name == _IMPERFECTION else limits
            if not low <= read[name] <= high:
                raise InputError(f"{meaning} is from {low:g} to {high:g}, not {value}")
    return read


@dataclass
class Sensitivities:
    """The effects on groups of cases, each from a seeded draw of its cases."""

    columns: CaseColumns
    given: Uncertainties
    _solved: dict[int, NDArray[Any]] = field(default_factory=dict)

    @cached_property
    def _ranks(self) -> NDArray[Any]:
        return np.random.default_rng(0).permutation(self.columns.count)

    @cached_property
    def _parameters(self) -> Arrays:
        return completed(self.columns.parameters())

    def _draw(self, cases: NDArray[Any], most: int) -> NDArray[Any]:
        """By one ranking of all cases, so that overlapping groups share their solved cases."""
        return cases if len(cases) <= most else np.sort(cases[self._ranks[cases].argpartition(most)[:most]])

    def _panels(self, cases: NDArray[Any]) -> Arrays:
        shape = tuple(self.columns.sizes.values()) or (1,)
        places = np.unravel_index(cases, shape)
        return {
            name: np.broadcast_to(values, shape)[places] if values.size > 1 else values.reshape(())
            for name, values in self._parameters.items()
        }

    def of_basic_variables(self, layer: str, cases: NDArray[Any]) -> Effect:
        """The resistance at the mean values over the nominal one, and the root mean square of Vrt."""
        names = [name for name in _BASIC_VARIABLES if name in (*self.given.scatter, *self.given.bias)]
        if not names:
            return Effect()
        drawn = self._draw(cases, _CASES)
        panels = _unlabelled(self._panels(drawn))
        # A whole standard deviation each way, so that a step in a formula is not taken for a steep slope.
        steps = np.kron(np.diag([self.given.scatter.get(name, 0.0) for name in names]), [[1], [-1]])
        for name, step in zip(names, steps.T, strict=True):
            mean = self.given.bias.get(name, 1.0)
            # Flanges and stiffeners of their own steel go with the plate's yield stress.
            for each in [name, *(other for other in panels if name == "fy" and other.endswith("_fy"))]:
                panels[each] = panels[each] * np.r_[1, mean, mean * np.exp(step)][:, None]
        nominal, at_means, *varied = np.log(self._resistance(layer, panels))
        variances = (((np.array(varied[0::2]) - varied[1::2]) / 2) ** 2).sum(axis=0)
        # Harmonic, because the partial factor is the mean of nominal over design resistance.
        return Effect(1 / _mean(np.exp(nominal - at_means)), math.sqrt(_mean(variances)))

    def _resistance(self, layer: str, panels: Arrays) -> NDArray[Any]:
        """In proportion to a force: a thicker plate also has more area for the same stress to act on."""
        if layer == SOLVER:
            alpha = solve_again(panels, ["collapse"], "auto")[COMPUTED]
        else:
            alpha = StoredLayer.of(self.columns.dataset, layer).check_again(panels, "auto")[f"{layer}_alpha"]
        c = Layout(completed(panels))
        loaded = [(c.along, c.along.present), *((single, single.spans) for single in c.singles)]
        stiffeners = sum(each.count * each.area * (spans & ~each.sniped) for each, spans in loaded)
        area = c["b"] * c["t"] + np.where(c["sigma_x"] == 0, 0, stiffeners)
        stressed = (c["sigma_x"] != 0) | (c["sigma_y"] != 0) | (c["tau"] != 0)
        return np.asarray(alpha * np.where(stressed, area, 1.0))

    def of_imperfection(self, cases: NDArray[Any]) -> Effect:
        """No code's formula feels it, so it is solved for: one deviation each side of its median."""
        mean, scatter = self.given.bias.get(_IMPERFECTION, 1.0), self.given.scatter.get(_IMPERFECTION, 0.0)
        if mean == 1 and not scatter:
            return Effect()
        drawn, deviation = self._draw(cases, _SOLVED_CASES), math.sqrt(math.log1p(scatter**2))
        if new := [case for case in drawn.tolist() if case not in self._solved]:
            factors = mean * np.exp(np.array([[deviation], [-deviation]]) - deviation**2 / 2)
            panels = self._panels(np.array(new))
            # One amplitude replaces all the defaults, and then takes no scale.
            scale = np.where(np.isnan(panels[_IMPERFECTION]), factors * panels["imperfection_scale"], 1.0)
            panels |= {name: factors * panels[name] for name in _AMPLITUDES if name in panels}
            found = solve_again(panels | {"imperfection_scale": scale}, ["collapse"], "auto")[COMPUTED]
            self._solved |= zip(new, np.log(found / self.columns.at(COMPUTED, np.array(new))).T, strict=True)
        larger, smaller = np.array([self._solved[case] for case in drawn.tolist()]).T
        variance = _mean(((larger - smaller) / 2) ** 2)
        return Effect(math.exp(_mean((larger + smaller) / 2) + variance / 2), math.sqrt(math.expm1(variance)))


def _unlabelled(panels: Arrays) -> Arrays:
    """Without the grades, catalogue names and forces, which would contradict changed sizes and stresses."""
    plain = dict(panels)
    for each in Layout(panels).stiffeners:
        named = look_up(each["profile"], "hw") > 0
        plain[f"{each.prefix}profile"] = np.where(
            named, np.array(KINDS)[each.kind.astype(int)], each["profile"]
        )
        if each.prefix:
            plain[f"{each.prefix}fy"] = np.where(each.own_steel, each.fy, np.nan)
        del plain[f"{each.prefix}steel"]
    return {name: values for name, values in plain.items() if name not in _FORCES}


def _mean(values: NDArray[Any]) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if known.size else math.nan
