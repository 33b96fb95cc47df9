"""Units, as products of forces, lengths and angles."""

import math

import pytest

from platesweep import InputError
from platesweep.schema.numbers import read_number
from platesweep.study.values import read_values

SPRING = "N mm/mm/rad"


# The customary units are those of NIST SP 811, to its seven digits.
@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("2 ft", "mm", 609.6),
        ("2 inches", "mm", 50.8),
        ("2 metres", "mm", 2000),
        ("2 Millimeter", "mm", 2),
        ("1 bar", "MPa", 0.1),
        ("1 psf", "MPa", 47.88026e-6),
        ("1 lbf/in^2", "MPa", 6.894757e-3),
        ("1 MN / m²", "MPa", 1),
        ("1 mpa", "MPa", 1),
        ("1 KN/M2", "MPa", 1e-3),
        ("1 kip", "N", 4448.222),
        ("1 kNm", "N mm", 1e6),
        ("1 kN·m", "N mm", 1e6),
        ("1 lbf-ft", "N mm", 1355.818),
        ("1 kNm/m/rad", SPRING, 1e3),
        ("1 kNm/(m·rad)", SPRING, 1e3),
        ("1 kNm/m", SPRING, 1e3),
        ("1 kNm/m/deg", SPRING, 180e3 / math.pi),
    ],
)
def test_a_unit_is_converted(text, unit, expected):
    assert read_number(text, unit) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "unit", "advice"),
    [
        ("1 mPa", "MPa", "use MPa, GPa"),
        ("1 mN", "N", "use N, kN"),
        ("1 kN/m", "MPa", "a force on an area"),
        ("1 kN", "N mm", "a force times a length"),
        ("1 t", "N", "use N, kN"),
        ("1 m2", "mm", "use mm, cm"),
        ("1 mm", "1", "it has no unit"),
    ],
)
def test_a_unit_of_something_else_is_refused(text, unit, advice):
    with pytest.raises(InputError, match=f"is not a unit of this quantity; .*{advice}"):
        read_number(text, unit)


@pytest.mark.parametrize(
    ("value", "expected", "unit"),
    [(["1 MN", 500], [1e6, 500], "N"), (["2 cm2"], [200], "mm2"), (["3 kN/m"], [3], "N/mm")],
)
def test_a_name_of_ones_own_is_kept_in_newtons_and_millimetres(value, expected, unit):
    found = read_values("own", value)
    assert (found.values.tolist(), found.attrs["units"]) == (expected, unit)
