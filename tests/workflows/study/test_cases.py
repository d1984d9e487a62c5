import io
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workflows import InputError, InputFile, Model, Parameter, load_study
from workflows.study import cases, load
from workflows.study.values import ValueReader

PARAMETERS = {
    p.name: p
    for p in (
        Parameter("diameter", "m", low=0.05, high=5),
        Parameter("permittivity", "", default=1.5),
        Parameter("coupling", "1/m"),
        Parameter("angle", "degree", default=0.0),
        Parameter("frequency", "Hz", default=1e9, default_from="diameter"),
        Parameter("count", "", kind=int, default=None),
        Parameter("guide", choices=("WR-90", "WR-62"), kind=str),
        Parameter("lossy", kind=bool, default=False),
        Parameter("code", kind=str),
        Parameter("layout", kind=InputFile),
        Parameter("free", kind=None),
        Parameter("mesh", kind=None, default="2d"),
        Parameter("gap_mm", kind=None),
        Parameter("gap", "m"),
        Parameter("R", "ohm"),
        Parameter("r", "m"),
        Parameter("labels", kind=int),
    )
}
CLEAN = "diameter (mm),permittivity,guide\n600,1.5,WR-90\n450.5,2.25,wr62\n"
READ = {"diameter": (0.6, 0.4505), "permittivity": (1.5, 2.25), "guide": ("WR-90", "WR-62")}


def read(content, warn=pytest.fail):
    content = content.encode() if isinstance(content, str) else content
    file = InputFile("t.csv", content)
    return cases.read_cases(file, PARAMETERS, ValueReader(Path()), warn)


def workbook(*sheets, number_format="General"):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        sheet["A2"].number_format = number_format
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", ",\r\n"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace(" (mm)", "_mm").replace(",", "  "),
        "Diameter and permittivity; rev. B, 2026\n\n" + CLEAN.replace("\n", "\n\n,\n"),
        "Diameter\n# diameter,permittivity,guide,angle\n" + CLEAN + "#300,1,WR-90\n",
        "# " + CLEAN,
        CLEAN.replace("(mm)", "（mm）").replace("450.5", "４５０．５"),
        "diameter,permittivity,guide\n[mm],-,\n600,,WR-90\n450.5,2.25,wr62\n",
        "diameter;permittivity;guide\n0,6 m;1,5;WR-90\n450,5mm;2,25;wr62\n",
        ",diameter_cm,permittivity,guide\n0,60,1.5,WR-90\n1,45.05,2.25,wr62\n",
        workbook(
            [["Revision", 2]],
            [["Title"], [], [*READ], ["mm"], [600, 1.5, "WR-90"], ["450.5", 2.25, "wr62"]],
        ),
    ],
    ids=range(14),
)
def test_tables_as_people_save_them(content):
    assert read(content) == READ


@pytest.mark.parametrize(
    ("heading", "name", "value"),
    [
        *(
            (heading, "diameter", 0.3)
            for heading in (
                *("diameter (mm)", "diameter[mm]", "Diameter_mm", "diameter / mm", "DIAMETER MM"),
                *('"Diameter, mm"', "diameter in mm", '"diameter\n(mm)"', "diameter_mm\n(mm)"),
            )
        ),
        ("coupling [1/m]", "coupling", 300),
        ("coupling / (1/cm)", "coupling", 30000),
        ("coupling\n1/mm", "coupling", 300000),
        ("Angle °", "angle", 300),
        ("permittivity (%)", "permittivity", 3),
        ("Permittivity [-]", "permittivity", 300),
        ("free (GPa)", "free", 3e11),
        ("free\nkHz", "free", 3e5),
        ("gap_mm", "gap_mm", 300),
        ("Gap mm\nmm", "gap_mm", 300),
        ("gap (mm)", "gap", 0.3),
        ("R (kohm)", "R", 3e5),
        ("r (mm)", "r", 0.3),
    ],
)
def test_headings(heading, name, value):
    assert read(f"{heading}\n300\n") == {name: (value,)}


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("diameter", ["600 mm", "0.3", "11.1 in", "7e-1", "70cm", "0.3"]),
        ("angle", ["−30°", "1 rad", "+45.5", "50."]),
        ("count", ["010", "3.0", "1e3"]),
        ("guide", ["wr 90", "WR62"]),
        ("lossy", ["true", "FALSE", "True"]),
        ("code", ["007", "1.10", "TRUE", "a–b c", "5 mm"]),
        ("code", ["H", "V", "m"]),
        ("layout", ["a.csv"]),
        ("free", ["1", "2.50", "12345678901234567890"]),
        ("free", ["500mA", "2A"]),
        ("free", ["20 °C", "300 K"]),
        ("free", ["2d", "1st", "no"]),
        ("free", ["H", "V"]),
        ("free", ["TRUE", "false"]),
        ("mesh", ["007", "3d", "1.10"]),
    ],
)
def test_a_cell_gives_what_its_text_gives_in_a_study(tmp_path, monkeypatch, name, cells):
    (tmp_path / "a.csv").write_text("content")
    (tmp_path / "t.csv").write_text("\n".join([name, *cells]), encoding="utf-8")
    model = Model("model", [lambda: None], [PARAMETERS[name]])
    monkeypatch.setattr(load, "load_model", lambda *_, **__: model)

    def loaded(axis):
        path = tmp_path / "study.yaml"
        path.write_text(f"model: link.budget\nsweep: {{case: {axis}}}", encoding="utf-8")
        study = load_study(path)
        return study.axes[0].columns, repr(study.axes[0].columns), study.units

    assert loaded("{table: t.csv}") == loaded(f"{{zip: {{{name}: [{', '.join(cells)}]}}}}")


