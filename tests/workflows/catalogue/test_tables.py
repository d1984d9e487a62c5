import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workflows import InputError, InputFile
from workflows.catalogue.tables.excitation import read_excitation
from workflows.catalogue.tables.mask import read_mask
from workflows.catalogue.tables.read import read_grid, read_table
from workflows.catalogue.tables.weights import read_weights

CLEAN = "x_mm,angle_deg\n-1.5,30\n2.25,45.5\n"


def table(content):
    content = content.encode() if isinstance(content, str) else content
    return read_table(InputFile("t.csv", content), ["x_mm", "angle_deg"])


def workbook(*sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace(",", "  "),
        CLEAN.replace(",", ", "),
        CLEAN.replace("-", "−"),
        "Plate 2; rev. B, 2026\n\n" + CLEAN.replace("\n", "\n\n,\n"),
        "Angle (°), note ,X [mm]\n30,a,-1.5\n45.5,,2.25\n".encode("cp1252"),
        'x_mm,angle_deg\n"-1,5",30\n"2,25","45,5"\n',
        "# " + CLEAN + "# end, 2026\n",
        "# " + CLEAN.replace(",", " "),
        "#,x_mm,angle_deg\n1,-1.5,30\n2,2.25,45.5\n",
        "x_cm,angle_deg\n-0.15,30\n0.225,45.5\n",
        workbook([["Title"], [], ["x_mm", "angle_deg"], [-1.5, 30], ["2.25", 45.5]]),
    ],
    ids=range(18),
)
def test_tables_as_people_save_them(content):
    found = table(content)
    assert [*found["x_mm"], *found["angle_deg"]] == pytest.approx([-1.5, 2.25, 30, 45.5])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,angle_deg\n1,2\n", "no column x_mm"),
        ("x_mm,angle_deg\n1,2\n1,5,30\n", "row 3: 3 cells under 2 headings"),
        ("x_mm,angle_deg\n1,2\n\n3\n4,5\n", "row 4, angle_deg: the cell is empty"),
        ("x_mm,angle_deg\n1,nan\n", 'row 2, angle_deg: "nan" is not a number'),
        ("x_mm;angle_deg\n1.5;2\n1,250;3\n", "decimals or thousands"),
        ("x_mm\tangle_deg\n1,250\t3\n", "decimals or thousands"),
        ("x_mm,x_in,angle_deg\n1,2,3\n", "given twice"),
        ("x_mm,angle_deg\n", "no rows"),
        ("x_mm,angle_deg\n#DIV/0!,2\n1,2\n", 'row 2, x_mm: "#DIV/0!" is not'),
        (b"PK\x03\x04broken", "xlsx workbook"),
        (workbook([[1]], [[2]]), "2 sheets"),
    ],
    ids=range(11),
)
def test_doubtful_tables_are_refused(content, message):
    with pytest.raises(InputError, match=message):
        table(content)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Amplitudes\n1;0,5\n;2\n", [[1, 0.5], [np.nan, 2]]),
        ("weight\n1\n2,5\n", [[1], [2.5]]),
        ("1,2.5,3\n", [[1, 2.5, 3]]),
    ],
)
def test_grids(text, expected):
    np.testing.assert_array_equal(read_grid(InputFile("g.csv", text.encode())), expected)


@pytest.mark.parametrize("first", ["#N/A", "NaN", "1.0x"])
def test_a_bad_first_value_is_not_taken_for_a_title(first):
    with pytest.raises(InputError, match="row 1"):
        read_grid(InputFile("g.csv", f"{first}\n2\n3\n".encode()))


@given(st.text('0123456789.,;\t\n "-ex_m', max_size=60))
def test_any_text_is_read_or_refused(text):
    try:
        found = table("x_mm,angle_deg\n" + text)
    except InputError as error:
        assert "t.csv" in str(error)
    else:
        assert np.isfinite(found["x_mm"]).all()


@pytest.mark.parametrize(
    "heading", ["wall", "width_mm", "Tilt (°)", "slotDepth", "z", "X [furlong]", "gap (mm)"]
)
def test_a_geometry_column_is_never_dropped(heading):
    with pytest.raises(InputError, match="cannot honour"):
        table(f"x_mm,angle_deg,{heading}\n1,2,3\n")
    assert len(table(f"x_mm,angle_deg,{heading}\n1,2,\n")) == 1


@pytest.mark.parametrize("heading", ["slot", "No.", "note on width", "wall id", "conductance"])
def test_other_columns_are_passed_over(heading):
    assert table(f"{heading},x_mm,angle_deg\n7,1,2\n")["x_mm"] == [1]


@pytest.mark.parametrize(
    "content",
    [
        "x,angle\nmm,deg\n-1.5,30\n",
        "Plate\nX;Angle;note\n[cm];(°);text\n\n-0,15;30\n",
        "x_mm,angle\n-,degree\n-1.5,30\n",
        "x_mm,angle_deg\n,°\n-1.5,30\n",
        "x_mm,angle_deg\n-,[-]\n-1.5,30\n",
        "X (mm),angle_deg\nmillimetres,DEG\n-1.5,30\n",
        "slot,x,angle\nunits,µm,rad\n1,-1500,0.52359878\n",
        "# x angle\n# mm deg\n-1.5 30\n",
        "x_mm angle_deg\n# in mm\n-1.5 30\n",
        workbook([["x", "angle"], ["m", "deg"], [-0.0015, 30]]),
    ],
    ids=range(10),
)
def test_a_row_of_units(content):
    found = table(content)
    assert [*found["x_mm"], *found["angle_deg"]] == pytest.approx([-1.5, 30])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x_mm,angle_deg\nin,deg\n1,2\n", 'row 2, x_mm: the unit "in" contradicts "mm"'),
        ("x,angle\nGHz,deg\n1,2\n", "row 2, x_mm: .* cannot be converted to mm. Write mm"),
        ("x,angle\nmm,degg\n1,2\n", 'row 2, angle_deg: the unit "degg"'),
        ("x,angle\n-,deg\n1,2\n", "no column x_mm"),
        ("x,angle,gap\nmm,deg,mm\n1,2,3\n", 'cannot honour "gap mm"'),
        ("slot x angle\nmm deg\n1 2 3\n", "2 units under 3 headings"),
        ("x,angle\nmm,deg\n", "no rows"),
        ("x,angle\nmm,deg\n1,2\nmm,deg\n", 'row 4, x_mm: "mm" is not a number'),
        ("x_mm,angle_deg\n-,2\n1,2\n", 'row 2, x_mm: "-" is not a number'),
        ('x_mm,angle_deg,note\n1,2,"a\n3,4,b\n', "row 2: a quote is never closed"),
    ],
)
def test_doubtful_units_and_quotes_are_refused(content, message):
    with pytest.raises(InputError, match=message):
        table(content)


def test_every_kind_of_table_takes_a_row_of_units():
    def file(text):
        return InputFile("t.csv", text.encode())

    assert list(read_weights(file("weight\n[-]\n1\n0,5\n"))) == [1, 0.5]
    with pytest.raises(InputError, match='row 2, weight: the unit "dB"'):
        read_weights(file("weight\ndB\n1\n2\n"))
    mask = read_mask(file("u,v,lower,upper_db\n-,-,dB,dB\n0,0,-1,0\n0.5,0,-99,-20\n"))
    assert list(mask.upper) == [0, -20]
    slots = file("row,column,amplitude,phase\n,,,rad\n1,1,2,1\n")
    assert read_excitation(slots).values[0, 0] == pytest.approx(2 * np.exp(1j))
