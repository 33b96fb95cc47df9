import html
import re
import shutil
import subprocess

import pytest

import platesweep

TEXT = "</script><b>deck</b> $x^$ {{ 1 }}"


def words(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


@pytest.fixture
def table(folder):
    """The plain plates `TEXT` and `thick`, and an impossible one, each in two lengths."""
    (folder / "t.csv").write_text(f"id,t\n{TEXT},10\nthick,40\nwrong,-1\n")
    parameters = {"a": [2000, 3000], "b": 1000, "fy": 235, "sigma_x": 100}
    study = {"title": TEXT, "cases": "t.csv", "analyses": [], "checks": ["en_width"]}
    return platesweep.run({**study, "parameters": parameters})


def test_a_case_can_be_followed_by_hand(folder):
    plate = platesweep.analyse(a=1000, b=1000, t=10, fy=235, sigma_x=150)
    platesweep.report(platesweep.check(plate, "en_width"), "case.html")
    page = (folder / "case.html").read_text()
    assert page.count("<img") == 4 and 'class="warning"' not in page
    # σE = 18.98, σcr = 4 σE, λp = √(235 / 75.92), ρ = (λp - 0.22) / λp², η1 = 150 / (235 ρ)
    for step in ("18.98 MPa", "75.92 MPa", "1.759", "0.4973", "(4.14)", "1.283 fails"):
        assert step in words(page)


def test_a_dataset_masked_as_the_manual_shows_is_refused_by_name(table):
    labelled = table.set_coords([name for name in table if table[name].dtype.kind in "OT"])
    with pytest.raises(platesweep.InputError, match="`where` has blanked"):
        platesweep.report(labelled.where(table.status == 0), "masked.html")


def test_pictures_of_another_result_are_left_out(folder):
    plate = platesweep.analyse(a=1000, b=1000, t=10, fy=235, sigma_x=100, analyses="buckling")
    platesweep.report(plate.assign(alpha_cr=plate.alpha_cr * 2), "case.html")
    page = (folder / "case.html").read_text()
    assert page.count("<img") == 1 and "check this case" in page


def test_a_flagged_case_is_explained_and_text_stays_text(table, folder):
    platesweep.report(table, "store.html")
    platesweep.report(table, "case.html", case={"id": "wrong", "a": 2000})
    store, case = ((folder / name).read_text() for name in ("store.html", "case.html"))
    assert "6 cases: 4 ok, 2 invalid" in words(store) and "This case is invalid" in words(case)
    for page in (store, case):
        assert TEXT in words(page) and "<b>deck" not in page and not re.search("https?:", page)


@pytest.mark.browser
@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_the_explorer_follows_its_controls(table, folder):
    platesweep.report(table, "store.html")
    drive = """<script>
    for (const row of [0, 1, 2]) {
      const control = document.getElementById("dimension-%d");
      control.value = row;
      control.dispatchEvent(new Event("input", { bubbles: true }));
      const seen = ["place", "value-en_width_strength"].map((id) => document.getElementById(id).textContent);
      document.body.append(`[${seen.join(" | ")}]`);
    }</script>""".replace("%d", str(table.status.dims.index("case")))
    page = folder / "store.html"
    page.write_text(page.read_text() + drive)
    options = "--headless --no-sandbox --disable-gpu --disable-background-networking --dump-dom".split()  # noqa: SIM905
    command = ["chromium", *options, f"--user-data-dir={folder / 'profile'}", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, check=True, timeout=300).stdout
    slender, stocky, invalid = re.findall(r"\[(.*?)\]", html.unescape(dom.rsplit("</script>", 1)[1]))
    assert TEXT in slender and slender.endswith("ok | 116.9")  # 235 ρ, with ρ = 0.4973
    assert stocky.endswith("ok | 235") and invalid.endswith("invalid | no result")
    assert "<b>deck" not in dom
    assert dom.count('class="gap"') == 2 and "<circle" not in dom  # the invalid plate, at both lengths
