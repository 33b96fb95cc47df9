"""Whose strength an expression holds, and what has to be said of it."""

import ast
import re
from collections.abc import Collection, Iterable

import xarray as xr

from platesweep.codes.registry import LAYERS
from platesweep.rules import conventions, partial_factors
from platesweep.study.expressions import Expression

COLLAPSE = "the collapse analysis"
_BUCKLING = "the buckling analysis"
DESIGN = "_design_strength"
# Each method's strength as a factor on the loads and as a stress, and whether it has partial factors.
_FORMS = {
    (COLLAPSE, False): ("alpha_u", "sigma_u"),
    (_BUCKLING, False): ("alpha_cr", "sigma_cr"),
    ("the first-yield analysis", False): ("alpha_y", "(alpha_y * sigma_eq)"),
    **{(name, False): (f"{name}_alpha", f"{name}_strength") for name in LAYERS},
    **{(name, True): (f"(1 / {name}_utilisation)", name + DESIGN) for name in LAYERS},
}
_METHODS = {form: method for method, forms in _FORMS.items() for form in forms} | {
    f"{name}_utilisation": (name, True) for name in LAYERS
}


def _names(text: str) -> frozenset[str]:
    """A table's column may have a name that is no expression."""
    return frozenset(re.findall(r"\w+", text))


def methods_in(text: str) -> list[tuple[str, bool]]:
    """Each method whose strength `text` uses, and whether with partial factors."""
    return list(dict.fromkeys(_METHODS[name] for name in sorted(_names(text)) if name in _METHODS))


def with_design_strengths(text: str) -> str:
    return re.sub(rf"\b({'|'.join(LAYERS)})_strength\b", rf"\1{DESIGN}", text)


def own_abscissae(x: str, series: Iterable[str]) -> dict[str, str]:
    """For an interaction chart, x with each curve's own strength in it; only those that differ from `x`.

    A chart is one if both its axes scale one method's strength, as alpha_u * sigma_x and alpha_u * tau do.
    A strength against another, or against a slenderness from sigma_cr, is not.
    """
    used = {name: methods_in(name) for name in series}
    if len(own := methods_in(x)) != 1 or own[0][0] == _BUCKLING or x in used or own not in used.values():
        return {}
    if isinstance(Expression.parse(x).tree, ast.Name):
        return {}

    def translated(method: tuple[str, bool]) -> str:
        forms = dict(zip(_FORMS[own[0]], _FORMS[method], strict=True))
        forms[f"{own[0][0]}_utilisation"] = f"(1 / {_FORMS[method][0]})"
        return re.sub(r"\w+", lambda word: forms.get(word[0], word[0]), x)

    return {name: translated(its[0]) for name, its in used.items() if len(its) == 1 and its != own}


def factor_statement(dataset: xr.Dataset, texts: Collection[str]) -> str:
    """Which partial factors these variables or expressions hold; empty if they hold no strength."""
    methods = dict.fromkeys(method for text in texts for method in methods_in(text))
    factors = {n: partial_factors(n, dataset.attrs) for n, _ in methods if n in LAYERS}
    parts = [f"With the partial factors of {n}: {factors[n] or 'none'}." for n, has in methods if has]
    if bare := [name for name, has in methods if not has]:
        others = " beyond any in the expression" * any(not text.isidentifier() for text in texts)
        parts.append(f"No partial factor{others} in the strength by {', '.join(bare)}.")
        if offered := [f"{name} ({factors[name]})" for name in bare if factors.get(name)]:
            parts.append(f"--design applies those of {', '.join(offered)}.")
    parts += [f"{name}: {words}." for name in factors if (words := conventions(name, dataset.attrs))]
    return " ".join(parts)
