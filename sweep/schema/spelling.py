"""Telling a misspelt parameter from a name of the user's own."""

import re
from collections.abc import Container
from difflib import get_close_matches

from platesweep.schema.own_names import LATER_PARAMETERS
from platesweep.schema.vocabulary import PARAMETERS, SINGLE_KEYS, in_use

_GREEK = str.maketrans({"σ": "sigma", "τ": "tau", "ψ": "psi", "ν": "nu"})
_OTHER_WORDS = {
    "a": "length",
    "b": "width",
    "t": "thickness thk tp",
    "fy": "fyk yield yieldstress yieldstrength",
    "steel": "grade steelgrade",
    "E": "modulus emodulus youngsmodulus",
    "nu": "poisson poissonsratio",
    "sigma_x": "sx sigx sigmaxx sigmaxed",
    "sigma_y": "sy sigy sigmayy sigmaz sigmazed",
    "psi_x": "psi",
    "tau": "shear tauxy txy taued",
    "n_stiffeners": "stiffeners nstiff",
}


def likely_parameter(name: str, present: Container[str] = (), *, first: bool = False) -> str | None:
    """The parameter that `name` was probably meant to be, leaving aside those `present`.

    `first` keeps to those of the first release, so that no name that it accepted is refused now.
    """
    letters = re.sub(r"[\W_]", "", name.casefold().translate(_GREEK))
    if single := re.fullmatch(r"s(?:tiff(?:ener)?)?0*(\d+)(\D.*)", letters):
        # By the key alone: the prefix would make any short name look close.
        keys = [key for key in SINGLE_KEYS if sorted(key) == sorted(single[2])]
        keys += get_close_matches(single[2], SINGLE_KEYS, n=1, cutoff=0.8)
        names = (f"s{single[1]}_{key}" for key in keys)
        return next((each for each in names if each in PARAMETERS and each not in present), None)
    names = (p.name for p in in_use() if not (first and p.name in LATER_PARAMETERS))
    absent = {key.casefold().replace("_", ""): key for key in names if key not in present}
    for spelling, key in absent.items():
        if sorted(letters) == sorted(spelling) or letters in _OTHER_WORDS.get(key, "").split():
            return key
    close = get_close_matches(letters, absent, n=1, cutoff=0.8)
    return absent[close[0]] if close else None
