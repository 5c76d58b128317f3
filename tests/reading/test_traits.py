import numpy as np
import pandas as pd
import polars as pl
import pytest

from tests.reading.herd import cells, workbook
from tsbm_cli.config.data import DataConfig
from tsbm_cli.errors import InputError
from tsbm_cli.reading.traits import load_traits, traits_from_frame

LABELS = ("Ada", "Bo", "Cy", "Di", "Ed", "Flo")
TABLE = "mass,who,sex\n4,Flo,f\n2.5,Ada,f\nNA,Bo,m\n3,Cy,\n7,Di,m\n5,Ed,f\n"
MASS, SEX = [2.5, np.nan, 3, 7, 5, 4], ("f", "m", None, "m", "f", "f")


def plus(heading, values):
    rows = zip(TABLE.split(), [heading, *values], strict=True)
    return "".join(f"{row},{value}\n" for row, value in rows)


def assert_right(traits):
    mass, sex = traits.columns
    np.testing.assert_array_equal(mass.numbers, MASS)
    assert (mass.name, mass.levels, sex.name, sex.levels, sex.numbers) == (
        "mass",
        None,
        "sex",
        SEX,
        None,
    )


@pytest.fixture
def load(tmp_path):
    def load_text(content, labels=LABELS, **keys):
        path = tmp_path / "traits.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_traits(DataConfig(traits={"path": path, **keys}), labels)

    return load_text


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        ("Weighed in May\n\n" + TABLE.replace(",", ";").replace(".", ",")).encode("utf-16"),
        TABLE + "4,Flo,f\n",
        workbook("xlsx", A=cells(TABLE)),
    ],
    ids=["csv", "with a title and decimal commas", "a row twice", "xlsx"],
)
def test_rows_are_matched_by_label(load, content):
    traits = load(content)
    assert_right(traits)
    assert traits.warnings == ()


def test_strangers_and_nodes_with_no_row_are_listed(load):
    traits = load(TABLE.replace("Flo", "Fol"))
    assert "no node matches 1 label: Fol" in traits.warnings[0]
    assert "no row for 1 node: Flo" in traits.warnings[1]
    assert traits.columns[1].levels[5] is None


@pytest.mark.parametrize(
    ("heading", "values", "flaw"),
    [
        ("site", "aaaaaa", "is the same for every node"),
        ("nickname", "abcdef", "is different for every node"),
        ("born", ["2020-01-01", "2021-06-01"] * 3, "holds dates"),
        ("ring", "819273", "is an identifier"),
    ],
)
def test_a_useless_column_is_left_out_or_refused_if_chosen(load, heading, values, flaw):
    traits = load(plus(heading, values))
    assert_right(traits)
    assert f"{heading} {flaw}" in traits.warnings[0]
    with pytest.raises(InputError, match=f"{heading} {flaw}"):
        load(plus(heading, values), columns=["mass", heading])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (plus("grams", [4000, 2500, 1, 3000, 7000, 5000]), "mass and grams repeat each other"),
        (plus("male", "001010"), 'sex and male repeat each other.*data.traits.columns="mass,sex"'),
        (TABLE + "9,Flo,f\n", "row 8: Flo is also in row 2, with another mass"),
        (TABLE.replace("7", "7kg"), "row 6, column 1: 7kg is not a number"),
        ("who,mass\nX,1\nY,2\n", "no column holds the nodes' labels"),
        (TABLE.partition("\n")[2], "needs a first row with the name of each trait"),
    ],
)
def test_refusals(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


def test_the_header_is_found_above_a_stranger_and_between_spaces(load):
    (sex,) = load("id sex\nZed u\nAda f\nBo m\nCy m\n", LABELS[:3]).columns
    assert (sex.name, sex.levels) == ("sex", ("f", "m", "m"))


def test_numbered_nodes_are_not_matched_to_a_column_by_chance(load):
    labels, text = ("1", "2", "3", "4"), "age,{}\n1,4\n2,3\n3,1\n4,2\n"
    assert load(text.format("id"), labels).columns[0].numbers.tolist() == [3, 4, 2, 1]
    with pytest.raises(InputError, match=r"age, elain all match.*data\.traits\.node"):
        load(text.format("elain"), labels)
    assert load(text.format("elain"), labels, node="elain").columns[0].name == "age"


def test_frames():
    columns = {"who": LABELS, "mass": MASS, "sex": SEX}
    frame = pd.DataFrame(columns)
    for source in (frame, frame.set_index("who")[::-1], pl.DataFrame(columns, strict=False)):
        traits = traits_from_frame(source, LABELS)
        assert_right(traits)
        assert traits.warnings == ()
