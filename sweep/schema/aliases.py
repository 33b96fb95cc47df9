"""What other programs and standards call our parameters, and what else looks like a load."""

import re
import unicodedata

from platesweep.schema import units

GREEK = str.maketrans({"σ": "sigma", "τ": "tau", "ψ": "psi", "ν": "nu"})
# A stress at the far edge, with the stress at the near one and the ratio that the two give.
SECOND_EDGES = {"sigma_x2": ("sigma_x", "psi_x"), "sigma_y2": ("sigma_y", "psi_y")}

# ANSYS, Abaqus, Nastran and Sesam write these, and have tension positive.
_OF_FINITE_ELEMENTS = {
    "sigma_x": "sx sxx s11 sigxx sigmx normalx xnormal",
    "sigma_y": "sy syy s22 sigyy sigmy normaly ynormal",
}
# Each as `_key` leaves it. PULS writes "Trans. stress 1", DNV "σ_x,Sd" and the Eurocode "σ_z,Ed".
_LOADS = {
    "sigma_x": "sigmax sigx sigmaxx sigma11 x xx axial longitudinal long sigmax1 sigx1 sx1 axial1",
    "sigma_y": "sigmay sigy sigmayy sigma22 y yy trans transverse sigmay1 sigy1 sy1 trans1 transverse1",
    "sigma_x2": "sigmax2 sigx2 sx2 axial2",
    "sigma_y2": "sigmay2 sigy2 sy2 trans2 transverse2",
    "tau": "tau tauxy txy sxy s12 tau12 sigxy sigmaxy sigma12 taumxy xy shear shearxy xyshear",
    "pressure": "p pd plat pres press pressure lateralpressure latpressure",
    "shear_force": "v shear shearforce",
    "psi_x": "psi psix",
}
_SIZES = {
    "a": "l length panellength lengthofpanel platelength lengthofplate span stiffenerspan framespacing",
    "b": "width breadth panelwidth widthofpanel platewidth widthofplate",
    "spacing": "s stiffenerspacing stiffspacing",
    "t": "thickness thick thk tp tpl platethickness platethick platethk",
    "corrosion": "tc tcorr corrosionaddition corrosionallowance corrosionmargin",
    "fy": "fyk reh sigma0 sigmaf sigmayield yield yieldplate plateyield yieldstrength",
    "steel": "grade steelgrade material materialgrade",
    "E": "modulus emodulus youngsmodulus elasticmodulus modulusofelasticity",
    "nu": "nu poisson poissonratio poissonsratio",
    "n_stiffeners": "stiffeners nstiff numberofstiffeners noofstiffeners numberofprimarystiffeners",
    "profile": "stiffener stiffenertype stifftype stiffenerprofile profiletype stiffenersection",
    "hw": "webheight stiffheight stiffenerheight",
    "tw": "webthickness webthick webthk",
    "bf": "flangewidth flangebreadth",
    "tf": "flangethickness flangethick flangethk",
    "ends": "stiffenerboundary stiffenerends",
}
_QUALIFIERS = frozenset({"stress", "design", "sd", "ed", "d", "membrane", "applied", "fixed"})

_LOAD_WORD = re.compile(
    r"(sig|tau|stress|shear|press|spannung|druck|schub)\w*|\w+(stress|pressure|load|force|moment|spannung)"
    r"|load(s|ing)?|forces?|moments?|axial|compress\w+|tension|bending|torque|mises|principal|major|minor|head|thrust"
    r"|[snmqf](x|y|z|xx|yy|zz|xy|xz|yz)\d?|t(xy|xz|yz)|[snm](11|22|33|12|13|23)|s[123]|seqv|[nmvfpq][es]d"
    r"|[kmg]pa|[km]nm?|ksi|psf|kips?"
)
_LOAD_SYMBOL = re.compile(r"(p|q)(_\w+)?|[NMVFPQ]_\w+")
# Strengths, and other people's results.
_NO_LOAD_WORD = re.compile(
    r"ref|reference|yield|strength|modulus|fy\w?|fu\w?|uts|allow\w*|permissible|capacity|resistance|critical"
    r"|cr|rd|usage|utili[sz]ation|r[em]"
)
_LABEL_WORD = re.compile(r"id|name|no|nr|number|case|combination|step|notes?|comments?|remarks?")
_OTHER_FORCES = re.compile(r"(kgf?|kp|tf|dan|lbs?|t|tons?|tonnes?) ?/ ?\w+[2²]|kgf|tf|dan", re.IGNORECASE)


def _words(title: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", unicodedata.normalize("NFKC", title))
    return re.findall(r"[^\W_]+", spaced.casefold().translate(GREEK).replace("'", "").replace("’", ""))


def _key(title: str) -> str:
    return "".join(word for word in _words(title) if word not in _QUALIFIERS)


def is_of_finite_elements(title: str) -> bool:
    return any(_key(title) in keys.split() for keys in _OF_FINITE_ELEMENTS.values())


def loads_meant(title: str) -> list[str]:
    """The loads that a title without its unit may stand for. Its unit has to settle which."""
    key, words = _key(title), _words(title)
    if key in ("x", "y", "xx", "yy", "xy", "long", "trans") and "stress" not in words:
        return []  # a coordinate
    key = "sigmay" if "".join(words) == "sigmazed" else re.sub(r"(?<=.)[es]d$", "", key)
    tables = (_OF_FINITE_ELEMENTS, _LOADS)
    return [name for table in tables for name, keys in table.items() if key in keys.split()]


def size_meant(title: str) -> str | None:
    """The parameter, other than a load, that a title without its unit stands for."""
    key = _key(title)
    return next((name for name, keys in _SIZES.items() if key in keys.split()), None)


def looks_like_load(title: str, unit: str) -> bool:
    words, kind = _words(title), units.dimension(unit)
    if words[:1] == ["table"] or size_meant(title) or any(map(_NO_LOAD_WORD.fullmatch, words)):
        return False
    if any(map(_LABEL_WORD.fullmatch, words)):  # 'Load case' is a label, but 'Shear, case 2' is a load
        words = [word for word in words if word != "load"]
    if (kind and kind.force) or _OTHER_FORCES.fullmatch(unit) or any(map(_LOAD_WORD.fullmatch, words)):
        return True
    return not (kind and kind.length) and bool(_LOAD_SYMBOL.fullmatch(title))


def resembles(title: str, name: str) -> bool:
    """Whether a near miss can be a slip. Another index, as in sigma_0 or sigma_z, is none."""
    if meant := [*loads_meant(title), *filter(None, [size_meant(title)])]:
        return name in meant
    letters, (stem, _, index) = "".join(_words(title)), name.casefold().rpartition("_")
    return not (len(index) == 1 and letters[:-1] == stem.replace("_", "") and letters[-1] != index)
