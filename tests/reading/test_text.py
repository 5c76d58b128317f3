import codecs
import random

import pytest

from tests.helpers import doubts
from tests.reading.herd import EDGES, LIST, MATRIX, NODES, ROWS, edges, renamed, told
from tsbm_cli.reading.tables.labels import natural_key, natural_order

FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16, big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "pipes": lambda text: text.replace(",", "|"),
    "spaces": lambda text: text.replace(",", "   "),
    "sep line": lambda text: "sep=:\n" + text.replace(",", ":"),
    "comments": lambda text: "# Herd; 2020, spring\n% by us\n" + text + "# end\n",
    "title": lambda text: "Fights in the herd\n" + text,
    "title with a comma": lambda text: "Herd, 2020\n\n" + text.replace(",", ";"),
    "export details": lambda text: "Exported by,Kim\nSite,North\n\n" + text,
    "margins": lambda text: "".join(f",,{line},,\n" for line in ["", *text.splitlines(), ""]),
    "empty rows": lambda text: text.replace("\n", "\n\n  \n"),
    "stray spaces": lambda text: text.replace(",", " ,\xa0").replace("\n", " \n"),
    "quotes after spaces": lambda text: text.replace(",Bo", ', "Bo"'),
    "point": lambda text: text.replace("4", "4.0").replace("3", "3.000"),
    "decimal comma": lambda text: text.replace(",", ";").replace("4", "4,0"),
    "decimal comma and spaces": lambda text: text.replace(",", " ").replace("4", "4,0"),
    "exponent": lambda text: text.replace("4", "4e+00"),
    "footnote": lambda text: text + "\nSource: field notes\n",
    "markdown": lambda text: (
        "```\n|"
        + text.replace(",", "|").replace("\n", "|\n|").replace("\n", "\n|---|---|---|\n", 1)
        + "\n```\n"
    ),
}


@pytest.mark.parametrize("clean", [MATRIX, LIST, ROWS], ids=["matrix", "list", "no header"])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_network(read, form, clean):
    network = read(FORMS[form](clean), edge="beats" if clean is ROWS else None)
    assert (network.labels, edges(network), doubts(network)) == (NODES, EDGES, ())


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ("Zoë", "Björn", "Renée", "Di")),
        ("mac-roman", ("Zoë", "Björn", "Renée", "Di")),
        ("cp1250", ("Michał", "Łukasz", "Stanisław", "Di")),
        ("cp1251", ("Наташа", "Борис", "Светлана", "Дмитрий")),
        ("utf-16-be", ("Zoë", "Michał", "Борис", "Di")),
    ],
)
def test_western_text_needs_no_setting_and_any_other_can_be_named(read, encoding, names):
    rows = (f"{a},{b},{n}\n" for (a, b), n in renamed(*names).items())
    content = "".join(["winner,loser,n\n", *rows]).encode(encoding)
    network = read(content, encoding=None if encoding == "cp1252" else encoding)
    assert (edges(network), doubts(network)) == (renamed(*names), ())


def test_one_windows_byte_in_utf8_is_asked_about(answered):
    network = answered("winner,loser\nZoë,Bo\n".encode() + "Zoë,Cy\n".encode("cp1252"))
    assert network.labels == ("Bo", "Cy", "Zoë")


def test_a_wrong_named_encoding_is_refused(refusal):
    assert "not valid utf-8" in refusal("Zoë,Bo\n".encode("cp1252"), encoding="utf-8")


def test_thousands_marks_are_read_only_when_certain(read, refusal):
    assert edges(read('winner,loser,n\nA,B,"1,200"\n')) == {("A", "B"): 1200}
    assert edges(read("winner;loser;n\nA;B;1\xa0200\n")) == {("A", "B"): 1200}
    doubtful = "winner;loser;n\nA;B;2.000\n"
    assert "row 2, column 3: 2.000 may have" in refusal(doubtful)
    assert edges(read(doubtful, decimal="comma")) == {("A", "B"): 2000}
    assert edges(read(doubtful, decimal="point")) == {("A", "B"): 2}
    assert edges(read(doubtful + "B;A;3,0\n")) == {("A", "B"): 2000, ("B", "A"): 3}


def test_labels_are_text(read):
    names = ("007", "7", "NA", "#12")
    text = "winner,loser,n\n" + "".join(f"{a},{b},{n}\n" for (a, b), n in renamed(*names).items())
    assert edges(read(text + "#12,7,2\n", names="NA")) == renamed(*names) | {("#12", "7"): 2}


def test_labels_are_compared_after_normalising(read):
    network = read("winner,loser\nZo\xeb,Big Al\n Zoe\u0308,Big\xa0 Al\u200b\n")
    assert edges(network) == {("Zoë", "Big Al"): 2}


@pytest.mark.parametrize("twin", ["ada", "Ada."])
def test_labels_that_differ_by_case_or_a_stray_mark_are_asked_about(read, refusal, twin):
    text = LIST + f"{twin},Di,1\n"
    assert f"Ada and {twin}" in refusal(text)
    assert read(text, names=[twin]).n_nodes == 5


def test_a_full_row_that_starts_with_a_hash_is_no_comment(read):
    assert edges(read(LIST + "#Ed,Di,1\n")) == EDGES | {("#Ed", "Di"): 1}


@pytest.mark.parametrize("tail", ["", "Ada,Bo\n", 'Ada,Bo,"two\nlines"\n', 'Ada, "Bo",\n', "\n"])
def test_long_files_read_alike_whether_regular_or_not(read, refusal, tail):
    text = "Title\nwinner,loser,note\n" + 'Ada,Bo,"x, y"\n' * 300 + tail + "\nBo,Ada,\n"
    assert edges(read(text)) == {("Ada", "Bo"): 300 + ("Ada" in tail), ("Bo", "Ada"): 1}
    assert f"row {305 + bool(tail)}, column 2" in refusal(text + "Bo,,\n")


@pytest.mark.parametrize("n_rows", [1, 300])
def test_an_open_quote_never_swallows_rows(refusal, n_rows):
    text = "winner,loser,note\n" + "Ada,Bo,\n" * n_rows + 'Bo,Cy,"bit him\nCy,Di,\n'
    assert f"row {n_rows + 2}: a quotation mark is not closed" in refusal(text)


def test_skipped_titles_are_told(read):
    assert 'Skipped 1 row above the table: "Herd"' in told(read("Herd\n" + LIST))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (codecs.BOM_UTF8 + b" \n,,\n", "is empty"),
        (b"# nothing yet\n", "only comments"),
        (b"winner,loser\n", "no rows below the header"),
        (b",Ada,Bo,Cy\n", "no rows below the header"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "binary file"),
        (b"<html>\n<body>Not found, sorry</body>\n", "not a table"),
        (b"Ada\nBo\n", "only one column"),
        (b"winner,loser\nAda,Ada\n", "1 node"),
        (b"winner,loser,n\nAda,Bo,0\n", "no interactions"),
    ],
)
def test_files_with_no_network_are_refused(refusal, content, cause):
    assert cause in refusal(content)


@pytest.mark.parametrize("longest", ["7", "7" * 30])
def test_all_labels_at_once_sort_as_each_does(longest):
    rng = random.Random(1)
    parts = ["a", "B", "ß", "é", "0", "00", "1", "9", "10", " ", "-", "_", "/", longest]
    labels = list({"".join(rng.choices(parts, k=rng.randint(1, 4))) for _ in range(2000)})
    assert [labels[at] for at in natural_order(labels)] == sorted(labels, key=natural_key)
