"""The kinds of stiffener profile, and the names that give a profile with its sizes."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from platesweep.kernels.arrays import Floats

KINDS = ("flat", "tee", "angle", "bulb", "trapezoid", "channel")
FLAT, TEE, ANGLE, BULB, TRAPEZOID, CHANNEL = range(len(KINDS))
UNSTATED = -1
SIZES = ("hw", "tw", "bf", "tf")
LOWEST_BULB = 60  # mm; the equivalent angle is a fit to rolled sizes, and has no flange at all at 18 mm
EXAMPLES = ("FB150x12", "T400x12/150x20", "L150x90x9", "HP200x11")

_TRADE_WORDS = {
    FLAT: "flat flatbar fb f fl",
    TEE: "tee teebar t tbar tprofile tsection",
    ANGLE: "angle anglebar l lbar lprofile lsection lbulb ea ua ia",
    BULB: "bulb bulbflat bulbbar bulbplate hp hpbulb bp bf hollandprofile",
    TRAPEZOID: "trapezoid trapezoidal trough",
    CHANNEL: "channel",
}
_KIND_OF = {word: kind for kind, words in _TRADE_WORDS.items() for word in words.split()}
_SYMBOLS = {FLAT: "FB", TEE: "T", ANGLE: "L", BULB: "HP"}
_SIZE = r"\d{1,4}(?:\.\d{1,3})?"


class Entry(NamedTuple):
    """The parameters that a name stands for."""

    kind: int
    hw: float = 0.0
    tw: float = 0.0
    bf: float = 0.0
    tf: float = 0.0


def _entry_of(kind: int, form: str, sizes: list[float]) -> Entry | None:
    """`form` is what stands between the sizes."""
    if form == "x" and kind in (FLAT, BULB):
        return Entry(kind, max(sizes), min(sizes))
    if form == "x/x" and kind in (TEE, ANGLE):  # built up from a web and a flange
        return Entry(kind, *sizes)
    if form in ("xx", "xx/", "xxx") and kind == ANGLE:  # rolled: the legs, then one or two thicknesses
        return Entry(kind, sizes[0] - sizes[-1], sizes[2], sizes[1], sizes[-1])
    return None


@lru_cache(maxsize=4096)
def _read(text: str) -> tuple[str, Entry] | None:
    word = re.sub(r"[\s_-]", "", text.casefold()).translate(str.maketrans("×*,+", "xx./"))
    if word in _KIND_OF:
        return KINDS[_KIND_OF[word]], Entry(_KIND_OF[word])
    found = re.fullmatch(rf"([a-z]*)({_SIZE}(?:[x/]{_SIZE})+)(?:mm)?\(?([a-z]*)\)?", word)
    if not found or (kind := _KIND_OF.get(found[1] + found[3])) is None:
        return None
    sizes = [float(size) for size in re.findall(_SIZE, found[2])]
    entry = _entry_of(kind, re.sub(_SIZE, "", found[2]), sizes)
    if entry is None or min(entry.hw, *sizes) <= 0 or entry.tw >= entry.hw or entry.tf > entry.bf:
        return None
    return _SYMBOLS[kind] + re.sub(_SIZE, lambda size: f"{float(size[0]):.7g}", found[2]), entry


def profile_name(text: str) -> str | None:
    """Our spelling: 'hp 200 × 11,5' is 'HP200x11.5', and 'T-bar' is 'tee'."""
    found = _read(text)
    return found[0] if found else None


def look_up(profile: NDArray[Any], field: str) -> Floats:
    """A field of `Entry` for each word. The sizes are 0 unless the word gives them."""

    def value(word: str) -> float:
        found = _read(word)
        return float(getattr(found[1] if found else Entry(UNSTATED), field))

    if profile.size == 1:
        return np.full(profile.shape, value(profile.item()))
    words, places = np.unique(profile, return_inverse=True)
    return np.array([value(word) for word in words.tolist()])[places].reshape(profile.shape)


def equivalent_angle(height: Floats, thickness: Floats) -> tuple[Floats, Floats, Floats]:
    """hw, bf and tf of the angle that stands for a bulb flat: IACS CSR, Pt 1, Ch 3, Sec 7, [1.4.1]."""
    tf = height / 9.2 - 2
    widening = np.where(height <= 120, 1.1 + (120 - height) ** 2 / 3000, 1.0)
    return height - tf, widening * (thickness + height / 6.7 - 2), tf
