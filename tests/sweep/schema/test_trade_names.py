"""Steel grades and profiles as the trade writes them."""

import pytest

import platesweep
from platesweep import InputError

PLATE = {"a": 3000, "b": 2800, "sigma_x": 100, "analyses": []}


@pytest.mark.parametrize(
    ("written", "t", "name", "fy"),
    [
        ("S460ML", 20, "S460ML", 440),
        ("s420 n", 20, "S420N", 400),
        ("S355NL+Z25", 100, "S355NL", 315),
        ("S355M", 100, "S355M", 325),
        ("S690QL1", 51, "S690QL1", 650),
        ("S690", 50, "S690", 690),
        ("S355G10+M", 25, "S355G10+M", 355),
        ("S460 G2+Q", 30, "S460G2+Q", 420),
        ("S420MLO", 20, "S420MLO", 400),
        ("AH36", 50, "AH36", 355),
        ("NV-36", 20, "H36", 355),
        ("NV A36", 20, "AH36", 355),
        ("VL D27S", 20, "DH27", 265),
        ("ABS FH40", 20, "FH40", 390),
        ("KA32", 20, "AH32", 315),
        ("LR Grade B", 20, "B", 235),
        ("AB/A", 20, "A", 235),
        ("ASTM A131 Gr. EH36", 20, "EH36", 355),
        ("ASTM A36", 20, "ASTM A36", 250),
        ("A572 Gr. 50", 20, "ASTM A572-50", 345),
        ("A709 HPS 70W", 20, "ASTM A709-HPS70W", 485),
    ],
)
def test_a_grade_gives_its_standards_yield_stress(written, t, name, fy):
    found = platesweep.analyse(**PLATE, t=t, steel=[written, name])
    assert (found.steel.values.tolist(), found.fy.values.tolist()) == ([name] * 2, [fy] * 2)


def test_a36_alone_is_the_weaker_of_its_two_meanings_and_says_so(caplog):
    assert platesweep.analyse(**PLATE, t=10, steel="A36").fy == 250
    assert "write AH36 for the hull steel" in caplog.text


def test_beside_fy_any_steel_is_a_label():
    found = platesweep.analyse(**PLATE, t=20, steel=["S355", "St 52-3"], fy=400)
    assert found.steel.values.tolist() == ["S355", "St 52-3"]
    assert (found.fy == 400).all() and (found.status == 0).all()
    with pytest.raises(InputError, match="steel cannot be 'St 52-3'.*or give fy beside it"):
        platesweep.analyse(**PLATE, t=20, steel="St 52-3")


@pytest.mark.parametrize(
    ("written", "name", "sizes"),
    [
        ("FB 150x12", "FB150x12", [150, 12, 0, 0]),
        ("12 × 150 flat bar", "FB12x150", [150, 12, 0, 0]),
        ("T 400x12/150x20", "T400x12/150x20", [400, 12, 150, 20]),
        ("400*12+150*20 (T)", "T400x12/150x20", [400, 12, 150, 20]),
        ("L150x90x9", "L150x90x9", [141, 9, 90, 9]),
        ("L 250x90x10/15", "L250x90x10/15", [235, 10, 90, 15]),
        ("hp 200 x 11,50", "HP200x11.5", [200, 11.5, 0, 0]),
    ],
)
def test_a_profiles_name_gives_its_sizes(written, name, sizes):
    found = platesweep.analyse(**PLATE, t=12, fy=355, n_stiffeners=3, profile=written)
    assert (found.profile, [found[key] for key in ("hw", "tw", "bf", "tf")]) == (name, sizes)


def test_a_profiles_type_may_be_the_trades_word():
    sizes = {"hw": 200, "tw": 10, "bf": 90, "tf": 12}
    found = platesweep.analyse(
        **PLATE, t=12, fy=355, n_stiffeners=3, **sizes, profile=["T-bar", "FB", "L", "HP"]
    )
    assert found.profile.values.tolist() == ["tee", "flat", "angle", "bulb"]


@pytest.mark.parametrize("written", ["T 400x150x12x20", "150x12", "FB 150x0", "L 150x9x90", "T400x150/12x20"])
def test_sizes_in_a_doubtful_order_are_refused(written):
    with pytest.raises(InputError, match="profile cannot be"):
        platesweep.analyse(**PLATE, t=12, fy=355, n_stiffeners=3, profile=written)
