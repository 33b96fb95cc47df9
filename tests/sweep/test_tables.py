"""Tables of panels, as spreadsheets and people save them."""

import openpyxl
import pytest

import platesweep
from platesweep import InputError
from platesweep.schema.faults import Status
from platesweep.study.loading import load_study

CLEAN = "id,a,b,t,fy,sigma_x,tau\nSüd,3000,800,12.5,355,-100,\nNord,2400,700,10,235,90,20\n"
VALUES = {
    "id": ["Süd", "Nord"],
    "a": [3000, 2400],
    "b": [800, 700],
    "t": [12.5, 10],
    "fy": [355, 235],
    "sigma_x": [-100, 90],
    "tau": [0, 20],
}
ROWS = [
    list(VALUES),
    ["Süd", 3000, 800, 12.5, 355, -100, None],
    ["Nord", "2400", 700, 10, 235, 90, 20],
]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": CLEAN.encode(),
    "bom": CLEAN.encode("utf-8-sig"),
    "cp1252": CLEAN.encode("cp1252"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "decimal commas": SEMICOLONS.encode(),
    "thousands points": SEMICOLONS.replace("3000", "3.000").encode(),
    "thousands commas": CLEAN.replace("3000", '"3,000"').encode(),
    "sep line": f"sep=;\n{SEMICOLONS}".encode(),
    "title and gaps": ("Deck 3, rev. 2\n\n" + CLEAN.replace("\n", "\r\n,,,\r\n")).encode(),
    "spaces": CLEAN.replace(",", " , ").encode(),
    "capitals": CLEAN.replace("id,a,b,t,fy,sigma_x", "ID,A,B,T,Fy,Sigma X").encode(),
    "header units": CLEAN.replace(",a,", ",a [m],").replace("3000", "3").replace("2400", "2.4").encode(),
    "cell units": CLEAN.replace("2400", "2.4 m").encode(),
    "units row": CLEAN.replace("tau\n", "tau\n-,mm,-,mm,MPa,N/mm²,\n").encode(),
    "units row above": f",m,,,,,\n{CLEAN}".replace("3000", "3").replace("2400", "2.4").encode(),
    "bare units": CLEAN.replace("a,b,t,fy", "a_mm,b in mm,t/mm,fy N/mm2").encode(),
    "numpy header": f"# {CLEAN}".encode(),
    "repeated header": CLEAN.replace("Nord", CLEAN.split("\n")[0] + "\nNord").encode(),
    "totals": f"{CLEAN}Total,5400,1500,22.5,590,-10,20\n".encode(),
}


def values(path):
    study = load_study(path)
    return {name: v.values.tolist() for name, v in {**study.grid.given, **study.carried}.items()}


def save_workbook(rows):
    book = openpyxl.Workbook()
    book.active.append(["Cover sheet"])
    sheet = book.create_sheet("panels")
    for row in rows:
        sheet.append(row)
    book.save("t.xlsx")


@pytest.mark.parametrize("form", SAVED)
def test_a_csv_file_reads_the_same_however_it_was_saved(folder, form):
    (folder / "t.csv").write_bytes(SAVED[form])
    assert values("t.csv") == VALUES


def test_a_workbook_is_read_from_the_sheet_that_has_the_table(folder):
    save_workbook([["Deck 3"], [], *ROWS])
    assert values("t.xlsx") == VALUES


def test_a_merged_cell_gives_its_value_to_every_row(folder):
    save_workbook(ROWS)
    book = openpyxl.load_workbook("t.xlsx")
    book["panels"].merge_cells("E2:E3")
    book.save("t.xlsx")
    assert values("t.xlsx") == VALUES | {"fy": [355, 355]}


@pytest.mark.parametrize(
    ("data", "notice"),
    [
        (f"Deck 3\n{CLEAN}", "line 1: above the header, so not read"),
        (f"{CLEAN}# old,1,1,1,1,1,1\n", "line 4: left out as a comment"),
        (CLEAN.replace("-100,", "-100"), "line 2: fewer cells than the header has names"),
    ],
)
def test_what_is_not_read_is_named(folder, caplog, data, notice):
    (folder / "t.csv").write_text(data, encoding="utf-8")
    assert values("t.csv") == VALUES
    assert f"t.csv, {notice}" in caplog.text


