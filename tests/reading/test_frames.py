import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from tests.helpers import doubts
from tests.reading.herd import EDGES, EVENTS, NODES, edges, renamed, unobserved, won
from tsbm_cli.config.data import DataConfig
from tsbm_cli.errors import InputError
from tsbm_cli.reading.frames import from_object

COLUMNS = {
    "loser": [loser for _, loser in EDGES],
    "winner": [winner for winner, _ in EDGES],
    "n": list(EDGES.values()),
}
SQUARE = pd.DataFrame([[EDGES.get((a, b), 0) for b in NODES] for a in NODES], NODES, NODES)
SOURCES = {
    "pandas": pd.DataFrame(COLUMNS, index=[9, 3, 5, 1, 0]).assign(odd=[1, "a", None, [2], 2.5]),
    "categories": pd.DataFrame(COLUMNS).astype({"winner": "category", "n": "Float64"}),
    "grouped": pd.DataFrame(COLUMNS).groupby(["winner", "loser"]).sum(),
    "polars": pl.DataFrame(COLUMNS, schema_overrides={"winner": pl.Categorical}),
    "arrow": pa.table(COLUMNS),
    "square, in another order": SQUARE[list(NODES[::-1])],
    "square in polars": pl.DataFrame({"id": NODES} | SQUARE.to_dict("list")),
    "digraph": nx.DiGraph([(a, b, {"weight": float(n)}) for (a, b), n in EDGES.items()]),
    "multidigraph": nx.MultiDiGraph(EVENTS),
}


def read(source, **keys):
    return from_object(source, DataConfig(**keys))


@pytest.mark.parametrize("kind", SOURCES)
def test_each_object_gives_the_same_network(kind):
    network = read(SOURCES[kind], edge="beats" if "graph" in kind else None)
    assert (network.labels, edges(network), doubts(network)) == (NODES, EDGES, ())


@pytest.mark.parametrize("labels", [[0, 1, 2, 3], [7, 3, 12, 5]])
def test_numbered_labels_are_matched_too(labels):
    frame = pd.DataFrame(SQUARE.to_numpy(), labels, labels)
    for columns in (labels, labels[::-1]):
        assert edges(read(frame[columns])) == renamed(*map(str, labels))


def test_nan_is_unobserved():
    frame = SQUARE.astype(float)
    frame.loc["Ada", "Di"] = frame.loc["Di", "Ada"] = np.nan
    assert unobserved(read(frame)) == [("Ada", "Di")]


def test_options_are_the_data_keys():
    games = {"p": ["A", "B", "C"], "q": ["B", "C", "A"], "x": [1, 0, 2], "y": [0, 3, 1]}
    network = read(pl.DataFrame(games), scores=["x", "y"], drop={"p": "C"})
    assert edges(network) == won("A>B 1, C>B 1")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (nx.Graph(EVENTS), "undirected"),
        (nx.MultiDiGraph(EVENTS), "do not say what an edge"),
        (nx.DiGraph([(1, "1")]), "several nodes have the label 1"),
        (SQUARE.rename_axis(index="loser", columns="winner"), "the column beats the row"),
        (SQUARE.rename(columns={"Di": "Ed"}), "not square"),
        (pd.DataFrame(COLUMNS).assign(n=-1), "row 1, column 3: -1 is negative"),
        (pd.DataFrame(), "it is empty"),
    ],
)
def test_refusals(source, message):
    with pytest.raises(InputError, match=message):
        read(source)


def test_anything_else_is_left_to_the_caller():
    assert [read(other) for other in (np.eye(2), [[0, 1], [1, 0]], "herd.csv")] == [None] * 3


@pytest.mark.parametrize("margins", [False, True])
def test_a_cross_table_may_lack_one_who_never_won_or_never_lost(margins):
    winner, loser = (pd.Series(side) for side in zip(*[("A", "B")] * 2, ("B", "C"), strict=True))
    network = from_object(pd.crosstab(winner, loser, margins=margins), DataConfig())
    assert edges(network) == {("A", "B"): 2, ("B", "C"): 1}


@pytest.mark.parametrize("freq", ["Y", "Q", "M", "W", "D", "h"])
def test_periods_are_dates_and_whole_floats_are_integers(freq):
    periods = pd.PeriodIndex(["2023-05-17", "2024-11-02"], freq=freq)
    frame = pd.DataFrame({"date": periods, "winner": [10**15, 7], "loser": [7.0, 1e15]})
    network = from_object(frame, DataConfig())
    assert network.labels == ("7", str(10**15))
    for period, day in zip(periods, network.contests.time, strict=True):
        assert period.start_time.toordinal() <= day <= period.end_time.toordinal()


@pytest.mark.parametrize(
    "column",
    [
        pa.array([[1], [2]]),
        pa.array([{"a": 1}, {"a": 2}]),
        pa.array([(1, 2, 3), (4, 5, 6)], pa.month_day_nano_interval()),
        pa.RunEndEncodedArray.from_arrays([2], [[1]]),
        pa.array([[1], [2]], pa.list_view(pa.int8())),
    ],
    ids=lambda column: str(column.type),
)
def test_a_type_that_cannot_hold_names_is_named(column):
    with pytest.raises(InputError, match="column winner has a type that cannot be read"):
        from_object(pa.table({"winner": column, "loser": ["A", "B"]}), DataConfig())
