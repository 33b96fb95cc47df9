"""The values that every panel has one of, declared once for a single panel and for a batch."""

from dataclasses import dataclass, field
from math import nan
from typing import Any, Generic, TypeVar

MAX_STIFFENERS = 30
IMPERFECTION_SHAPES = ("annex-c", "mode1", "mode2", "mode3", "worst-mode")
DISCRETISATIONS = ("strips", "cells")

Number = TypeVar("Number")
Flag = TypeVar("Flag")
Count = TypeVar("Count")
Word = TypeVar("Word")


def _unless_given(value: float | str) -> Any:
    return field(default=value)


@dataclass(frozen=True)
class Quantities(Generic[Number, Flag, Count, Word]):
    """In N and mm, compression positive. A discretisation must list each that it lets leave its default."""

    a: Number
    b: Number
    t: Number
    fy: Number
    E: Number = _unless_given(210_000.0)
    nu: Number = _unless_given(0.3)
    hardening: Number = _unless_given(0.0)  # the tangent modulus after yield
    residual_ratio: Number = _unless_given(0.0)  # the plate's welding compression over fy
    sigma_x: Number = _unless_given(0.0)
    psi_x: Number = _unless_given(1.0)
    sigma_y: Number = _unless_given(0.0)
    psi_y: Number = _unless_given(1.0)
    tau: Number = _unless_given(0.0)
    pressure: Number = _unless_given(0.0)  # positive towards +z, that is on the plate side
    straight_long: Flag = _unless_given(False)  # the edges, in their plane
    straight_short: Flag = _unless_given(True)
    spans: Word = _unless_given("single")  # or continuous
    bays: Word = _unless_given("single")  # or continuous, or wide
    spacing: Number = _unless_given(nan)  # of a wide field, which repeats the panel's one stiffener
    girder_bf: Number = _unless_given(0.0)  # flanges along y = 0 and y = b; 0 unless they are modelled
    girder_tf: Number = _unless_given(0.0)
    girder_fy: Number = _unless_given(nan)
    imperfection_shape: Word = _unless_given(IMPERFECTION_SHAPES[0])
    imperfection: Number = _unless_given(nan)  # an amplitude that is NaN takes its default
    imperfection_plate: Number = _unless_given(nan)
    imperfection_bow: Number = _unless_given(nan)
    imperfection_twist: Number = _unless_given(nan)
    imperfection_scale: Number = _unless_given(1.0)
    resolution: Count = _unless_given(1)  # 2 doubles the terms each way
    discretisation: Word = _unless_given("auto")