def test_a_formula_without_a_value_is_not_taken_for_a_blank(folder):
    save_workbook([*ROWS[:2], [*ROWS[2][:-1], "=F3/2"]])
    with pytest.raises(InputError, match="t.xlsx: row 3, column 'tau': the formula =F3/2 has no value"):
        load_study("t.xlsx")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (CLEAN.replace("tau", "presure"), "column 'presure' .*did you mean 'pressure'"),
        (CLEAN.replace("tau", "s31_hw"), "numbered s1 to s30"),
        (CLEAN.replace("tau", "t"), "two columns give t"),
        (CLEAN.replace("700", "n/a"), "line 3, column 'b': 'n/a' is not a number"),
        (CLEAN.replace(",a,", ",a [MPa],"), "not a unit of this quantity"),
        (CLEAN.replace(",10,", ",10,5,"), "line 3: has more cells"),
        (CLEAN.replace("Nord", '"Nord'), "line 3: a quotation mark"),
        (SEMICOLONS.replace("12,5", "12").replace("3000", "3.000"), "line 2, .*could be 3000 or 3"),
        (CLEAN.replace("12.5", "1.250"), "line 2, column 't': '1.250' could be 1250 or 1.25"),
        (CLEAN.replace("-100", "(100)"), "line 2, .*with a minus sign in front"),
        (CLEAN.replace("12.5", "12.05.2024"), "line 2, .*turned the number into a date"),
        (CLEAN.replace("Nord", "No\0rd"), "line 3 holds a zero byte"),
        (CLEAN.replace(",a,", ",a [m],").replace("tau\n", "tau\n,mm,,,,,\n"), "line 2, .*both m and mm"),
        (f"a,b,t\n1,2,3\n{CLEAN}", "lines 1 and 3 both look like headers"),
        (CLEAN.split("\n")[0], "a header but no rows"),
        (CLEAN.split("\n", 1)[1], "no header row"),
        ("", "is empty"),
        ("PK\x03\x04 cut short", "cannot be read as an xlsx workbook"),
    ],
)
def test_a_mistake_in_a_table_is_named(folder, data, message):
    (folder / "t.csv").write_text(data, encoding="utf-8")
    with pytest.raises(InputError, match=f"^t.csv: .*{message}"):
        load_study("t.csv")


def test_a_bad_row_is_named_and_flagged_and_the_rest_are_solved(toy, folder, caplog):
    (folder / "t.csv").write_text(CLEAN.replace("12.5", "-12.5"), encoding="utf-8")
    found = platesweep.run("t.csv", "out.zarr")
    assert found.status.values.tolist() == [Status.INVALID, Status.OK]
    assert found.alpha_cr[1] == 2400_0700_10
    assert "t.csv, line 2: t must be above 0 mm" in caplog.text


def test_other_columns_are_carried_along_and_named_once(toy, folder, caplog):
    (folder / "t.csv").write_text("id,a,b,t,fy,tau,alpha_u\n007,900,800,10,355,50,1.25\n")
    found = platesweep.run("t.csv", "out.zarr")
    assert (found.id.values.tolist(), found.table_alpha_u.values.tolist()) == (["007"], [1.25])
    assert caplog.text.count("carried along: id, table_alpha_u") == 1


def test_a_table_is_crossed_with_lists_and_found_beside_its_study(toy, folder):
    (folder / "job").mkdir()
    (folder / "job/t.csv").write_text("a,b,slenderness\n3000,800,40\n2400,600,50\n")
    (folder / "job/s.toml").write_text(
        'cases = "t.csv"\n[parameters]\nfy = [235, 355]\ntau = 1\n[derived]\nt = "b / slenderness"\n'
    )
    found = platesweep.run("job/s.toml")
    assert found.alpha_cr.dims == ("case", "fy")
    assert found.alpha_cr.values.tolist() == [[3000_0800_20] * 2, [2400_0600_12] * 2]