def test_text_alone():
    expected = {"code": ("a, 1 2", "1,5"), "free": ("m", "x y")}
    assert read("code;free\na, 1 2;m\n1,5;x y\n") == expected
    assert read(workbook([["code", "free"], ["a, 1 2", "m"], ["1,5", "x y"]])) == expected
    assert read("code\n-\na;b,c\n") == {"code": ("-", "a;b,c")}


def test_a_workbooks_truths_and_percentages():
    rows = [["permittivity (%)", "lossy"], [1.07, True], [250, False]]
    found = read(workbook(rows, number_format="0%"))
    assert found == {"permittivity": (1.07, 2.5), "lossy": (True, False)}


def test_an_empty_cell_takes_a_plain_default_unconverted():
    found = read("diameter,permittivity (%),lossy,mesh\n1\n2,200,true,3d\n")
    assert [column[0] for column in found.values()] == [1, 1.5, False, "2d"]


@pytest.mark.parametrize(
    "heading", ["note", "Comments", "ID", "Case No.", "case", "#", "Design name", "note gain [dBi]"]
)
def test_a_remark_is_passed_over(heading):
    assert read(f"{heading},diameter\n1.5 a,1\n") == {"diameter": (1,)}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("diameter,permitivity\n1,2", 'row 1, column "permitivity": .* mean "permittivity"'),
        ("diameter,angel (deg)\n1,2", 'mean "angle"'),
        ("diamter (mm)\n600", 'no header .* did you mean "diameter"'),
        ("1,2\n3,4", "no header .* some of: diameter"),
        ("", "no header"),
        ("case,diameter [m],gain [dBi]\n0,1,30", r'"gain \[dBi\]": .* Remove a column of outputs'),
        ("diameter,label\n1,2", 'mean "labels"'),
        ("diameter,guide name\n1,WR-90", "not a parameter"),
        ("diameter,free_min\n1,2", "not a parameter"),
        ("diameter,,angle\n1,2,3", "column 2: it has no heading"),
        ("diameter,Diameter_mm\n1,2", "given twice"),
        ("diameter,r_\n1,2", "may be R or r"),
        ("diameter (mm)\nin\n20", 'row 2, .* "in" contradicts "mm"'),
        ("gap_mm\nin\n20", '"in" contradicts "mm"'),
        ("diameter (GHz)\n1 m", "row 1, .* cannot be converted to m. Use a unit"),
        ("diameter,angle\nm,degg\n1,2", 'row 2, column "angle": "degg" is not a known unit'),
        ("guide (mm)\nWR-90", "cannot apply"),
        ("diameter\n1\n\n600", 'row 4, column "diameter": .* Did you mean "600 mm"'),
        ("diameter,angle\n1,2\n,3", 'row 3, column "diameter": the cell is empty.* Fill it in'),
        ("diameter,count\n1,", "no plain default"),
        ("diameter,frequency\n1,", "no plain default"),
        ("count\n1.5", "not a whole number. Correct the cell"),
        ("lossy\nyes", "neither true nor false"),
        ("layout\nmissing.csv", "row 2, .* cannot read"),
        ("code\na\n#N/A", "row 3, .* no value"),
        ("free\n1\n2 mmm", 'row 3, .* "2 mmm" is text, but the first case has a number'),
        ("free\n1\ntrue", "one sort"),
        ("free\n1,250", "decimals or thousands"),
        ("diameter;angle\n1.5 m;2,5", "decimals or thousands"),
        ("free\n1,250.5", "thousands separator"),
        ("diameter,angle\n1,5,30", "3 cells under 2 headings"),
        ("diameter permittivity angle\n1 30", "Spaces cannot show"),
        ("name,diameter\nfirst,-\nsecond,1", 'row 2, .* "-" is not a number'),
        ("code\na\ncode\nb", "row 3: the header is repeated"),
        ("diameter\nmm", "no rows"),
        (workbook([["code"], ["a"]], [["code"], ["b"]]), "2 sheets"),
    ],
    ids=lambda value: "xlsx" if isinstance(value, bytes) else None,
)
def test_doubtful_tables_are_refused(content, message):
    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("frequency\n1\n2 GHz", 'column "frequency": 1 has no unit'),
        ("free\n1A\n2A", '"1A" is read as text'),
        ("frequency,12 GHz\ndiameter,angle\n1,2", 'row 1: "frequency" is above the header'),
        ("id,angle\n#1,2\nb,3", 'row 2: "#1" starts a comment'),
        ("id,angle\na,2\nMeasured in May", "row 3: this case has only defaults"),
    ],
)
def test_warnings(content, message):
    warnings = []
    read(content, warnings.append)
    assert len(warnings) == 1 and message in warnings[0]


def test_limits(monkeypatch):
    monkeypatch.setattr(cases, "MAX_AXIS", 2)
    assert read("angle\n1\n1\n") == {"angle": (1, 1)}
    with pytest.raises(InputError, match="more than 2 cases"):
        read("angle\n1\n2\n3\n")
    with pytest.raises(InputError, match="more than 2,000,000 cells"):
        read("angle,\n" + ("," * 100_000 + "\n") * 20)


@given(st.text('0123456789.,;\t\n "-#[]emV%', max_size=40), st.sampled_from(",; "))
def test_any_text_is_read_or_refused(text, delimiter):
    try:
        found = read(f"free{delimiter}angle\n{text}", lambda _: None)
    except InputError as error:
        assert "t.csv" in str(error)
    else:
        assert len(found["free"]) == len(found["angle"]) > 0
