"""Units that a header or a value may carry, and their factors to N, mm and MPa.

A unit is read as a product of forces, lengths and angles, so a parameter needs only its own unit declared.
"""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from platesweep.errors import InputError


class Dimension(NamedTuple):
    force: int = 0
    length: int = 0
    angle: int = 0


FORCE, MOMENT = Dimension(force=1), Dimension(force=1, length=1)
_LENGTH, _STRESS, _ANGLE = Dimension(length=1), Dimension(force=1, length=-2), Dimension(angle=1)
_POUND, _INCH, _FOOT = 4.4482216152605, 25.4, 304.8
_SIZES = {
    _LENGTH: {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": _INCH, "ft": _FOOT},
    FORCE: {"N": 1.0, "kN": 1e3, "MN": 1e6, "lbf": _POUND, "kip": 1e3 * _POUND},
    _STRESS: {
        **{"MPa": 1.0, "GPa": 1e3, "kPa": 1e-3, "Pa": 1e-6, "bar": 0.1},
        **{"psi": _POUND / _INCH**2, "ksi": 1e3 * _POUND / _INCH**2, "psf": _POUND / _FOOT**2},
    },
    _ANGLE: {"rad": 1.0, "deg": math.pi / 180},
}
_SYMBOLS = {name.casefold(): (kind, size) for kind, sizes in _SIZES.items() for name, size in sizes.items()}
_SYMBOLS |= {
    (force + length).casefold(): (MOMENT, newtons * millimetres)
    for force, newtons in _SIZES[FORCE].items()
    for length, millimetres in _SIZES[_LENGTH].items()
}
_SYMBOLS |= {
    word: _SYMBOLS[s] for word, s in {"inch": "in", "inches": "in", "kips": "kip", "°": "deg"}.items()
}
_SYMBOLS |= {
    prefix + word: _SYMBOLS[symbol]
    for prefix, symbol in {"": "m", "centi": "cm", "milli": "mm"}.items()
    for word in ("metre", "metres", "meter", "meters")
}
_EXAMPLES = {
    **{kind: ", ".join(sizes) for kind, sizes in _SIZES.items()},
    _STRESS: f"{', '.join(_SIZES[_STRESS])}, or a force on an area such as kN/cm2",
    MOMENT: "a force times a length, such as N mm or kNm",
    Dimension(force=1, angle=-1): "a moment per length and angle, such as N mm/mm/rad or kNm/m/rad",
}
_LONGEST = 40  # characters; anything longer is a remark


@lru_cache(maxsize=1024)
def _parse(unit: str) -> tuple[Dimension, float] | None:
    """What a unit measures, and its size. All that follows a slash divides, as in kNm/m·rad."""
    text = unicodedata.normalize("NFKC", unit).strip()
    if text in ("1", "-", "–", "—"):
        return Dimension(), 1.0
    # Letter case is ignored, which must not turn milli into mega.
    if len(text) > _LONGEST or re.search(r"\bm(N|Pa)", text):
        return None
    text = re.sub(r"\s*(\^|\*\*)\s*(?=\d)|\s+(?=\d)", "", text.casefold())
    powers, size = [0, 0, 0], 1.0
    for place, part in enumerate(text.split("/")):
        for term in re.split(r"[\s·⋅∙*.×()-]+", part.strip(" ()")):
            found = re.fullmatch(r"(\D+)([2-4]?)", term)
            if not found or found[1] not in _SYMBOLS:
                return None
            kind, own_size = _SYMBOLS[found[1]]
            if kind == MOMENT and found[2]:  # in kNm2 only the length is squared; write kN m2
                return None
            power = int(found[2] or 1) * (-1 if place else 1)
            powers = [total + power * own for total, own in zip(powers, kind, strict=True)]
            size *= own_size**power
    return Dimension(*powers), size


def dimension(unit: str) -> Dimension | None:
    parsed = _parse(unit)
    return parsed[0] if parsed else None


def is_unit(text: str) -> bool:
    return _parse(text) is not None


def same(unit: str, other: str) -> bool:
    return unit == other or (is_unit(unit) and _parse(unit) == _parse(other))


def own_unit(unit: str) -> str:
    """The unit in which we keep quantities given in `unit`."""
    kind = dimension(unit)
    if kind is None or kind.angle or kind.force < 0:
        raise InputError(f"{unit!r} cannot be converted to N and mm; leave the unit out")
    if kind == _STRESS:
        return "MPa"
    terms = [(name, power) for name, power in (("N", kind.force), ("mm", kind.length)) if power]
    spelt = [(name + (str(abs(power)) if abs(power) > 1 else ""), power) for name, power in terms]
    above = " ".join(name for name, power in spelt if power > 0) or "1"
    return "/".join([above, *(name for name, power in spelt if power < 0)])


def factor(unit: str, wanted: str) -> float:
    """What a number given in `unit` is multiplied by to be in `wanted`. No unit means `wanted`."""
    if unit.strip() in ("", "-", "–", "—", wanted):
        return 1.0
    given, own = _parse(unit), _parse(wanted)
    # A spring's "per radian" is often left out, as in kNm/m.
    if given and own and given[0] in (own[0], own[0]._replace(angle=max(own[0].angle, 0))):
        return given[1] / own[1] if not math.isclose(given[1], own[1]) else 1.0
    allowed = "it has no unit" if wanted == "1" else f"use {_EXAMPLES.get(own[0], wanted) if own else wanted}"
    raise InputError(f"{unit!r} is not a unit of this quantity; {allowed}")


def converts(unit: str, wanted: str) -> bool:
    try:
        return bool(factor(unit, wanted))
    except InputError:
        return False


def split_header(header: str) -> tuple[str, str]:
    """'a [m]' and 'a (m)' give ('a', 'm')."""
    match = re.fullmatch(r"([^\[]+)\[([^\[\]]*)\]|([^(]+)\((.*)\)", header, re.DOTALL)
    if not match:
        return header, ""
    name, unit = match.group(1, 2) if match[1] else match.group(3, 4)
    return name.strip(), unit.strip()
