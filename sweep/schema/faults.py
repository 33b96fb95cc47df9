"""What keeps a case from being solved, and the flags that say so."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from platesweep.kernels.panel.quantities import MAX_STIFFENERS
from platesweep.schema import fitting, profiles
from platesweep.schema.layout import Columns, Layout, Single, Stiffeners, any_of
from platesweep.schema.steel import is_grade
from platesweep.schema.stresses import has_section_loads, section_stresses, shear_stress
from platesweep.schema.vocabulary import (
    CROSS,
    EDGES,
    PARAMETERS,
    SINGLE_KEYS,
    SINGLES,
    Number,
    given_among,
    in_use,
)

_LOADS = ("sigma_x", "sigma_y", "tau", "patch_force", "pressure")
# Only older stores have these reasons, but scripts look each up by its name.
_RETIRED = {
    f"{prefix}fy_contradicts_steel": "fy differed from the value that steel gives; run the study again"
    for prefix in ("", CROSS, "single_")
} | {"pressure_alone": "pressure alone had no factor; run the study again"}


class Status(IntEnum):
    """The store's `status`. The numbers are part of its format."""

    OK = 0
    PENDING = 1
    SKIPPED = 2
    INVALID = 3
    NOT_CONVERGED = 4
    OUT_OF_SCOPE = 5
    MECHANISM = 6
    FAILS_UNLOADED = 7


# Panels that can be drawn and checked, whatever the solver made of them.
REAL_PANELS = (Status.OK, Status.NOT_CONVERGED, Status.OUT_OF_SCOPE, Status.MECHANISM, Status.FAILS_UNLOADED)


@dataclass(frozen=True)
class Fault:
    name: str
    explanation: str
    applies: Callable[[Layout], Any]
    status: Status = Status.INVALID
    detail: Callable[[Layout], str] | None = None  # for one case, if more can be said of it
    about: tuple[str, ...] = ("",)  # it cannot apply unless a parameter whose name begins so is given

    def explain(self, case: Columns) -> str:
        with np.errstate(all="ignore"):
            return self.detail(Layout(case)) if self.detail else self.explanation


def _out_of_range(number: Number) -> Fault:
    return Fault(
        f"bad_{number.name}",
        f"{number.name} must be {number.allowed}",
        lambda c: ~number.accepts(c[number.name]),
        detail=lambda c: number.complaint(float(c[number.name])),
        about=("" if number.required else number.name,),
    )


def _of_singles(name: str, text: str, applies: Callable[[Layout, Single], Any]) -> Fault:
    """One reason serves them all. {s} in `text` is a single stiffener's name."""
    return Fault(
        name,
        text.format(s="sN"),
        lambda c: any_of(applies(c, single) for single in c.singles),
        detail=lambda c: next(text.format(s=s.prefix[:-1]) for s in c.singles if applies(c, s)),
        about=SINGLES,
    )


def _single_out_of_range(key: str, number: Number) -> Fault:
    text = f"{{s}}_{key} must be {number.allowed}"
    return _of_singles(f"bad_single_{key}", text, lambda c, single: ~number.accepts(single[key]))


def _contradicts_catalogue(s: Stiffeners) -> Any:
    return s.present & any_of((s[key] != 0) & (s[key] != size) for key, size in s.sizes.items())


def _no_closed_section(s: Stiffeners) -> Any:
    return s.closed & (np.minimum(s.walls.bf, s.walls.opening) <= s.gross_walls.tw)


