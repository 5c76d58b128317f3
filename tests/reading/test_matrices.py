import pytest

from tests.helpers import doubts
from tests.reading.herd import EDGES, MATRIX, NODES, edges, renamed, told, unobserved

BARE = "0,4,2,0\n1,0,0,3\n0,0,0,1\n0,0,0,0\n"
NUMBERED = ("1", "2", "3", "4")
TOTALS = ",Ada,Bo,Cy,Di,{0}\nAda,0,4,2,0,6\nBo,1,0,0,3,4\nCy,0,0,0,1,1\nDi,0,0,0,0,0\n"
LAST_ROW = "{0},1,4,2,4,11\n"


def labelled(top, side):
    rows = (f"{label},{row}\n" for label, row in zip(side, BARE.split(), strict=True))
    return f"{top}\n{''.join(rows)}"


FORMS = {
    "corner": ("winner\\loser" + MATRIX, NODES),
    "no labels": (BARE, NUMBERED),
    "only a header": ("Ada,Bo,Cy,Di\n" + BARE, NODES),
    "only a header of numbers": ("11,12,13,14\n" + BARE, ("11", "12", "13", "14")),
    "only row labels": (MATRIX.partition("\n")[2], NODES),
    "short header": (MATRIX[1:], NODES),
    "short header of numbers": (labelled("1,2,3,4", NUMBERED).replace(",", " "), NUMBERED),
    "numbers as labels": (labelled(",1,2,3,4", NUMBERED), NUMBERED),
    "R's default names": (labelled('"",V1,V2,V3,V4', NUMBERED), NUMBERED),
    "R's row numbers": (labelled(",Ada,Bo,Cy,Di", NUMBERED), NODES),
    "R's row numbers and a short header": (labelled("Ada,Bo,Cy,Di", NUMBERED), NODES),
    "mangled by R": (
        labelled(",X007,Big.Al,NA.,X7", ["007", "Big Al", "NA", "7"]),
        ("007", "Big Al", "NA", "7"),
    ),
    "other order": (",Di,Bo,Ada,Cy\nAda,0,4,0,2\nBo,3,0,1,0\nCy,1,0,0,0\nDi,0,0,0,0\n", NODES),
    "diagonal marks": (",Ada,Bo,Cy,Di\nAda,,4,2,0\nBo,1,NA,0,3\nCy,0,0,-,1\nDi,0,0,0,x\n", NODES),
    "blanks": (MATRIX.replace("0", ""), NODES),
    "blanks with no labels": (BARE.replace("0", ""), NUMBERED),
    "a blank diagonal with no labels": (",4,2,0\n1,,0,3\n0,0,,1\n0,0,0,\n", NUMBERED),
    "blanks with only a header": ("Ada,Bo,Cy,Di\n" + BARE.replace("0", ""), NODES),
    "ragged": (",Ada,Bo,Cy,Di\nAda,,4,2\nBo,1,,,3\nCy,,,,1\nDi\n", NODES),
    "totals column": (TOTALS.format("Wins"), NODES),
    "unnamed totals column": (TOTALS.format(""), NODES),
    "totals row": (MATRIX + "Losses,1,4,2,4\n", NODES),
    "both totals": ((TOTALS + LAST_ROW).format("Total"), NODES),
    "both totals in any language": ((TOTALS + LAST_ROW).format("Yhteensä"), NODES),
    "totals first": (
        ",Sum,Ada,Bo,Cy,Di\nSum,11,1,4,2,4\nAda,6,0,4,2,0\nBo,4,1,0,0,3\nCy,1,0,0,0,1\nDi,0,0,0,0,0",
        NODES,
    ),
    "labels last": ("".join(",".join(r.split(",")[::-1]) + "\n" for r in MATRIX.split()), NODES),
    "header behind #": ("# Di,Bo,Ada,Cy\nAda,0,4,0,2\nBo,3,0,1,0\nCy,1,0,0,0\nDi,0,0,0,0\n", NODES),
    "letters beside an id": (labelled("ID,A,B,C,D", "ABCD"), tuple("ABCD")),
    "totals row with no labels": (BARE + "1,4,2,4\n", NUMBERED),
    "totals with no labels": ("0,4,2,0,6\n1,0,0,3,4\n0,0,0,1,1\n0,0,0,0,0\n1,4,2,4,11", NUMBERED),
    "captions": (
        ",,Loser\n," + MATRIX.replace("\n", "\n,").replace("\n,Ada", "\nWinner,Ada"),
        NODES,
    ),
    "a column of notes": (MATRIX.replace("Di\n", "Di,Notes\n").replace("3\n", "3,lame\n"), NODES),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_network(read, form):
    text, labels = FORMS[form]
    network = read(text)
    assert (network.labels, edges(network)) == (labels, renamed(*labels))
    assert (unobserved(network), doubts(network)) == ([], ())


def test_self_interactions_are_dropped_with_a_note(read):
    network = read(MATRIX.replace("Ada,0", "Ada,5"))
    assert edges(network) == EDGES
    assert "Dropped 5 self-interactions." in network.notes


def test_blank_is_zero_and_na_is_unobserved_unless_the_config_says_otherwise(read):
    text = ",A,B,C\nA,0,2,NA\nB,1,0,\nC,NA,,0\n"
    network = read(text)
    assert unobserved(network) == [("A", "C")]
    assert "2 blank cells as zero" in told(network)
    assert "2 NA cells as unobserved" in told(network)
    assert unobserved(read(text, na="zero", blank="unobserved")) == [("B", "C")]


def test_na_that_faces_a_count_is_asked_about(read, refusal):
    text = MATRIX.replace("Bo,1", "Bo,NA")
    assert "NA faces a count" in refusal(text)
    network = read(text, na="unobserved")
    assert unobserved(network) == [("Ada", "Bo")]
    assert "Ada and Bo" in told(network)


@pytest.mark.parametrize("text", [",1,2,3\n1,,5,6\n2,,,7\n3,,,\n", ",5,6\n,,7\n,,\n"])
def test_one_triangle_is_a_perfect_hierarchy(read, text):
    network = read(text)
    assert edges(network) == {("1", "2"): 5, ("1", "3"): 6, ("2", "3"): 7}
    assert doubts(network) == ()


def test_a_short_header_above_an_empty_last_column(read):
    assert edges(read("A,B,C\nA,,1\nB,2,\nC,3,\n")) == {("A", "B"): 1, ("B", "A"): 2, ("C", "A"): 3}


def test_a_symmetric_matrix_gets_a_warning(read):
    assert "no direction" in doubts(read(",A,B\nA,0,2\nB,2,0\n"))[0]


def test_a_node_whose_counts_happen_to_be_sums_is_kept(read):
    assert read(",A,B,C\nA,0,1,1\nB,0,0,0\nC,0,1,0\n").labels == ("A", "B", "C")


def test_a_caption_that_reverses_the_direction_must_be_settled(read, refusal):
    text = "loser \\ winner" + MATRIX
    assert "data.transpose=true" in refusal(text)
    assert edges(read(text, transpose=True)) == {(b, a): n for (a, b), n in EDGES.items()}
    assert edges(read(text, transpose=False)) == EDGES


def test_a_small_square_of_numbers_needs_a_layout(read, refusal):
    text = "1 2 3\n2 3 1\n3 1 2\n"
    assert "data.layout" in refusal(text)
    assert read(text, layout="edges", edge="beats").n_interactions == 6
    assert read(text, layout="matrix").n_interactions == 12


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MATRIX.replace("3", "-3"), "row 3, column 5: -3 is negative"),
        (MATRIX.replace("3", "2.5"), "row 3, column 5: 2.5 is fractional"),
        ("Title\n\n" + MATRIX.replace("3", "many"), "row 5, column 5: many is not a number"),
        (MATRIX.replace("3", "1e12"), "row 3, column 5: 1e12 is more than the limit"),
        (MATRIX.replace("Cy", "Bo"), "row 4: the label Bo is repeated"),
        (MATRIX.replace("Cy,Di", "Bo,Di"), "column 4: the label Bo is repeated"),
        (MATRIX.replace("Di,0,0,0,0\n", ""), "column 5: the matrix is not square: Di has no row"),
        (MATRIX + "Ed,0,1,0,0\n", "row 6: the matrix is not square: Ed has no column"),
        (MATRIX.replace("\nCy", "\nCi"), "row 4: the matrix is not square: Ci has no column"),
        (",W,X,Y,Z\nA,0,1,2,0\nB,1,0,1,0\nC,1,1,0,2\n", "not square"),
        ("0,1,2,3\n1,0,1,2\n2,0,0,1\n3,1,0,0\n", "may be labels or counts"),
        (labelled(",1,2,3,4", "1235"), "5 has no column"),
        (BARE + BARE[:16], "cannot tell who won"),
        ("0,1,2,0,1,1\n" * 4, "not square: it has 4 rows and 6 columns"),
        (TOTALS.format("Total").replace("6", "7"), "does not hold the sums"),
        ((TOTALS + LAST_ROW).format("Total").replace("6", "7"), "row of Ada does not add up"),
    ],
)
def test_refusals_name_the_place_and_cause(refusal, text, message):
    assert message in refusal(text)
