"""Random networks, written in random mixes of forms, read back the same."""

import gzip
import re

import pytest
from hypothesis import Phase, given, note, settings
from hypothesis import strategies as st

from tests.reading.herd import edges, workbook

NAMES = ["Ada", "Bo", "Big Al", "007", "7", "12", "NA", "Zoë", "O'Neil", "F-12", "x", "a,b", "1"]
HEADINGS = [
    ("winner", "loser", "count"),
    ("Actor", "Recipient", "N"),
    ("SOURCE", "TARGET", "WEIGHT"),
    ("from", "to", "Freq"),
]


@st.composite
def networks(draw):
    labels = draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=7, unique=True))
    pairs = st.sampled_from([(a, b) for a in labels for b in labels if a != b])
    return labels, draw(st.dictionaries(pairs, st.integers(1, 12), min_size=1))


def as_matrix(draw, labels, counts):
    columns = draw(st.permutations(labels))
    zero, diagonal = draw(st.sampled_from([0, ""])), draw(st.sampled_from([0, "", "NA", "-", "x"]))
    top = list(columns)
    if draw(st.booleans()):
        top = [re.sub(r"^(?=\d)", "X", re.sub(r"\W", ".", label)) for label in top]
    rows = [
        [a, *(diagonal if a == b else counts.get((a, b), zero) for b in columns)] for a in labels
    ]
    if draw(st.booleans()):
        top.append("Total")
        for row in rows:
            row.append(sum(n for (a, _), n in counts.items() if a == row[0]))
    if draw(st.booleans()):
        losses = [sum(n for (_, b), n in counts.items() if b == label) for label in columns]
        rows.append(["Total", *losses, *[sum(losses)] * (len(top) - len(columns))])
    return [[*draw(st.sampled_from([[], [""], ["ID"]])), *top], *rows]


def as_list(draw, labels, counts):
    header = list(draw(st.sampled_from(HEADINGS)))
    kind = draw(st.sampled_from(["edges", "events", "both counts", "winner column"]))
    rows = [[a, b, n] for (a, b), n in counts.items()]
    if kind == "events":
        header, rows = header[:2], [[a, b] for a, b, n in rows for _ in range(n)]
    elif kind == "both counts":
        header, rows = ["player1", "player2", "win1", "win2"], [[b, a, 0, n] for a, b, n in rows]
    elif kind == "winner column":
        header = ["id1", "id2", "winner"]
        rows = [[*sorted([a, b]), a] for a, b, n in rows for _ in range(n)]
    for extra in draw(st.lists(st.sampled_from(["year", "time", "id"]), unique=True)):
        header, rows = [*header, extra], [[*row, 2000 + i] for i, row in enumerate(rows)]
    order = draw(st.permutations(range(len(header))))
    header, *rows = ([row[column] for column in order] for row in [header, *rows])
    if draw(st.booleans()):
        header = [*draw(st.sampled_from([[], [""]])), *header]
        rows = [[str(number), *row] for number, row in enumerate(rows, 1)]
    return [header, *rows]


def as_file(draw, rows):
    delimiter = draw(st.sampled_from([",", ";", "\t", "|", " ", "xlsx"]))
    if delimiter != " " and draw(st.booleans()):
        rows = [["", *row, ""] for row in rows]
    if draw(st.booleans()):
        rows.insert(draw(st.integers(0, len(rows))), [""])
    rows = [*draw(st.sampled_from([[], [["Herd fights"]], [["Herd"], [""]]])), *rows]
    if delimiter == "xlsx":
        return workbook("xlsx", Sheet=rows)
    number = draw(st.sampled_from(["{}", "{}.0"] + ["{},0"] * (delimiter != ",")))
    quote_all, pad = draw(st.booleans()), draw(st.sampled_from(["", " "]))

    def field(value):
        if not isinstance(value, str):
            return number.format(value)
        needs_quotes = quote_all or delimiter in value or (delimiter == " " and not value)
        return f'"{value}"' if needs_quotes else value

    lines = [(delimiter + pad).join(map(field, row)) for row in rows]
    lines = [*draw(st.sampled_from([[], ["# Notes; more, and more"]])), *lines]
    text = draw(st.sampled_from(["\n", "\r\n", "\r"])).join(lines)
    content = text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return gzip.compress(content) if draw(st.booleans()) else content


# Shrinking takes minutes here, and the files are small as they are.
@settings(max_examples=300, derandomize=True, deadline=None, phases=[Phase.generate])
@given(networks(), st.sampled_from([as_matrix, as_list]), st.data())
@pytest.mark.slow
def test_any_mix_of_forms_reads_back(read, network, layout, data):
    labels, counts = network
    content = as_file(data.draw, layout(data.draw, labels, counts))
    note(repr(content))
    # Nothing here says which way an arrow points, or that NA is an animal.
    found = read(content, edge="beats", names=["NA"])
    assert edges(found) == counts
    assert len(found.counts.unobserved) == 0
    if layout is as_matrix:
        assert list(found.labels) == labels