# Name, explanation and test; {p} is the prefix.
_OF_SECTIONS: tuple[tuple[str, str, Callable[[Stiffeners], Any]], ...] = (
    (
        "{p}size_contradicts_profile",
        "the name in {p}profile has other sizes than those given; leave them out",
        _contradicts_catalogue,
    ),
    (
        "no_{p}web",
        "stiffeners need {p}hw and {p}tw above 0",
        lambda s: s.present & ((s.sizes["hw"] == 0) | (s.sizes["tw"] == 0)),
    ),
    (
        "no_{p}flange",
        "a tee needs {p}tf above 0 and {p}bf of at least {p}tw",
        lambda s: s.of_kind(profiles.TEE) & ((s.gross_walls.tf == 0) | (s.walls.bf < s.gross_walls.tw)),
    ),
    (
        "no_{p}leg",
        "an angle needs {p}tf above 0 and {p}bf above {p}tw",
        lambda s: s.of_kind(profiles.ANGLE) & ((s.gross_walls.tf == 0) | (s.walls.bf <= s.gross_walls.tw)),
    ),
    (
        "{p}bulb_too_low",
        f"a bulb flat needs {{p}}hw of at least {profiles.LOWEST_BULB} mm",
        lambda s: s.of_kind(profiles.BULB) & (s.sizes["hw"] < profiles.LOWEST_BULB),
    ),
    (
        "no_{p}closed_section",
        "a trapezoid needs {p}bf and {p}opening above {p}tw, and a channel {p}bf above twice {p}tw",
        _no_closed_section,
    ),
)
_OF_OWN_STEEL: tuple[tuple[str, str, Callable[[Stiffeners], Any]], ...] = (
    (
        "unknown_{p}steel",
        "{p}steel is not a grade that is tabulated; give {p}fy beside it",
        lambda s: s.own_steel.any() and s.present & np.isnan(s.fy) & ~is_grade(s["steel"]),
    ),
    (
        "{p}too_thick_for_grade",
        "{p}steel is not tabulated for so thick a part; give {p}fy instead",
        lambda s: s.own_steel.any() and s.present & np.isnan(s.fy),
    ),
)


def _section_faults(name: str, text: str, applies: Callable[[Stiffeners], Any]) -> tuple[Fault, Fault, Fault]:
    """For the equal longitudinal stiffeners, the transverse ones and the single ones."""
    return (
        Fault(name.format(p=""), text.format(p=""), lambda c: applies(c.along), about=("n_stiffeners",)),
        Fault(name.format(p=CROSS), text.format(p=CROSS), lambda c: applies(c.across), about=("cross_n",)),
        _of_singles(name.format(p="single_"), text.format(p="{s}_"), lambda c, single: applies(single)),
    )


def _misplaced(c: Layout, s: Single) -> Any:
    y, x, x0, y0, x1, y1 = s.stated.values()
    one_way = (y & ~(x | y0 | y1)) | (x & ~(y | x0 | x1)) | (~x & ~y & x0 & y0 & x1 & y1)
    return s.acts & ~one_way


def _spring_on_support(c: Layout, s: Single) -> Any:
    x0, y0, _, _ = s.line
    lines = (x0 == 0, x0 == c["a"], y0 == 0, y0 == c["b"])
    return s.acts & any_of(
        on_line & (s.transverse if edge.startswith("x") else s.longitudinal) & (c[f"edge_{edge}"] != "free")
        for edge, on_line in zip(EDGES, lines, strict=True)
    )


def _name_overlapping(c: Layout) -> str:
    one, other = next(pair for pair, overlap in fitting.overlapping_pairs(c).items() if overlap)
    return f"the stiffeners {one[:-1]} and {other[:-1]} overlap"


def _single_faults() -> Iterator[Fault]:
    yield _of_singles(
        "empty_single",
        "{s} has a position, but neither a section nor {s}_spring",
        lambda c, s: any_of(s.stated.values()) & ~s.present & np.isnan(s["spring"]),
    )
    yield _of_singles(
        "single_misplaced",
        "place {s} by {s}_y (with {s}_x0 or {s}_x1 for part of the length), "
        "by {s}_x (with {s}_y0 or {s}_y1), or by all of {s}_x0, {s}_y0, {s}_x1 and {s}_y1",
        _misplaced,
    )
    yield _of_singles(
        "single_has_no_length", "{s} ends where it starts", lambda c, s: s.acts & (s.length == 0)
    )
    yield _of_singles(
        "single_off_the_panel", "{s} reaches past the plate's edge", lambda c, s: fitting.off_the_panel(s)
    )
    yield _of_singles(
        "spring_on_a_support", "{s}_spring lies on an edge that cannot deflect", _spring_on_support
    )
    yield _of_singles(
        "single_overlaps_others", "{s} overlaps one of the equally spaced stiffeners", fitting.overlaps_row
    )
    yield Fault(
        "singles_overlap",
        "two single stiffeners overlap",
        lambda c: any_of(fitting.overlapping_pairs(c).values()),
        detail=_name_overlapping,
        about=SINGLES,
    )


