"""Steel grades by their trade names, and their nominal yield stress by thickness."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from platesweep.errors import notices

# The minimum yield strength in MPa, up to and including each thickness in mm.
Strengths = dict[int, int]
EXAMPLES = ("S235", "S275", "S355", "S420", "S460", "S460ML", "S690QL", "S355G10+M", "AH36", "ASTM A572-50")


def _family(
    thicknesses: tuple[int, ...], names: str, rows: dict[Any, tuple[int, ...]]
) -> dict[str, Strengths]:
    """Each of the `names`, with each row's key in place of {}."""
    return {
        name.format(key): dict(zip(thicknesses, stresses, strict=False))
        for key, stresses in rows.items()
        for name in names.split(",")
    }


_NORMALISED: dict[int, tuple[int, ...]] = {
    275: (275, 265, 255, 245, 235, 225),
    355: (355, 345, 335, 325, 315, 295),
    420: (420, 400, 390, 370, 360, 340),
    460: (460, 440, 430, 410, 400, 380),
}
_QUENCHED: dict[int, tuple[int, ...]] = {550: (550, 530, 490), 620: (620, 580, 560), 690: (690, 650, 630)}
_EN_10025 = {
    # Part 2, which has no S420: that is S420N.
    **_family(
        (16, 40, 63, 80, 100, 150),
        "S{}",
        _NORMALISED | {235: (235, 225, 215, 215, 215, 195), 460: (460, 440, 420, 400, 390, 390)},
    ),
    **_family((16, 40, 63, 80, 100, 150), "S{}N,S{}NL", _NORMALISED),  # part 3
    **_family(  # part 4
        (16, 40, 63, 80, 100, 120),
        "S{}M,S{}ML",
        {
            275: (275, 265, 255, 245, 245, 240),
            355: (355, 345, 335, 325, 325, 320),
            420: (420, 400, 390, 380, 370, 365),
            460: (460, 440, 430, 410, 400, 385),
            500: (500, 480, 460, 450, 450, 450),
        },
    ),
    **_family(  # part 6
        (50, 100, 150), "S{}Q,S{}QL,S{}QL1", {460: (460, 440, 400), 500: (500, 480, 440), **_QUENCHED}
    ),
    **_family((50, 100, 150), "S{}", _QUENCHED),
}
_OFFSHORE_355 = (355, 345, 335, 325, 320)
# The plates of EN 10225, by their names of 2009 and of 2019.
_EN_10225 = {
    **_family((16, 20), "S355G{}", dict.fromkeys(("2+N", "5+M"), (355, 345))),
    **_family((16, 40), "S355G{}", dict.fromkeys(("3+N", "6+M"), (355, 345))),
    **_family((25, 40, 63, 100, 150), "S355G{}+N,S355NLO", dict.fromkeys(range(7, 11), _OFFSHORE_355)),
    **_family((25, 40, 63, 100), "S355G{0}+M,S355G{0},S355MLO", dict.fromkeys(range(7, 11), _OFFSHORE_355)),
    **_family(
        (16, 25, 40, 63, 80, 100),
        "S{}G1,S{}G2,S{}G1+M,S{}G2+M,S{}G1+Q,S{}G2+Q,S{}MLO,S{}QLO",
        {420: (420, 400, 400, 390, 380, 380), 460: (460, 440, 420, 415, 405, 400)},
    ),
}
# IACS UR W11 and W31. The letter is the toughness, which does not change the strength.
_HULL = {
    **_family((100,), "{}", dict.fromkeys(("A", "B", "D", "E", "NS"), (235,))),
    **_family((100,), "H{},AH{},DH{},EH{},FH{}", {27: (265,), 32: (315,), 36: (355,), 40: (390,)}),
    "EH47": {100: 460},
}
_ASTM = {
    f"ASTM {name}": strengths
    for name, strengths in {
        "A36": {200: 250},
        "A514": {65: 690, 150: 620},
        "A516-70": {205: 260},
        "A572-42": {150: 290},
        "A572-50": {100: 345},
        "A572-55": {50: 380},
        "A572-60": {32: 415},
        "A572-65": {32: 450},
        "A588": {100: 345, 125: 315, 200: 290},
        "A709-36": {100: 250},
        **{f"A709-{grade}": {100: 345} for grade in ("50", "50S", "50W", "HPS50W")},
        "A709-HPS70W": {100: 485},
        "A709-HPS100W": {65: 690, 100: 620},
        "A992": {100: 345},
    }.items()
}
GRADES: dict[str, Strengths] = _EN_10025 | _EN_10225 | _HULL | _ASTM

_SOCIETY = r"(?:DNV|DNVGL|NV|VL|GL|LR|ABS?|BV|CCS|RINA|RI|KR|NK|RS|(?:ASTM)?A131M?|K|R)?"


def grade_name(text: str) -> str | None:
    """Our spelling of a grade: 'S355J2+N' is S355, 'NV D36' is DH36 and 'A572 Gr. 50' is ASTM A572-50."""
    word = re.sub(r"GRADE|GR\.?(?=[\s\dA-F])|[\s_/-]", "", text.upper())
    word = re.sub(r"(?<=\d)\+?Z[123]5$|(?<=[A-Z])\+?Z[123]5$", "", word)  # through-thickness quality
    if found := re.fullmatch(r"(S\d{3})(?:JR|J0|J2|K2)?(?:\+(?:N|AR|M))?", word):
        name = found[1]
    elif found := re.fullmatch(r"(?:ASTM)?(A36|A[5-9]\d\d)M?(.*)", word):
        name = f"ASTM {found[1]}" + f"-{found[2]}" * bool(found[2])
        if word == "A36":
            notices.warning("A36 is read as ASTM A36, with 250 MPa; write AH36 for the hull steel")
    elif found := re.fullmatch(rf"{_SOCIETY}?([ADEF]?)H?(27|32|36|40|47)S?(?:TM)?", word):
        name = f"{found[1]}H{found[2]}" if not word.isdecimal() else ""
    elif found := re.fullmatch(rf"{_SOCIETY}?([ABDE]|NS)", word):
        name = found[1]
    else:
        name = word
    return name if name in GRADES else None


def is_grade(words: NDArray[Any]) -> NDArray[np.bool_]:
    return np.isin(words, [word for word in np.unique(words).tolist() if word in GRADES])


def yield_stress(grade: NDArray[Any], thickness: NDArray[Any]) -> NDArray[np.float64]:
    """NaN where there is no grade, or the part is thicker than the table goes."""
    found = np.full(np.broadcast_shapes(np.shape(grade), np.shape(thickness)), np.nan)
    for name in np.unique(grade).tolist():
        if strengths := GRADES.get(name):
            band = np.searchsorted(list(strengths), thickness)
            found = np.where(grade == name, np.array([*strengths.values(), np.nan])[band], found)
    return found
