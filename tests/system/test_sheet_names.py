"""Pictures' names and notes in a sheet, and the corners of the workbook format."""
import re
import zipfile

import openpyxl
import pytest

from designs import BLUE, GREEN, RED, animation, blocks, picture
from harness import oledsim

SETUP = "*,V,0000,55,00,0001,0002,00,00\n"


@pytest.fixture
def design(folder):
    picture(folder / "design/Main menu.png")  # 0001
    animation(folder / "design/walk.gif", [RED, GREEN, BLUE])  # 0002 to 0004
    picture(folder / "design/Été #1.png")  # 0005, since é comes after z
    picture(folder / "design/ö alarm@0100.png")
    return folder / "design"


def imported(design):
    result = oledsim("card", "import", design.parent / "card.db", design)
    assert result.returncode == 0, result.stderr
    return blocks(design.parent / "card.db"), result.stderr


def refusal(design):
    result = oledsim("card", "list", design)
    assert result.returncode == 2
    return result.stderr


def workbook(path, rows, changes=()):
    """`changes` rewrite the parts' names and text."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in changes:
        assert any(re.search(old, name + text) for name, text in parts.items()), old
        parts = {re.sub(old, new, name): re.sub(old, new, text) for name, text in parts.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)


NAMED = [["*", "V", "0000", "55", "00", "main menu", "walk", "00", "00", "Start here"],
         ["*", "V", "MAIN MENU.png", "walk#2", "ö alarm", "0", "00", "00", "", "a press walks"],
         ["*", "V", "walk", "éTÉ #1", "Ö Alarm@0100", "walk.gif", "01", "32", "bad"],
         ["*", "V", "walk#last", "0", "0", "0", "0", "0", "3 frames; then again"]]
NAMED_BLOCKS = {0: "5500000100020000", 1: "0003010000000000", 2: "0005010000040132", 4: "0" * 16}


@pytest.mark.parametrize("notes_first", [False, True])
@pytest.mark.parametrize("separator", [",", ";", "\t", None], ids=["comma", "semi", "tab", "xlsx"])
def test_a_sheet_takes_names_and_notes(design, separator, notes_first):
    rows = [[note, *row] for note, row in zip(["Set-up", "", "1 walk", "end"], NAMED)]
    rows = [["RAW DATA"], *(rows if notes_first else NAMED)]
    if separator:
        (design / "s.csv").write_text("\n".join(separator.join(row) for row in rows))
    else:
        workbook(design / "s.xlsx", rows)
    found, said = imported(design)
    assert found == NAMED_BLOCKS and "warning" not in said


@pytest.mark.parametrize("row, words", [
    ("*,V,1,main mneu,0,0,0,0", 'cell D2: the address for switch 1 is "main mneu", which is '
     'neither up to 4 hex digits nor a picture\'s name; did you mean "main menu"?'),
    ("*,V,1,walk#4,0,0,0,0", "walk.gif has 3 frames"),
    ("*,V,1,twin,0,0,0,0", "could be twin.bmp or twin.png"),
    ("*,V,1,0,0,0,0,walk", 'cell H2: timer 2 is "walk"'),
    ("*,V,1,0,0,0,0,,a note", "cell H2: a value is missing"),
    ("*,V,1,0,0,0,0,1F,FF", '"FF" is one value too many'),
    ("*,V,1,0,0,0,0,0,,*,V,2,0,0,0,0,0", '"*" is one value too many'),
    ("#,*,V,1,0,0,0,0,0", "cell A2")])
def test_a_mistake_is_not_taken_for_a_name_or_a_note(design, row, words):
    picture(design / "twin.png")
    picture(design / "twin.bmp")
    (design / "s.csv").write_text(SETUP + row)
    assert words in refusal(design)


def test_a_name_matches_in_any_unicode_form(design):
    (design / "s.csv").write_text(SETUP + "*,V,main\u00a0menu,E\u0301te\u0301 #1,0,0,0,0")
    assert imported(design)[0][1] == "0005000000000000"


def test_hex_wins_over_a_name_and_says_so(design):
    picture(design / "face.png")
    (design / "s.csv").write_text(SETUP + "*,V,1,face,face.png,0,0,0")
    found, said = imported(design)
    assert found[1] == "FACE000100000000"
    assert 'cell D2: "face" is read as the address FACE' in said and "write face.png" in said


def test_check_reports_a_repeated_row(design):
    (design / "s.csv").write_text(
        SETUP + "*,V,1,0,0,0,0,0\n*,V,2,0,0,0,0,0\n*,V,main menu,2,0,0,0,0")
    result = oledsim("card", "check", design)
    assert result.returncode == 1
    assert "repeated-row: row 4: 0001 has two rows, and this one replaces row 2" in result.stdout
    assert "s.csv: row 2 is left out" in result.stderr


ROW = ["*", "V", "0001", "TEXT", "0", "0", "00", "00"]
LINK = 'Target="/xl/worksheets/sheet1.xml"'


@pytest.mark.parametrize("text, changes", [
    ("0005_x000D_", []), ("_x0030_005", []), ("_x00C9_t_x00e9__x0020_#1", []),
    ("5", [(LINK, 'Target="../xl/./worksheets/sheet1.xml"')]),
    ("5", [(LINK, 'Target="worksheets/my%20sheet.xml"'), ("sheet1.xml", "my sheet.xml")]),
    ("5", [('Target="/?xl/workbook.xml"', 'Target="./xl/workbook.xml"')])])
def test_escapes_and_relative_paths_are_followed(design, text, changes):
    workbook(design / "s.xlsx", [ROW], [("TEXT", text), *changes])
    assert imported(design)[0] == {1: "0005000000000000"}


def test_an_escaped_escape_stays_text(design):
    workbook(design / "s.xlsx", [ROW], [("TEXT", "_x005F_x0035_")])
    assert 'is "_x0035_"' in refusal(design)


def formula(design, result, settings):
    workbook(design / "s.xlsx", [[*ROW[:3], "=2+3", *ROW[4:], "=NOW()"]], [
        (r"<f>2\+3</f><v ?/?>(</v>)?", f"<f>2+3</f><v>{result}</v>"),
        ("<calcPr [^>]*>", f"<calcPr {settings}/>")])


@pytest.mark.parametrize("settings", [
    'fullCalcOnLoad="1"', 'fullCalcOnLoad="true"', 'calcMode="manual" calcOnSave="0"'])
def test_an_uncalculated_formula_is_refused_and_a_doubtful_one_pointed_out(design, settings):
    formula(design, 0, settings)
    assert "cell D1: the address for switch 1 is a formula with no saved result" in refusal(design)
    formula(design, 5, settings)
    found, said = imported(design)
    assert found == {1: "0005000000000000"} and "cell D1: the workbook says" in said


def test_a_calculated_zero_is_taken(design):
    formula(design, 0, 'calcId="191029"')
    found, said = imported(design)
    assert found == {1: "0" * 16} and "warning" not in said
