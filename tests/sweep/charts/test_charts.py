"""Charts, books and lookups, on a store whose strength is a formula that can be inverted by hand."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from openpyxl import load_workbook

import platesweep
from platesweep.schema.faults import Status

TEXT = r"=1+1 <b>&amp; $\oops{$"


@pytest.fixture(scope="module")
def plates():
    """sigma_u = 20 t - a / 100, with t unsorted; the case a = 3000, t = 12 is pending but holds a number."""
    lists = {"a": [1000, 2000, 3000], "t": [12, 8, 10, 15], "long_edges": ["free", "straight"]}
    study = {"title": TEXT, "analyses": [], "parameters": {**lists, "b": 800, "fy": 355, "sigma_x": 100}}
    found = platesweep.run(study)
    found["sigma_u"] = (20 * found.t - found.a / 100).broadcast_like(found.status).assign_attrs(units="MPa")
    found.status.loc[{"a": 3000, "t": 12}] = Status.PENDING
    return found


def test_curves_have_units_and_a_gap_at_a_flagged_case(plates):
    (axes,) = platesweep.chart(plates, at={"a": "3 m", "long_edges": "free"}).axes
    curve, gaps = axes.lines
    np.testing.assert_array_equal(curve.get_xydata(), [[8, 130], [10, 170], [12, np.nan], [15, 270]])
    assert list(gaps.get_xdata()) == [12]
    assert axes.get_xlabel().endswith("t [mm]") and axes.get_ylabel().endswith("[MPa]")


def test_a_code_curve_is_drawn_beside_ours_as_a_stress(plates):
    checked = platesweep.check(plates, "en_width")
    (axes,) = platesweep.chart(checked, at={"a": 2000, "long_edges": "free"}).axes
    slenderness = 800 / np.array([8, 10, 12, 15]) / (28.4 * np.sqrt(235 / 355) * 2)
    np.testing.assert_allclose(
        axes.lines[1].get_ydata(), 355 * (slenderness - 0.22) / slenderness**2, rtol=2e-3
    )


def test_the_thinnest_plate_is_in_stock_and_is_not_a_flagged_one(plates):
    figure = platesweep.chart(
        plates, stress=[130, 131, 200, 271], stock=[8, 12, 15], at={"long_edges": "free"}
    )
    found = [line.get_ydata() for line in figure.axes[0].lines]
    np.testing.assert_array_equal(found, [[8, 8, 12, 15], [8, 8, 12, 15], [8, 15, 15, np.nan]])


def test_a_map_leaves_a_flagged_cell_out(plates):
    axes = platesweep.chart(plates, x="t", y="long_edges", z="sigma_u / 2", at={"a": 3000}).axes[0]
    assert axes.collections[0].get_array().tolist() == [[65, 85, None, 135]] * 2


def test_text_stays_text_in_svg(plates, folder):
    platesweep.chart(plates, "map.svg", x="a", y="t", title=TEXT + "\x01")
    assert TEXT in [text.strip() for text in ElementTree.parse("map.svg").getroot().itertext()]


def test_a_book_takes_a_second_page_for_a_tenth_curve(plates, folder):
    platesweep.book(plates.isel(long_edges=0, a=0).expand_dims(k=range(10)), "book.pdf", x="t")
    assert len(re.findall(rb"/Type /Page\b", (folder / "book.pdf").read_bytes())) == 2


def test_lookup_tables_hold_every_case_and_no_formula(plates, folder):
    platesweep.book(plates, "tables.xlsx", at={"long_edges": "free"})
    sheet = load_workbook("tables.xlsx")["sigma_u"]
    assert (sheet["A1"].value, sheet["A1"].data_type) == (TEXT, "s")
    assert list(sheet.values)[5:] == [
        ("a [mm]", 8, 10, 12, 15),
        (1000, 150, 190, 230, 290),
        (2000, 140, 180, 220, 280),
        (3000, 130, 170, None, 270),
    ]


def test_lookup_is_exact_for_a_linear_strength(plates):
    found = platesweep.lookup(plates, a=1250, t=11.5, long_edges="free").sigma_u
    assert (float(found), found.lowest, found.highest) == (pytest.approx(217.5), 180, 230)
    assert platesweep.lookup(plates, a=3000, t=10, long_edges="free").sigma_u == 170
    # 10 mm interpolates to 187.5, but its weaker neighbour has 180.
    assert platesweep.lookup(plates, a=1250, long_edges="free", stress=185).sigma_u == 12


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ({"a": 999, "t": 10}, "never extrapolated"),
        ({"a": 2500, "t": 11}, "a = 3000 mm, t = 12 mm, long_edges = free is pending"),
        ({"a": 2500}, "also give a value for t"),
        ({"a": 2000, "t": 10, "b": 900}, "no case has b = 900; there is 800"),
        ({"a": 2000, "stress": 100, "stock": [9]}, "no case has t = 9"),
    ],
)
def test_lookup_refuses(plates, point, message):
    with pytest.raises(platesweep.InputError, match=message):
        platesweep.lookup(plates, long_edges="free", **point)


def test_the_commands(cli, toy, study, folder):
    platesweep.run(study, "s.zarr")
    assert cli("chart s.zarr -o c.png --y sigma_u,sigma_cr --at b=500,a=1000").code == 0
    assert (picture := (folder / "c.png").read_bytes()).startswith(b"\x89PNG")
    assert cli("book s.zarr -o t.xlsx").code == 0
    assert cli("lookup s.zarr a=1.5m b=500 t=10 --show alpha_cr/1e9").out.split()[1] == "1.5"
    for line, message in {
        "chart s.zarr -o c.png": "already exists",
        "chart s.zarr -o c.png --overwrite --y sigma_uu": "There are: E, a, alpha_cr",
        "chart s.zarr -o d.png --lines depth": "s.zarr: there is no dimension 'depth'; choose from a, b, t",
        "chart s.zarr -o d.png --y sigma_u,alpha_u": "differ in their units",
        "chart s.zarr -o d.png --y alpha_u --thinnest": "a strength in MPa",
        "chart s.zarr -o d.png --x curve_shortening": "`platesweep report --case` draws a case's curve",
        "chart s.zarr -o d.gif": "must end in",
        "report s.zarr -o d.html --case 30": "no case 30",
    }.items():
        done = cli(line)
        assert done.code == 2 and message in done.err, done.err
    assert (folder / "c.png").read_bytes() == picture and not list(folder.glob("d.*"))


def test_a_code_curve_in_an_interaction_chart_is_at_its_own_x(plates):
    factors = plates.assign(alpha_u=plates.t * 0.2, dnv_alpha=plates.t * 0.1, tau=40.0)
    at = {"a": 2000, "long_edges": "free"}
    ours, code = (
        platesweep.chart(factors, x="alpha_u * sigma_x", y="alpha_u * tau, dnv_alpha * tau", at=at)
        .axes[0]
        .lines
    )
    np.testing.assert_allclose(code.get_xydata(), np.outer([8, 10, 12, 15], [10, 4]))
    np.testing.assert_allclose(ours.get_xydata(), 2 * code.get_xydata())
    parity = platesweep.chart(factors, x="alpha_u", y="alpha_u, dnv_alpha", at=at).axes[0].lines
    np.testing.assert_array_equal(parity[0].get_xdata(), parity[1].get_xdata())


def test_sheets_and_answers_state_their_factors_and_design_applies_them(plates, cli, folder):
    # By Winter's formula the plates of 10, 12 and 15 mm carry 179, 208 and 247 MPa.
    checked = platesweep.check(plates, "en_width", gamma_m0=1.2)
    point = {"a": 2000, "long_edges": "free", "stress": 200}
    bare, design = (platesweep.lookup(checked, design=asked, **point) for asked in (False, True))
    assert (bare.en_width_strength, design.en_width_design_strength) == (12, 15)
    assert "No partial factor" in bare.partial_factors and "sigma_u" not in design
    for asked, name, words in (
        (False, "strength", "No partial"),
        (True, "design_strength", "With the partial"),
    ):
        platesweep.book(checked, f"{name}.xlsx", stress=200, design=asked)
        note = load_workbook(f"{name}.xlsx")[f"en_width_{name}"]["A4"].value
        assert note.startswith(words) and "γM0 = 1.2" in note
    with pytest.raises(platesweep.InputError, match="needs a layer's partial factors"):
        platesweep.chart(plates, design=True)


def test_a_strength_beyond_a_dip_or_at_a_cap_is_marked(plates, folder):
    alpha, flags = plates.sigma_u / 100, {"flag_values": [1, 7], "flag_meanings": "peak cap"}
    ends = (1 + 6 * (plates.t == 15) + 0 * plates.status).assign_attrs(flags)
    marked = plates.assign(alpha_u=alpha, alpha_first_peak=alpha.where(plates.t != 10, 1.0), path_end=ends)
    marked.alpha_first_peak.attrs = {"long_name": "first limit point"}
    at = {"a": 2000, "long_edges": "free"}
    _, dip, cap = platesweep.chart(marked, at=at).axes[0].lines
    assert (dip.get_xydata().tolist(), cap.get_xydata().tolist()) == ([[10, 180]], [[15, 280]])
    assert platesweep.chart(marked, stress=[130, 170], at=at).axes[0].lines[1].get_xydata().tolist() == [
        [170, 10]
    ]
    assert len(platesweep.chart(marked, x="t", y="a", at={"long_edges": "free"}).axes[0].lines) == 2
    assert [platesweep.lookup(marked, t=t, **at).sigma_u.caveats for t in (8, 9, 13)] == ["", "dip", "cap"]
    platesweep.book(marked, "t.xlsx", at=at)
    formats = [cell.number_format for cell in load_workbook("t.xlsx")["sigma_u"][7]]
    assert formats == ["0.0", '0.0" †"', "0.0", '0.0" ‡"']
    platesweep.report(marked, "store.html")
    assert '<td class="number">6</td><td>beyond a dip' in (folder / "store.html").read_text()
