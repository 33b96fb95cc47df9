"""Every parameter, defined once. Validation, the store's attributes and the reference page come from here."""

import math
import re
import unicodedata
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from platesweep.errors import InputError, hint
from platesweep.kernels.arrays import Flags
from platesweep.kernels.panel.quantities import IMPERFECTION_SHAPES, MAX_STIFFENERS
from platesweep.schema import profiles, steel

_SUPPORTED_BY = {"long_edges": "edge_y0 and edge_yb", "short_edges": "edge_x0 and edge_xa"}


@dataclass(frozen=True)
class _Parameter:
    name: str
    long_name: str
    _: KW_ONLY
    note: str = ""
    when_blank: str = ""  # what no value means, if the default is not one value
    needs: str = ""  # the parameter without which this one has no effect
    rare: bool = False  # a store leaves its default out


@dataclass(frozen=True)
class Number(_Parameter):
    """A numeric parameter. NaN is a blank."""

    unit: str
    default: float = math.nan
    _: KW_ONLY
    low: float = -math.inf
    high: float = math.inf
    positive: bool = False
    whole: bool = False

    @property
    def required(self) -> bool:
        return math.isnan(self.default) and not self.when_blank

    @property
    def allowed(self) -> str:
        unit = "" if self.unit == "1" else f" {self.unit}"
        if math.isfinite(self.high):
            return f"{'a whole number ' * self.whole}from {self.low:.10g} to {self.high:.10g}{unit}"
        if math.isfinite(self.low):
            return f"{'a whole number, ' * self.whole}{self.low:g}{unit} or more"
        return f"above 0{unit}" if self.positive else "a finite number"

    def accepts(self, values: NDArray[Any]) -> Flags:
        good = np.isfinite(values) & (values >= self.low) & (values <= self.high)
        if self.positive:
            good = good & (values > 0)
        if self.whole:
            good = good & (values == np.round(values))
        return np.asarray(good | (np.isnan(values) & bool(self.when_blank)))

    def complaint(self, value: float) -> str:
        """Why a value that is not accepted is wrong."""
        if math.isnan(value):
            return f"{self.name} has no value"
        text = f"{self.name} must be {self.allowed}, not {value:g}"
        if self.unit == "MPa" and math.isfinite(self.high):
            for unit, size in (("GPa", 1e3), ("Pa", 1e-6), ("kPa", 1e-3)):
                if self.low <= value * size <= self.high:
                    return f"{text}; if that is in {unit}, write {value * size:g}"
        return text


@dataclass(frozen=True)
class Word(_Parameter):
    """A parameter that is one of a few words. The empty string is a blank."""

    choices: tuple[str, ...]
    default: str = ""
    _: KW_ONLY
    spell: Callable[[str], str | None] | None = None  # reads the trade's other words and names
    examples: tuple[str, ...] = ()  # of those names
    label: bool = False  # any other text is kept as it is

    unit = "1"
    required = False

    def read(self, text: str) -> str:
        """The choice that `text` spells, in any letter case; the default for a blank."""
        word = unicodedata.normalize("NFKC", text).strip()
        spelling = re.sub(r"[\s_-]", "", word).casefold()
        if not spelling:
            return self.default
        for choice in self.choices:
            if choice.replace("-", "").casefold() == spelling:
                return choice
        if name := (self.spell and self.spell(word)) or (self.label and word):
            return name
        # A near miss among numbered words is another grade or mode, not a slip of the finger.
        numbered = any(character.isdigit() for character in text) or not self.choices
        listed = f"choose from {', '.join((*self.choices, *self.examples))}" + " and their like" * bool(
            self.examples
        )
        advice = listed if numbered or not (likely := hint(text, self.choices)).endswith("?") else likely
        if self.name in _SUPPORTED_BY and spelling in ("hinged", "clamped"):
            advice += f". That is in the plate's plane; the supports are {_SUPPORTED_BY[self.name]}"
        if self.name.endswith("steel"):
            advice += f", or give {self.name.removesuffix('steel')}fy beside it"
        raise InputError(f"{self.name} cannot be {text!r}; {advice}")

    def within(self, names: Container[str]) -> Self:
        """As a study that gives these names takes it: only beside its `fy` can a steel be a mere label."""
        return (
            replace(self, label=False)
            if self.label and self.name.replace("steel", "fy") not in names
            else self
        )


def _also(**others: str) -> Callable[[str], str | None]:
    """A `Word.spell` for the other words that each choice goes by."""
    choices = {word: choice for choice, words in others.items() for word in words.split()}
    return lambda text: choices.get(text.casefold().rstrip("."))


