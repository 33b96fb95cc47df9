"""Tables as other programs write them: each column is understood, or refused, and no load is left out."""

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import platesweep
from platesweep import InputError

PLATE = {"a": 2500, "b": 800, "t": 11, "fy": 315, "sigma_x": 80}
EXPORT = """Panel ID,LC,Span [m],s [mm],Thk,Stiffener,Material,SX [Pa],SY [Pa],SXY [Pa],P [kPa],x [m]
IB-7,full,2.7,820,15,HP 300x11,VL D36,-1.2e8,3e7,-2.5e7,140,61.2
IB-7,ballast,2.7,820,15,HP 300x11,VL D36,9e7,-4e7,1e7,-60,61.2
"""


def read(columns, /, **study):
    frame = pd.DataFrame({title: [cell] for title, cell in columns.items() if cell is not None})
    return platesweep.run({"cases": frame, **study}, analyses=[]).squeeze()


def test_a_finite_element_export_needs_only_its_sign_and_what_its_rows_share(folder, cli):
    (folder / "fe.csv").write_text(EXPORT)
    (folder / "fe.toml").write_text('cases = "fe.csv"\nanalyses = []\n[parameters]\nbays = "wide"\n')
    assert "where tension is positive" in cli("run fe.toml -o fe.zarr").err
    assert cli("run fe.toml -o fe.zarr --stress-sign tension-positive").code == 0
    found = platesweep.table("fe.zarr")
    names = ["panel", "load_case", "a", "spacing", "t", "hw", "fy", "sigma_x", "sigma_y", "tau", "pressure"]
    assert found[names].values.tolist() == [
        ["IB-7", "full", 2700, 820, 15, 300, 355, 120, -30, -25, 0.14],
        ["IB-7", "ballast", 2700, 820, 15, 300, 355, -90, 40, 10, -0.06],
    ]


def test_each_column_is_explained(caplog):
    read(PLATE | {"Trans. stress [ksi]": 3, "frame": 12}, stress_sign="tension-positive")
    assert "is sigma_y, transverse stress at x = 0, given in ksi, sign turned" in caplog.text
    assert "read as named: a, b, t, fy\n  not parameters, carried along: frame" in caplog.text


def test_a_sheet_of_puls():
    sheet = {
        **{"Length of panel": 3000, "Stiffener spacing": 700, "Plate thickness": 14},
        **{"Number of primary stiffeners": 4, "Stiffener type (L,T,F)": "T", "Stiffener boundary": "S"},
        **{"Stiff. Height": 300, "Web thick.": 10, "Flange width": 120, "Flange thick.": 16, "Tilt angle": 0},
        **{"Poisson's ratio": 0.28, "Yield stress plate": 315, "Yield stress stiffener": 315},
        **{"Axial stress": 90, "Trans. stress 1": 40, "Trans. stress 2": 10, "Pressure (fixed)": 0.1},
    }
    found = read(sheet)
    expected = {"b": 3500, "t": 14, "profile": "tee", "ends": "sniped", "hw": 300, "tf": 16, "nu": 0.28}
    expected |= {"fy": 315, "sigma_x": 90, "sigma_y": 40, "psi_y": 0.25, "pressure": 0.1}
    assert {name: found[name].item() for name in expected} == expected
    for change in ({"Tilt angle": 10}, {"Yield stress stiffener": 235}):
        with pytest.raises(InputError, match="holds what is not modelled"):
            read(sheet | change)


@pytest.mark.parametrize(
    ("title", "name", "value"),
    [
        ("σ_y,Sd [MPa]", "sigma_y", 40),
        ("σ_z,Ed", "sigma_y", 40),
        ("SIGMY", "sigma_y", 40),
        ("Normal Y", "sigma_y", 40),
        ("τEd (N/mm²)", "tau", 40),
        ("TAUMXY", "tau", 40),
        ("S12", "tau", 40),
        ("Shear [kN]", "tau", 40e3 / 800 / 11),
        ("shear_force [kN]", "tau", 40e3 / 800 / 11),
        ("p_Sd_kPa", "pressure", 0.04),
        ("Lateral pressure [kN/m2]", "pressure", 0.04),
        ("σx2", "psi_x", 0.5),
    ],
)
def test_a_load_is_known_by_the_trades_name(title, name, value):
    assert read(PLATE | {title: 40})[name] == approx(value)


def test_a_stress_that_is_zero_at_the_near_edge():
    found = read(PLATE | {"sigma_x": 0, "sigma_x2": 70})
    assert (found.sigma_x, found.sigma_x * found.psi_x) == (approx(0, abs=1e-6), approx(70))


@pytest.mark.parametrize(
    "title",
    [
        "sigma_z",
        "SZ",
        "Nx",
        "Head [m]",
        "w [kN/m]",
        "q",
        "Deck [t/m2]",
        "M_Ed",
        "Sx top",
        "GreenSeaPressure",
        "w_kPa",
        "Shear, case 2",
        "σ₂",
    ],
)
def test_any_other_load_is_refused_until_it_is_mapped_or_carried(title):
    with pytest.raises(InputError, match="looks like a load") as refusal:
        read(PLATE | {title: 40})
    assert "did you mean" not in str(refusal.value)
    assert read(PLATE | {title: 40}, carried=[title]).sigma_y == 0


