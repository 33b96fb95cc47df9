"""Bounds of scope that several layers share."""

import numpy as np

from platesweep.codes.layer import Limit

EDGES = Limit("edges", "the rules are for four hinged edges", lambda c: ~c.hinged)
PROFILE = Limit(
    "profile",
    "the layer takes flat and tee stiffeners only",
    lambda c: ~np.all([s.of_kind("flat") | s.of_kind("tee") for s in (c.along, c.across)], axis=0),
)
SINGLES = Limit(
    "single_stiffeners",
    "the layer takes equally spaced stiffeners, and no single ones or line springs (s1_, s2_, ...)",
    lambda c: c.irregular | (c.count > c.n_stiffeners),
)
IRREGULAR = Limit(
    "single_stiffeners",
    "a single stiffener (s1_, s2_, ...) must run along x for the whole length, and have no line spring",
    lambda c: c.irregular,
)
STEEL = Limit(
    "own_steel", "the layer takes one yield stress for plate and stiffeners", lambda c: c.across.fy != c.fy
)
SHORT_EDGES = Limit(
    "short_edges", "the rules are for loaded edges that stay straight", lambda c: ~c.straight_ends
)
PRESSURE = Limit("pressure", "the rules take no lateral pressure", lambda c: c.pressure != 0)
PATCH = Limit("patch_load", "the layer takes no patch load", lambda c: c.patch_force != 0)
CROSS = Limit("transverse_stiffeners", "the layer takes no transverse stiffeners", lambda c: c.cross_n > 0)
SNIPED = Limit(
    "sniped", "the rules are for continuous stiffeners", lambda c: c.along.sniped | c.across.sniped
)
TWO_SIDED = Limit(
    "two_sided",
    "the rules are for stiffeners on one face",
    lambda c: np.any([s.sides == 2 for s in (c.along, *c.singles)], axis=0),
)
UNEQUAL = Limit(
    "unequal_spacing",
    "the rules are for equally spaced stiffeners",
    lambda c: c.stiffened & ~np.isclose(c.along.y, c.spacing),
)
WIDE = Limit(
    "wide_field", 'the rules need the panel\'s width, which bays = "wide" leaves open', lambda c: c.wide
)
# A layer that reads eigenvalues reports this itself.
FLANGES = Limit(
    "eigenvalues_with_flanges",
    'the curves are for hinged edges, which flanges = "modelled" restrains: use critical = "formula"',
)