def _edge_faults(edge: str) -> Iterator[Fault]:
    name, length = f"edge_{edge}", "b" if edge.startswith("x") else "a"
    yield Fault(
        f"spring_{edge}_not_hinged",
        f"spring_{edge} acts on a hinged edge, and {name} is not hinged",
        lambda c: (c[f"spring_{edge}"] > 0) & (c[name] != "hinged"),
        about=(f"spring_{edge}",),
    )
    yield Fault(
        f"{name}_part_off_the_edge",
        f"{name}_from must be below {name}_to, and that at most {length}",
        lambda c: (
            ~c.hinged(edge)
            & ((c[f"{name}_from"] >= np.fmin(c[f"{name}_to"], c[length])) | (c[f"{name}_to"] > c[length]))
        ),
        about=(name, f"spring_{edge}"),
    )


def _contradicts_section_loads(c: Layout) -> Any:
    if not np.any(loaded := has_section_loads(c)):
        return False
    stress, ratio = section_stresses(c)
    return loaded & ~(np.isclose(c["sigma_x"], stress, 1e-9, 0) & np.isclose(c["psi_x"], ratio, 1e-9))


def _corroded_through(c: Layout) -> Any:
    walls = (size for each in c.stiffeners for size in (each.gross_walls.tw, each.gross_walls.tf))
    flange = np.where(c["girder_bf"] > 0, c["girder_tf"], 0.0)
    return any_of((size > 0) & (size <= c["corrosion"]) for size in (c["t"], flange, *walls))


def _wide_faults() -> Iterator[tuple[str, str, Callable[[Layout], Any]]]:
    """Early, since such a case also lacks the `b` that would follow."""
    yield "wide_without_spacing", "bays = wide needs spacing", lambda c: np.isnan(c["spacing"])
    yield (
        "wide_with_other_stiffeners",
        "bays = wide repeats one stiffener; it takes no n_stiffeners, and no single or transverse stiffeners",
        lambda c: any_of([c["n_stiffeners"] != 1, c.across.present, *(s.acts for s in c.singles)]),
    )
    yield (
        "wide_not_uniform",
        "bays = wide has no width, so it takes uniform stresses, and no force or moment in their place",
        lambda c: any_of(
            [
                (c["sigma_x"] != 0) & (c["psi_x"] != 1),
                (c["sigma_y"] != 0) & (c["psi_y"] != 1),
                has_section_loads(c),
                c["shear_force"] != 0,
                c["patch_force"] != 0,
            ]
        ),
    )


def _of_wide(name: str, text: str, applies: Callable[[Layout], Any]) -> Fault:
    return Fault(name, text, lambda c: c.wide & applies(c), about=("bays",))


def _continuity_faults() -> Iterator[Fault]:
    yield Fault(
        "supports_of_continuous_spans",
        "continuous spans run on over the frames; leave short_edges and the supports at x = 0 and x = a out",
        lambda c: (
            (c["spans"] != "single") & ~(c.hinged("x0") & c.hinged("xa") & (c["short_edges"] == "straight"))
        ),
        about=("spans",),
    )
    yield Fault(
        "supports_of_continuous_bays",
        "the plate runs on unless bays is single; leave the supports at y = 0 and y = b out",
        lambda c: (c["bays"] != "single") & ~(c.hinged("y0") & c.hinged("yb")),
        about=("bays",),
    )
    yield Fault(
        "flanges_of_continuous_bays",
        "a girder's flanges end the plate, so flanges = modelled needs bays = single",
        lambda c: c.flanges_modelled & (c["bays"] != "single"),
        about=("bays",),
    )


