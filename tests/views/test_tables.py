import csv
import io

import numpy as np
import pytest
from rich.console import Console

from tsbm_cli.views.tables import Column, Table, csv_cell, latex_text

LABELS = ["<b>x</b>", "[/bold]", r"$\frac{$", "=1+1", "50%_a&b", "Zoë 猿"]
COLUMNS = [Column("Node", key="node"), Column("Score", ",.1f", "score")]
TABLE = Table("Scores", COLUMNS, [(label, np.float64(-1234.56)) for label in LABELS], "A note.")


def test_csv_keeps_numbers_whole_and_formulas_inert():
    rows = list(csv.DictReader(io.StringIO(TABLE.to_csv())))
    assert [row["node"] for row in rows] == [*LABELS[:3], "'=1+1", *LABELS[4:]]
    assert {row["score"] for row in rows} == {"-1234.56"}


@pytest.mark.parametrize("text", ["+A1", "-A1", "@SUM(A1)", " =1", "\tx", "-1+2"])
def test_every_formula_opening_is_guarded(text):
    assert csv_cell(text) == "'" + text


def test_a_label_that_is_a_number_is_left_alone():
    assert csv_cell("-5") == "-5"


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        ("<b>x</b>", r"\textless{}b\textgreater{}x\textless{}/b\textgreater{}"),
        ("[/bold]", "{[}/bold{]}"),
        (r"$\frac{$", r"\$\textbackslash{}frac\{\$"),
        ("50%_a&b", r"50\%\_a\&b"),
        ("Zoë 猿", "Zoë 猿"),
        ("--kfold", "-{}-kfold"),
    ],
)
def test_latex_escapes(text, escaped):
    assert latex_text(text) == escaped


def test_latex_rows_are_escaped_and_rounded():
    assert r"50\%\_a\&b & -1,234.6 \\" in TABLE.to_latex().splitlines()
    assert r"\begin{tabular}{lr}" in TABLE.to_latex()


@pytest.mark.parametrize(
    ("form", "value", "shown"),
    [(".1f", -0.04, "0.0"), ("+.2f", -0.001, "+0.00"), (".0%", -1e-3, "0%"), (".1f", -10, "-10.0")],
)
def test_no_negative_zero_is_shown(form, value, shown):
    assert Column("Gap", form).show(value) == shown


def test_markdown_keeps_a_bar_inside_its_cell():
    table = Table("", COLUMNS, [("a|<b>", None)])
    assert table.to_markdown().splitlines()[-1] == r"| a\|\<b\> | – |"


def test_the_terminal_shows_labels_as_typed():
    console = Console(file=io.StringIO(), width=80)
    console.print(TABLE.to_rich())
    console.print(Table("", COLUMNS, [("\x1b[2J", float("nan"))]).to_rich())
    shown = console.file.getvalue()
    assert all(label in shown for label in LABELS)
    assert "\x1b" not in shown
    assert "nan" not in shown


def test_a_latex_table_too_long_for_a_page_breaks_across_pages():
    latex = Table("Scores", COLUMNS, [("a", 1.0)] * 200).to_latex()
    assert "longtable" not in TABLE.to_latex()
    assert r"\begin{longtable}{lr}" in latex and r"\begin{table}" not in latex
    assert latex.count(r"a & 1.0 \\") == 200 and latex.count("Node & Score") == 2