def test_a_load_that_is_given_twice_is_refused():
    with pytest.raises(InputError, match="'Axial stress' looks like a load"):
        read(PLATE | {"Axial stress": 40})
    with pytest.raises(InputError, match="'SXY' and 'Shear stress' could both be tau"):
        read(PLATE | {"SXY": 40, "Shear stress": 30})


@pytest.mark.parametrize(
    "column",
    [
        {"ref_sigma [MPa]": 9},
        {"Load case no": 3},
        {"Load": "cargo"},
        {"fu [MPa]": 490},
        {"sigma_0": 355},
        {"SZ": 0},
    ],
)
def test_what_is_no_load_is_carried(column):
    assert len(read(PLATE | column).coords) == len(read(PLATE).coords) + 1


def test_a_study_maps_columns_and_gives_their_units():
    columns = PLATE | {"b": 5, "Breite": 0.9, "Wasser": 50, "Feld": "F1"}
    found = read(columns, columns={"b": "Breite [m]", "pressure": "wasser [kPa]", "panel": "Feld"})
    assert (found.b, found.table_b, found.pressure, found.panel) == (900, 5, 0.05, "F1")
    with pytest.raises(InputError, match="has no column 'Breit'; did you mean 'Breite'"):
        read(columns, columns={"b": "Breit"})


def test_a_carried_column_makes_room_for_a_list():
    assert read(PLATE, carried="t", parameters={"t": [8, 9]}).t.values.tolist() == [8, 9]


def test_an_area_is_not_taken_for_the_length():
    assert read(PLATE | {"a": None, "L": 2500, "A": 8800}).a == 2500
    with pytest.raises(InputError, match="'L' and 'A' could both be a"):
        read({"L": 2500, "A": 8800, "B": 800, "T": 11, "FY": 315, "TAU": 5})


def test_a_stiffeners_type_is_not_left_out():
    with pytest.raises(InputError, match="profile would have no effect, because n_stiffeners is not given"):
        read(PLATE | {"Stiffener type": "angle bar"})


def test_a_unit_over_a_group_of_columns_reaches_as_far_as_its_cell_is_merged(folder):
    book = openpyxl.Workbook()
    for row in (
        ["Plate [in]", None, None, "Stresses (ksi)"],
        [*PLATE, "pressure"],
        [100, 30, 0.5, 50, 10, 0.1],
    ):
        book.active.append(row)
    for cells in ("A1:C1", "D1:E1"):
        book.active.merge_cells(cells)
    book.save("t.xlsx")
    found = platesweep.run("t.xlsx", analyses=[])
    assert [found[name].item() for name in ("t", "sigma_x", "pressure")] == approx([12.7, 68.9476, 0.1], 1e-5)


@pytest.mark.parametrize("title", ["All stresses in ksi", "Deck [ksi]", "Units: mm, ksi"])
def test_a_unit_in_a_title_is_neither_guessed_at_nor_ignored(folder, title):
    (folder / "t.csv").write_text(f'"{title}"\na,b,t,fy,tau\n900,800,10,50,5\n')
    with pytest.raises(InputError, match="line 1 speaks of ksi, but column 'fy' has no unit"):
        platesweep.run("t.csv")


def test_a_whole_study_is_in_its_own_sign():
    study = {
        "stress_sign": "tension-positive",
        "parameters": PLATE | {"sigma_x": [-80, 20], "tau": 5, "pressure": 0.1},
        "derived": {"sigma_y": "min(sigma_x, 0) / 4"},
        "where": "sigma_x < 0",
    }
    found = platesweep.run(study, analyses=[])
    assert [found[name].values.tolist() for name in ("sigma_x", "sigma_y", "tau", "pressure", "status")] == [
        *([80, -20], [20, 0], 5, 0.1, [0, 2])
    ]


@pytest.mark.parametrize(("change", "warned"), [({}, True), ({"psi_x": -1}, False), ({"sigma_y": 1}, False)])
def test_a_table_in_which_nothing_can_buckle_gets_a_warning(caplog, change, warned):
    read(PLATE | {"sigma_x": -80} | change)
    assert ("No case can buckle" in caplog.text) == warned


def test_a_dataframes_index_blanks_and_labels():
    frame = pd.DataFrame(
        PLATE | {"tau": [None, 7], "load_case": ["hog", "sag"]}, pd.Index(["p", "q"], name="panel")
    )
    found = platesweep.run({"cases": frame, "where": "load_case == 'sag'"}, analyses=[])
    assert [found[name].values.tolist() for name in ("panel", "tau", "status")] == [
        ["p", "q"],
        [0, 7],
        [2, 0],
    ]
    assert platesweep.run(frame, analyses=[]).sizes["case"] == 2
