"""Attribute sheets as people save them."""
import datetime
import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

from designs import blocks
from harness import SHARED, needs_shared, oledsim

SAVED = Path(__file__).parents[1] / "samples/sheets"

ROWS = [["RAW DATA"], ["CHARACTER"], [";", "Set-up"],
        ["*", "V", "0000", "55", "00", "0001", "0010", "00", "00"],
        ["*", "V", "0001", "0010", "00E1", "0000", "00", "00", "; Menü"],
        ["*", "V", "0010", "0000", "0000", "001F", "01", "32"],
        ["*", "V", "001F", "0001", "0000", "0000", "00", "00"]]
BLOCKS = {0x00: "5500000100100000", 0x01: "001000E100000000", 0x10: "00000000001F0132",
          0x1F: "0001000000000000"}


def text(separator=",", rows=ROWS):
    return "".join(separator.join(row) + "\n" for row in rows)


def workbook(rows=ROWS, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def rewritten(content, change, part="xl/worksheets/sheet1.xml"):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, \
            zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if name == part else old.read(name))
    return stream.getvalue()


@pytest.fixture
def load(folder):
    def load(content, name="sheet.csv"):
        (folder / "design").mkdir(exist_ok=True)
        (folder / "design" / name).write_bytes(
            content.encode() if isinstance(content, str) else content)
        return oledsim("card", "import", folder / "card.db", folder / "design")
    return load


@pytest.fixture
def read(folder, load):
    def read(content, name="sheet.csv"):
        result = load(content, name)
        assert result.returncode == 0, result.stderr
        return blocks(folder / "card.db")
    return read


@pytest.fixture
def refusal(folder, load):
    def refusal(content, name="sheet.csv"):
        result = load(content, name)
        assert result.returncode == 2 and name in result.stderr
        assert not (folder / "card.db").exists()
        return result.stderr
    return refusal


TEXT_FORMS = {
    "plain": text(),
    "bom and crlf": b"\xef\xbb\xbf" + text().replace("\n", "\r\n").encode(),
    "old mac": text().replace("\n", "\r").encode("mac-roman"),
    "utf-16 with tabs": text("\t").encode("utf-16"),
    "utf-16 with no bom": text("\t").encode("utf-16-be"),
    "shift-jis": text().replace("Menü", "表示メニュー").encode("shift-jis"),
    "lower case": text().lower(),
    "spaces only": text("  "),
    "spaces and a quoted comment": text(" ").replace("; Menü", '"; Menü"'),
    "tabs to line up": text("\t").replace("V\t0010", "V\t\t0010"),
    "a spacer column": re.sub(r",0+(?=[0-9A-F])", ",", text()).replace("V,", "V,,"),
    "quotes typed in comments": text(";").replace(";;Set-up", '; "Play" key\n;"5'),
    "padded": text(" \xa0, ").replace("\n", ",,,\n,,,,\n\n"),
    "quoted": text(rows=[[f'"{cell}"' for cell in row] for row in ROWS]),
    "lost zeros": re.sub(r",0+(?=[0-9A-F])", ",", text()),
    "guarded values": text().replace("00E1", '="00E1"').replace("001F", "001FH", 1)
                            .replace(",32", ",'32"),
    "title": "Panel, rev. 2\n*,V,0005,this row is above the header\n" + text(),
    "title and no header": "Panel, rev. 2\nCommand,Mode,Address\n" + text(rows=ROWS[3:]),
    "headings": text().replace(";,Set-up", "Command,Mode,Address"),
    "comment rows": text() + ";*,V,0007,0,0,0,0,0\n; a; b; c; d; e; f; g; h\n;5\" \n",
    "comment over two lines": text().replace("; Menü", '"; one\ntwo"'),
    "semicolons": "sep=;\n" + text(";") + ";*;V;0007;0;0;0;0;0\n;;;;\n",
    "semicolons with bare comments": text(";").replace(";; Menü", "; 10 items, or so"),
    "semicolons from column B": text(";", [["", *row] for row in ROWS]),
    "commas from column C": text(",", [["", "", *row] for row in ROWS]),
    "joined cells": "".join("".join(row) + "\n" for row in ROWS),
    "last block wins": text(rows=[*ROWS[:3], ["*,V,1,FFFF,FFFF,FFFF,FF,FF"], *ROWS[3:]]),
    "no last newline": text().rstrip(),
}


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_text_reads_like_the_clean_file(read, form):
    assert read(TEXT_FORMS[form], "Sheet.TXT") == BLOCKS


@pytest.mark.parametrize("name", ["libreoffice.xlsx", "libreoffice-semicolons-cp1252.csv",
                                  "libreoffice-utf16.txt"])
def test_what_libreoffice_saved(read, name):
    """Saved by LibreOffice 7.4: a title, numeric cells, a formula, and a worksheet of notes."""
    assert read((SAVED / name).read_bytes(), name) == BLOCKS


@pytest.mark.parametrize("row, words", [
    ("*,V,0002,00G1,0,0,0,0", ["cell D8", '"00G1"']),
    ("*,V,0002,10000,0,0,0,0", ["cell D8", "4 hex digits"]),
    ("*,V,0002,0,0,0,100,0", ["cell G8", "2 hex digits"]),
    ("*,V,0002,1.00E+03,0,0,0,0", ["cell D8", "1E03", "as Text"]),
    ("*,V,0002,0,,0,0,0", ["cell E8", "missing"]),
    ("*,V,0002,0,,0,0,0,5", ["cell E8", "missing"]),
    ("*,V,0002,0,0,0,0", ["cell H8", "missing"]),
    ("*,V,0002,0,0,0,0,0,FF", ["cell I8", "too many"]),
    ("V,0002,0,0,0,0,0", ["cell A8", "start with * and V"]),
    ("*,V,0000,0001,0002,0000,00,00", ["row 8", "set-up"]),
    ("*,V,0000,55,00,0000,0002,00,00", ["row 8", "start address"]),
    (';,"open\n*,V,0002,0,0,0,0,0\n;,closed"', ["row 8", "close it"]),
])
def test_a_bad_row_is_refused_by_place(refusal, row, words):
    message = refusal(text() + row + "\n")
    assert all(word in message for word in words), message