Parameter = Number | Word

EDGES = {"x0": "x = 0", "xa": "x = a", "y0": "y = 0", "yb": "y = b"}
BUCKLING_CURVES = {"a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}  # α of DIN 18800-2, table 4
CROSS = "cross_"
SINGLES = tuple(f"s{number + 1}_" for number in range(MAX_STIFFENERS))
PLACES = ("y", "x", "x0", "y0", "x1", "y1")  # of a single stiffener
_STIFFENED = "n_stiffeners"
_YIELD_STRESS = Number("fy", "yield stress", "MPa", low=10, high=10_000, when_blank="from `steel`")
_STEEL = Word(
    "steel",
    "steel grade",
    (),
    spell=steel.grade_name,
    examples=steel.EXAMPLES,
    label=True,
    when_blank="give `fy`",
)

_SECTION: tuple[Parameter, ...] = (
    Word(
        "profile",
        "stiffener profile",
        profiles.KINDS,
        spell=profiles.profile_name,
        examples=profiles.EXAMPLES,
        note="a flat or a bulb takes no flange, whatever `bf` is",
        when_blank="`tee` if `bf` > 0, else `flat`",
    ),
    Number("hw", "clear web height", "mm", 0, low=0, note="of a bulb flat, its whole height"),
    Number("tw", "web thickness", "mm", 0, low=0),
    Number("bf", "flange width", "mm", 0, low=0),
    Number("tf", "flange thickness", "mm", 0, low=0, needs="bf"),
    Number("opening", "width of a trapezoid at the plate", "mm", 0, low=0, rare=True),
    Number("sides", "number of stiffened faces", "1", 1, low=1, high=2, whole=True),
    Word(
        "ends",
        "stiffener ends",
        ("continuous", "sniped"),
        "continuous",
        spell=_also(continuous="c cont", sniped="s snipe"),
        note="a sniped stiffener is not loaded",
    ),
)
_OWN_STEEL: tuple[Parameter, ...] = (
    replace(_YIELD_STRESS, when_blank="the plate's"),
    replace(_STEEL, when_blank="the plate's"),
)
_SINGLE: tuple[Parameter, ...] = (
    Number("y", "position across the panel", "mm", low=0, note="it then runs along x", when_blank="none"),
    Number("x", "position along the panel", "mm", low=0, note="it then runs along y", when_blank="none"),
    Number("x0", "x at the start", "mm", low=0, when_blank="0, with `y`"),
    Number("y0", "y at the start", "mm", low=0, when_blank="0, with `x`"),
    Number("x1", "x at the end", "mm", low=0, when_blank="a, with `y`"),
    Number("y1", "y at the end", "mm", low=0, when_blank="b, with `x`"),
    *_SECTION,
    *_OWN_STEEL,
    Number("spring", "line spring against deflection", "N/mm2", low=0, when_blank="none"),
)


def _prefixed(prefix: str, owner: str, keys: Iterable[Parameter], needs: str = "") -> Iterator[Parameter]:
    for key in keys:
        yield replace(
            key,
            name=prefix + key.name,
            long_name=f"{key.long_name}{owner}",
            needs=prefix + key.needs if key.needs else needs,
            rare=key.rare or prefix in SINGLES or prefix + key.name == "cross_ends",
        )


def _edge(edge: str, line: str) -> Iterator[Parameter]:
    yield Word(f"edge_{edge}", f"support at {line}", ("hinged", "clamped", "free"), "hinged", rare=True)
    yield Number(f"spring_{edge}", f"rotational spring at {line}", "N mm/mm/rad", 0, low=0, rare=True)
    part = f"the support or spring at {line}"
    yield Number(f"edge_{edge}_from", f"start of {part}", "mm", 0, low=0, rare=True)
    yield Number(f"edge_{edge}_to", f"end of {part}", "mm", positive=True, when_blank="the edge's end")


def _amplitude(part: str, long_name: str, unit: str) -> Number:
    return Number(
        f"imperfection_{part}",
        long_name,
        unit,
        low=0,
        note="with `annex-c`",
        when_blank="EN 1993-1-5, table C.2",
    )


_OF_ANY_PANEL: tuple[Parameter, ...] = (
    Number("a", "length", "mm", positive=True, note="along x"),
    Number("b", "width", "mm", positive=True, note="of the whole panel, across all stiffeners"),
    Number("t", "plate thickness", "mm", positive=True),
    Number(
        "corrosion",
        "corrosion allowance",
        "mm",
        0,
        low=0,
        note="taken off every thickness, after `steel` has given `fy`",
        rare=True,
    ),
    _YIELD_STRESS,
    replace(_STEEL, note="gives `fy` for the thickest part; beside `fy` it is a label"),
    Number("E", "Young's modulus", "MPa", 210_000, low=30_000, high=1_000_000),
    Number("nu", "Poisson's ratio", "1", 0.3, low=0, high=0.49),
    Number("hardening", "tangent modulus after yield", "MPa", 0, low=0, rare=True),
    Number("residual_ratio", "welding compression in the plate over fy", "1", 0, low=0, high=0.9, rare=True),
    Number(
        "sigma_x",
        "longitudinal stress at y = 0",
        "MPa",
        0,
        low=-100_000,
        high=100_000,
        note="acts on the plate and on continuous stiffeners",
    ),
    Number("psi_x", "longitudinal stress at y = b over that at y = 0", "1", 1, needs="sigma_x"),
    Number(
        "section_force",
        "axial force N on the gross section",
        "N",
        0,
        note="in place of `sigma_x` and `psi_x`",
        rare=True,
    ),
    Number(
        "section_moment",
        "in-plane moment M on the gross section",
        "N mm",
        0,
        note="positive compresses y = 0",
        rare=True,
    ),
    Number(
        "sigma_y",
        "transverse stress at x = 0",
        "MPa",
        0,
        low=-100_000,
        high=100_000,
        note="acts on the plate",
    ),
    Number("psi_y", "transverse stress at x = a over that at x = 0", "1", 1, needs="sigma_y", rare=True),
    Number("tau", "shear stress", "MPa", 0, low=-100_000, high=100_000),
    Number("shear_force", "shear force V on the plate", "N", 0, note="in place of `tau`", rare=True),
    Number("pressure", "lateral pressure", "MPa", 0, note="held; positive on the plate side", rare=True),
    Word(
        "long_edges",
        "in-plane condition at y = 0 and y = b",
        ("free", "straight"),
        "free",
        note="free to pull in, or held straight by neighbouring panels",
    ),
    Word("short_edges", "in-plane condition at x = 0 and x = a", ("straight", "free"), "straight", rare=True),
    Word(
        "spans",
        "continuity along x",
        ("single", "continuous"),
        "single",
        note="plate and stiffeners may run on over rigid frames at x = 0 and x = a",
        rare=True,
    ),
    Word(
        "bays",
        "continuity along y",
        ("single", "continuous", "wide"),
        "single",
        note="the plate may run on over rigid girders at y = 0 and y = b, or have no girder near",
        rare=True,
    ),
    Number(
        "n_stiffeners",
        "number of longitudinal stiffeners",
        "1",
        0,
        low=0,
        high=MAX_STIFFENERS,
        whole=True,
        note="equally spaced",
    ),
    Number(
        "spacing",
        "distance between stiffeners, centre to centre",
        "mm",
        positive=True,
        note="gives `b`",
        when_blank="b / (n_stiffeners + 1)",
    ),
    Number(
        "stiffener_y",
        "position of a single stiffener",
        "mm",
        positive=True,
        when_blank="b / 2",
        needs=_STIFFENED,
    ),
    *_prefixed("", "", _SECTION, _STIFFENED),
    Word(
        "imperfection_shape",
        "shape of the initial deflection",
        IMPERFECTION_SHAPES,
        "annex-c",
        note="the weakest EN 1993-1-5 Annex C combination; one buckling mode with its weaker sign; "
        "or the weakest of the first three modes",
    ),
    Number(
        "imperfection",
        "amplitude of a mode as imperfection",
        "mm",
        positive=True,
        note="its largest displacement in the section; not with `annex-c`",
        when_blank="local min(a, spacing) / 200, global min(a, b) / 400",
    ),
    Number("imperfection_scale", "factor on the default imperfection amplitudes", "1", 1, positive=True),
    _amplitude("plate", "amplitude of the plate's initial deflection", "mm"),
    _amplitude("bow", "amplitude of the stiffeners' initial bow", "mm"),
    _amplitude("twist", "amplitude of the stiffeners' initial twist", "rad"),
    Word(
        "discretisation",
        "how the panel is meshed",
        ("auto", "strips", "cells"),
        "auto",
        note="one that cannot take the panel flags it",
        rare=True,
    ),
    Number(
        "resolution",
        "resolution of the model",
        "1",
        1,
        low=1,
        high=2,
        whole=True,
        note="2 doubles the terms each way, as a check",
    ),
    *(parameter for edge, line in EDGES.items() for parameter in _edge(edge, line)),
    Number("cross_n", "number of transverse stiffeners", "1", 0, low=0, whole=True, note="equally spaced"),
    *_prefixed(CROSS, " of the transverse stiffeners", (*_SECTION, *_OWN_STEEL), "cross_n"),
    Number("patch_force", "patch load on a long edge", "N", 0, note="positive into the panel"),
    Number("patch_length", "length of stiff bearing of the patch load", "mm", 0, low=0, needs="patch_force"),
    Number("patch_x", "centre of the patch load", "mm", low=0, when_blank="a / 2", needs="patch_force"),
    Word("patch_edges", "edges that the patch load acts on", ("y0", "yb", "both"), "y0", needs="patch_force"),
    Number("girder_bf", "width of the girder's flanges", "mm", 0, low=0, note="along y = 0 and y = b"),
    Number("girder_tf", "thickness of the girder's flanges", "mm", 0, low=0, needs="girder_bf"),
    replace(
        _YIELD_STRESS,
        name="girder_fy",
        long_name="yield stress of the girder's flanges",
        when_blank="from `steel` at their thickness, else `fy`",
        needs="girder_bf",
    ),
    Word(
        "flanges",
        "whether the solver models the girder's flanges",
        ("ignored", "modelled"),
        "ignored",
        needs="girder_bf",
        rare=True,
    ),
    Number(
        "girder_span",
        "span of the girder",
        "mm",
        positive=True,
        note="Le of EN 1993-1-5, 3.2.1, for shear lag",
        when_blank="none",
    ),
    Number(
        "member_slenderness",
        "relative slenderness of the compression member that the panel is part of",
        "1",
        0,
        low=0,
    ),
    Word(
        "member_curve",
        "buckling curve of that member",
        tuple(BUCKLING_CURVES),
        "d",
        needs="member_slenderness",
    ),
)
_OF_SINGLES = {
    prefix: tuple(_prefixed(prefix, f" of stiffener {prefix[1:-1]}", _SINGLE)) for prefix in SINGLES
}
PARAMETERS = {each.name: each for group in (_OF_ANY_PANEL, *_OF_SINGLES.values()) for each in group}
SINGLE_KEYS = tuple(key.name for key in _SINGLE)
# Prefixes of parts that most panels lack, whose defaults a store leaves out.
SURROUNDINGS = (CROSS, "patch_", "girder_", "member_")


_SINGLE_OF = {each.name: prefix for prefix, group in _OF_SINGLES.items() for each in group}
# Shared by every set of columns, so that a default is known by its identity.
_DEFAULTS = {name: np.broadcast_to(parameter.default, ()) for name, parameter in PARAMETERS.items()}
_COMMON_DEFAULTS = {each.name: _DEFAULTS[each.name] for each in _OF_ANY_PANEL}


def singles_among(names: Iterable[object]) -> list[str]:
    """The prefixes of the single stiffeners that any of these names describes."""
    found = {_SINGLE_OF.get(str(name)) for name in names} - {None}
    return [prefix for prefix in SINGLES if prefix in found] if found else []


def in_use(names: Iterable[object] = ()) -> list[Parameter]:
    """All parameters, but of the single stiffeners only those that `names` speak of."""
    return [*_OF_ANY_PANEL, *(each for prefix in singles_among(names) for each in _OF_SINGLES[prefix])]


def defaults(names: Iterable[object] = ()) -> dict[str, NDArray[Any]]:
    singles = (each.name for prefix in singles_among(names) for each in _OF_SINGLES[prefix])
    return _COMMON_DEFAULTS | {name: _DEFAULTS[name] for name in singles}


def given_among(columns: Mapping[str, NDArray[Any]]) -> tuple[str, ...]:
    """The names whose values did not come from `defaults`."""
    return tuple(name for name, values in columns.items() if values is not _DEFAULTS.get(name))


def refuse_reserved(name: str) -> None:
    """A single stiffener that cannot exist must not pass as a name of the user's own."""
    found = re.fullmatch(rf"(s\d+_)({'|'.join(SINGLE_KEYS)})", name.casefold())
    if found and found[1] not in SINGLES:
        raise InputError(f"there is no {name}; single stiffeners are numbered s1 to s{len(SINGLES)}")
    if found and name not in PARAMETERS:
        raise InputError(f"write {found[0]} for {name}")
