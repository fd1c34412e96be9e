import csv
import io

import pytest

from trunkline.report.tables.spreadsheet import csv_text, text_cell

FORMULAS = ["=1+1", " +A1", "\t=A1", "-2+3", "@SUM(1)", "a;=1+1", 'a;"=1+1', "a\t=1", "a\n=1"]


@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_is_a_formula_whichever_separator_the_spreadsheet_expects(separator):
    text = csv_text([0, text_cell(label), 1] for label in FORMULAS)
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    cells = [cell.strip() for row in rows for cell in row]
    assert len(cells) >= len(FORMULAS)
    assert [cell for cell in cells if cell.startswith(tuple("=+-@"))] == []


@pytest.mark.parametrize("label", ["a-b", "-5", "-0.25", "a;b", "x=1", "007"])
def test_other_labels_are_left_as_they_are(label):
    assert text_cell(label) == label


def test_control_characters_are_escaped_as_in_other_outputs():
    assert text_cell("a\x00\x1b[2Jb") == "a\\x00\\x1b[2Jb"
