"""Telling a misspelt parameter from a name of the user's own."""

import re
from collections.abc import Container
from difflib import get_close_matches

from platesweep.schema import aliases
from platesweep.schema.own_names import LATER_PARAMETERS
from platesweep.schema.vocabulary import PARAMETERS, SINGLE_KEYS, in_use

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

    `first` gives the first release's guess, good or not: it refused exactly the names that have one.
    """
    if not first and (meant := next(iter(aliases.loads_meant(name)), aliases.size_meant(name))):
        meant = aliases.SECOND_EDGES[meant][1] if meant in aliases.SECOND_EDGES else meant
        return None if meant in present else meant
    letters = re.sub(r"[\W_]", "", name.casefold().translate(aliases.GREEK))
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
    return absent[close[0]] if close and (first or aliases.resembles(name, absent[close[0]])) else None
