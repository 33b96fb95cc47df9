"""The comparison with outside results, on small invented tables."""

import zipfile

import pandas as pd
import pytest
from pytest import approx

from benchmarks.outside.__main__ import main
from benchmarks.outside.sources import PATCH_TESTS, read_table

GIRDERS = """def predict_load():
    array_1 = [[5, 1000, 700, 355, 20, 200, 300, 100, 150, 6, 60, 500]]
    array_2 = [[4, 900, 600, 275, 10, 150, 275, 0, 0, 0, 0, 120],
        [4, 900, 600, 275, 10, 150, 275, 0, 0, 0, 0, 120]]
"""


def test_a_wheel_is_read_as_data_in_newtons_and_without_repeats(tmp_path):
    with zipfile.ZipFile(tmp_path / "girders.whl", "w") as wheel:
        wheel.writestr(PATCH_TESTS.member, f"raise SystemExit\n{GIRDERS}")
    table = read_table(tmp_path / "girders.whl", PATCH_TESTS).set_index("id")
    assert table.patch_force.to_dict() == {"u0": 120e3, "s0": 500e3}
    assert table.loc["s0", ["b", "girder_tf", "s1_y", "s1_hw", "s1_tw"]].tolist() == [700, 20, 150, 60, 6]
    assert table.s1_y.isna().tolist() == [True, False]


def test_a_stocky_web_tested_at_its_shear_yield_stress_has_a_ratio_of_one(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "benchmarks.outside.__main__.read_table", lambda path, _: path and read_table(path, None)
    )
    (tmp_path / "shear.csv").write_text(
        "id;a;b;t;fy;E;tau;girder_bf;girder_tf;girder_fy;ref_w0\nA;400;400;12;346.4;210000;200;60;4;346.4;0.5\n"
    )
    main(["--shear", str(tmp_path / "shear.csv"), "-o", str(tmp_path / "out")])
    found = pd.read_csv(tmp_path / "out" / "shear.csv")
    assert found.ours[0] / found.theirs[0] == approx(1, 0.02)
    assert (tmp_path / "out" / "parity.png").stat().st_size
    assert "| shear tests | girders | 1 | 0 |" in (tmp_path / "out" / "summary.md").read_text()


def test_a_table_without_a_column_is_refused_by_name(tmp_path):
    (tmp_path / "puls.csv").write_text("id,a,b\nA,1,2\n")
    with pytest.raises(SystemExit, match=r"puls\.csv: a column .* is missing: 't'"):
        main(["--puls", str(tmp_path / "puls.csv"), "-o", str(tmp_path / "out")])
