"""From strengths to the thinnest stock plate that carries a stress."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr

from platesweep.charts.selection import absent, as_number, is_ordered, matches, several
from platesweep.errors import InputError, at

STRESS = "required_stress"
_STRESS_ATTRS = {"long_name": "von Mises stress to carry", "units": "MPa"}
_STEP = 2.0  # MPa between the stresses of a whole curve
_BEYOND_YIELD = 1.5  # a code may allow more than first yield, and its curve must not seem to end there


@dataclass(frozen=True)
class Inversion:
    dim: str  # the one along which the thickness varies
    stock: xr.Variable  # its thicknesses; NaN for one that is not stocked
    stresses: xr.Variable

    @classmethod
    def of(cls, dataset: xr.Dataset, stress: object, stock: object) -> Self:
        t = dataset["t"].compute()
        if t.ndim != 1 or not is_ordered(dataset, str(t.dims[0])):
            raise InputError(
                "the thinnest plate needs a study with a list of thicknesses, as in t = [10, 12]"
            )
        stocked = np.full(t.shape, stock is None)
        for value in [] if stock is None else several(stock):
            if not (found := matches(t, value)).any():
                raise InputError(f"stock: {absent(t, value)}; add it to the study")
            stocked |= found
        if stress is None:
            values = np.arange(_STEP, _BEYOND_YIELD * float(dataset["fy"].max()), _STEP)
        else:
            with at("stress"):
                values = np.unique([as_number(value, _STRESS_ATTRS) for value in several(stress)])
        if not (values.size and values.min() > 0 and stocked.any()):
            raise InputError("the thinnest plate needs a stress above 0 and at least one stock thickness")
        return cls(
            str(t.dims[0]),
            t.variable.to_base_variable().where(stocked),
            xr.Variable(STRESS, values, _STRESS_ATTRS),
        )

    def of_chosen(self, holds: xr.Variable, thinnest: xr.Variable) -> xr.Variable:
        """Whether something holds for the plate that was chosen."""
        chosen: xr.Variable = (holds & (self.stock == thinnest)).any(self.dim)
        return chosen

    def thinnest(self, name: str, strength: xr.Variable, stresses: xr.Variable) -> xr.Variable:
        """NaN where no stock plate is known to carry the stress. Strength need not rise with thickness."""
        if strength.attrs["units"] != "MPa" or self.dim not in strength.dims:
            raise InputError(
                f"the thinnest plate needs a strength in MPa, such as sigma_u; {name} is not one"
            )
        least = xr.Variable((), np.nan)
        for index in np.argsort(-self.stock.values)[: int(self.stock.count())]:
            least = xr.where(strength.isel({self.dim: index}) >= stresses, self.stock.values[index], least)
        return xr.Variable(
            least.dims, least.values, {"long_name": strength.attrs["long_name"], "units": "mm"}
        )