def _unmodelled() -> Iterator[tuple[str, str, str, Callable[[Layout], Any]]]:
    """Real panels that the solver cannot represent, each after the parameter that it is about."""
    yield (
        "patch_force",
        "point_load",
        "the solver needs patch_length above 0, or flanges = modelled",
        lambda c: (c["patch_force"] != 0) & (c["patch_length"] == 0) & ~c.flanges_modelled,
    )
    yield (
        "patch_force",
        "patch_on_continuous_bay",
        "a patch load acts on the plate's edge, so the solver needs bays = single",
        lambda c: (c["patch_force"] != 0) & (c["bays"] != "single"),
    )
    yield (
        "patch_force",
        "patch_on_straight_edge",
        "an edge that is held straight would spread the patch load; the solver needs long_edges = free",
        lambda c: (c["patch_force"] != 0) & (c["long_edges"] == "straight"),
    )
    yield (
        "residual_ratio",
        "residual_across",
        "residual_ratio is modelled only where every stiffener runs along x for the whole length",
        lambda c: (
            (c["residual_ratio"] > 0) & any_of([c.across.present, *(s.present & ~s.spans for s in c.singles)])
        ),
    )
    yield (
        "residual_ratio",
        "residual_without_weld",
        "residual_ratio needs a weld: a longitudinal stiffener, or a long edge with no free part",
        lambda c: (
            (c["residual_ratio"] > 0)
            & (c["edge_y0"] == "free")
            & (c["edge_yb"] == "free")
            & ~any_of(each.present for each in c.stiffeners)
        ),
    )
    yield (
        "cross_n",
        "too_many_cross_stiffeners",
        f"the solver takes up to {MAX_STIFFENERS} transverse stiffeners",
        lambda c: c["cross_n"] > MAX_STIFFENERS,
    )