def test_a_value_too_many_between_semicolons_is_not_a_comment(refusal):
    assert "cell I8" in refusal(text(";") + "*;V;2;0;0;0;0;1F;1F\n")


def test_an_empty_cell_between_semicolons_is_not_made_up_by_the_comment(refusal):
    assert "cell D8" in refusal(text(";") + "*;V;2;;0;0;0;1F;; 2 seconds\n")
    assert "cell D1" in refusal("*;V;2;;0;0;0;1F;; 2\n")


@pytest.mark.parametrize("rows", ["2A,56,0001,0,0,0,0,0\n", "V,0001,0002\n" + text(rows=ROWS[3:])])
def test_a_bad_first_row_does_not_pass_for_a_heading(refusal, rows):
    assert "row 3" in refusal("RAW DATA\nCHARACTER\n" + rows)


def test_notes_with_bullets_are_no_second_sheet(folder, read):
    (folder / "design").mkdir()
    (folder / "design/notes.txt").write_text("To do\n*\tVerify the menu\n*\tcall back\n")
    assert read(text()) == BLOCKS


def test_a_sheet_in_place_of_its_folder_is_explained(folder):
    (folder / "a.xlsx").write_bytes(workbook())
    result = oledsim("card", "check", folder / "a.xlsx")
    assert result.returncode == 2 and "the folder that holds it" in result.stderr


def test_a_file_with_no_attributes_is_refused(refusal):
    assert "no attribute rows" in refusal("name,price\nbolt,2\n")


def test_numeric_cells_mean_their_digits(read):
    rows = [[int(cell) if cell.isdigit() else cell for cell in row] for row in ROWS]
    assert read(workbook([["Title"], [], *rows]), "a.xlsx") == BLOCKS


def with_cell(value, number_format="General"):
    def change(sheet):
        sheet["E5"] = value
        sheet["E5"].number_format = number_format
    return workbook(change=change)


@pytest.mark.parametrize("value, number_format, words", [
    (0, "0.00E+00", "00E1"), (1000, "0.0E+0", "1E03"), (1e30, "General", "exponent"),
    (datetime.date(2024, 12, 1), "d-mmm", "date"), (1.5, "General", "1.5"), (-1, "General", "-1"),
    (True, "General", "TRUE"), ("#REF!", "General", "#REF!"), ("=C6", "General", "formula"),
])
def test_a_cell_that_excel_changed_is_refused_by_name(refusal, value, number_format, words):
    message = refusal(with_cell(value, number_format), "a.xlsx")
    assert "cell E5" in message and words in message


def test_a_number_padded_by_its_format_is_read(read):
    assert read(with_cell(12, '0000" hex"'), "a.xlsx")[1] == "0010001200000000"


@pytest.mark.parametrize("cell", [
    '<c r="E5" t="inlineStr"><is><t>00E1</t></is></c>',
    '<c t="inlineStr"><is><r><t>00</t></r><r><rPr><b/></rPr><t>E1</t></r>'
    '<rPh><t>99</t></rPh></is></c>',
    '<c r="E5" t="str"><f>DEC2HEX(225,4)</f><v>00E1</v></c>',
], ids=["inline", "rich", "formula"])
def test_other_ways_to_store_text(read, cell):
    content = rewritten(with_cell(7), lambda xml: re.sub('<c r="E5".*?</c>', cell, xml))
    assert read(content, "a.xlsx") == BLOCKS


def test_the_first_visible_worksheet_with_attributes_is_read(folder, load):
    def surround(sheet):
        for place, name in enumerate(["Hidden", "Notes"]):
            sheet.parent.create_sheet(name, place)
        sheet.parent["Notes"]["A1"] = "* order more switches"
        for other in (sheet.parent["Hidden"], sheet.parent.create_sheet("Old")):
            other.append(["*", "V", 9, 0, 0, 0, 0, 0])
        sheet.parent["Hidden"].sheet_state = "hidden"
        sheet.parent.active = 1
    assert '"Old" is left out' in load(workbook(change=surround), "a.xlsx").stderr
    assert blocks(folder / "card.db") == BLOCKS


@pytest.mark.parametrize("change, words", [
    (lambda xml: xml[:-30], "damaged"),
    (lambda xml: xml + " " * (129 << 20), "128 MiB"),
    (lambda xml: xml.replace("<sheetData>", "<a>" * 100), "64 levels"),
    (lambda xml: xml.replace("<sheetData>", '<a b="' + "c" * (2 << 20)), "1 MiB"),
    (lambda xml: '<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "document type"),
], ids=["cut", "expanding", "deep", "long tag", "entities"])
def test_a_workbook_past_the_limits_is_refused(refusal, change, words):
    assert words in refusal(rewritten(workbook(), change), "a.xlsx")


def test_other_files_named_xlsx_are_refused(refusal):
    assert "damaged" in refusal(workbook()[:900], "a.xlsx")
    assert "password" in refusal(b"\xd0\xcf\x11\xe0" + bytes(600), "a.xlsx")


@needs_shared
def test_a_workbook_for_another_board_is_refused_by_row(refusal):
    content = (SHARED / "samples/other-board-attributes.xlsx").read_bytes()
    assert "row 8" in refusal(content, "a.xlsx")