def _faults() -> Iterator[Fault]:
    yield from (_of_wide(*rule) for rule in _wide_faults())
    # A bad spacing comes before the bad `b` that it gives.
    numbers = sorted((p for p in in_use() if isinstance(p, Number)), key=lambda p: p.name != "spacing")
    yield from map(_out_of_range, numbers)
    for key in SINGLE_KEYS:
        if isinstance(number := PARAMETERS[SINGLES[0] + key], Number):
            yield _single_out_of_range(key, number)
    yield Fault(
        "no_yield_stress",
        "neither fy nor steel is given",
        lambda c: np.isnan(c["fy"]) & (c["steel"] == ""),
    )
    yield Fault(
        "unknown_steel",
        "steel is not a grade that is tabulated; give fy beside it",
        lambda c: np.isnan(c["fy"]) & ~is_grade(c["steel"]),
        about=("steel",),
    )
    yield Fault(
        "too_thick_for_grade",
        "steel is not tabulated for so thick a part; give fy instead",
        lambda c: np.isnan(c["fy"]),
        about=("steel",),
    )
    yield Fault(
        "girder_too_thick_for_grade",
        "the steel grade is not tabulated for flanges as thick as these; give girder_fy",
        lambda c: (c["girder_bf"] > 0) & np.isnan(c.girder_fy),
        about=("girder_bf",),
    )
    yield Fault(
        "corroded_through", "corrosion leaves nothing of a thickness", _corroded_through, about=("corrosion",)
    )
    yield Fault(
        "hardening_not_below_e",
        "hardening must be below E",
        lambda c: c["hardening"] >= c["E"],
        about=("hardening",),
    )
    yield Fault(
        "no_load",
        "there is no load: sigma_x, sigma_y, tau and pressure are all 0",
        lambda c: ~any_of([has_section_loads(c), *(c[load] != 0 for load in _LOADS)]),
    )
    yield Fault(
        "not_a_plate",
        "t is not smaller than a and b; all lengths are in mm",
        lambda c: c["t"] >= np.minimum(c["a"], c["b"]),
    )
    for rule in _OF_SECTIONS:
        yield from _section_faults(*rule)
    for rule in _OF_OWN_STEEL:
        yield from _section_faults(*rule)[1:]
    yield Fault(
        "cross_stiffeners_do_not_fit",
        "the transverse stiffeners overlap each other",
        lambda c: fitting.crowded(c, transverse=True),
        about=("cross_n",),
    )
    yield Fault(
        "patch_off_the_panel",
        "the patch load reaches past x = 0 or x = a",
        lambda c: (
            (c["patch_force"] != 0)
            & (c["patch_length"] / 2 > np.fmin(c["a"] / 2, np.minimum(c["patch_x"], c["a"] - c["patch_x"])))
        ),
        about=("patch_force",),
    )
    yield Fault(
        "no_girder_flange",
        "the girder's flanges need girder_tf above 0",
        lambda c: (c["girder_bf"] > 0) & (c["girder_tf"] == 0),
        about=("girder_bf",),
    )
    yield Fault(
        "position_of_several",
        "stiffener_y places a single stiffener, but n_stiffeners is above 1",
        lambda c: (c["n_stiffeners"] > 1) & ~np.isnan(c["stiffener_y"]),
        about=("stiffener_y",),
    )
    yield Fault(
        "position_with_spacing",
        "stiffener_y and spacing both place the stiffener; leave one of them out",
        lambda c: c.along.present & ~np.isnan(c["spacing"]) & ~np.isnan(c["stiffener_y"]),
        about=("stiffener_y",),
    )
    yield Fault(
        "b_contradicts_spacing",
        "b differs from the width that spacing and n_stiffeners give; leave b out",
        lambda c: ~np.isnan(c["spacing"]) & ~np.isclose(c["b"], c.width_by_spacing, 1e-9, 0),
        about=("spacing",),
    )
    yield Fault(
        "stiffeners_do_not_fit",
        "the stiffeners overlap each other or reach past the plate's edge",
        lambda c: fitting.crowded(c, transverse=False),
        about=("n_stiffeners",),
    )
    yield from _single_faults()
    for edge in EDGES:
        yield from _edge_faults(edge)
    yield from _continuity_faults()
    yield Fault(
        "tau_contradicts_shear_force",
        "shear_force gives tau; leave one of them out",
        lambda c: (c["shear_force"] != 0) & ~np.isclose(c["tau"], shear_stress(c), 1e-9, 0),
        about=("shear_force",),
    )
    yield Fault(
        "stress_contradicts_section_loads",
        "section_force and section_moment give sigma_x and psi_x; leave one of the two pairs out",
        _contradicts_section_loads,
        about=("section_",),
    )
    yield Fault(
        "amplitude_with_annex_c",
        "imperfection is one amplitude and annex-c has several; use imperfection_scale, "
        "or set imperfection_shape to a mode",
        lambda c: ~np.isnan(c["imperfection"]) & (c["imperfection_shape"] == "annex-c"),
        about=("imperfection",),
    )
    yield Fault(
        "amplitude_with_scale",
        "imperfection_scale scales the default amplitudes, which imperfection replaces; give one of them",
        lambda c: ~np.isnan(c["imperfection"]) & (c["imperfection_scale"] != 1),
        about=("imperfection_scale",),
    )
    yield Fault(
        "amplitudes_without_annex_c",
        "imperfection_plate, imperfection_bow and imperfection_twist need imperfection_shape = annex-c",
        lambda c: (
            (c["imperfection_shape"] != "annex-c")
            & any_of(~np.isnan(c[f"imperfection_{part}"]) for part in ("plate", "bow", "twist"))
        ),
        about=("imperfection_shape",),
    )
    # Last, so that a case that is out of the solver's scope is known to be valid for the code checks.
    yield from (
        Fault(name, text, test, Status.OUT_OF_SCOPE, about=(key,)) for key, name, text, test in _unmodelled()
    )
    yield from (Fault(name, text, lambda c: False, about=()) for name, text in _RETIRED.items())


# The store's `reason` counts from 1 along this list. The first fault that applies is the one reported.
FAULTS = tuple(_faults())
_STATUSES = np.array([Status.OK, *(fault.status for fault in FAULTS)], np.int8)


@lru_cache(maxsize=256)
def _possible(given: tuple[str, ...]) -> list[tuple[int, Fault]]:
    """Last first. Few can apply to a plain panel, and a script may screen one panel at a time."""
    numbered = reversed(list(enumerate(FAULTS, 1)))
    return [(code, fault) for code, fault in numbered if any(name.startswith(fault.about) for name in given)]


def screen(columns: Columns, wanted: NDArray[np.bool_]) -> tuple[NDArray[np.int8], NDArray[np.int16]]:
    """Status and reason of each case before solving; OK means that the solver may have it."""
    layout, reason = Layout(columns), np.zeros(wanted.shape, np.int16)
    with np.errstate(all="ignore"):
        for code, fault in _possible(given_among(columns)):
            if np.count_nonzero(applies := fault.applies(layout)):
                reason[applies & wanted] = code
    return np.where(wanted, _STATUSES[reason], np.int8(Status.SKIPPED)), reason
