"""A tournament in a random layout gives its true edges, or a question that offers them."""

import random
import re
from collections import Counter

import pytest

from tests.helpers import slow_unless
from tests.reading.herd import edges, suggested
from tsbm_cli.config.data import DataConfig
from tsbm_cli.config.loading import load_fit_config
from tsbm_cli.errors import InputError
from tsbm_cli.reading.reader import load_network

NAMES = [
    ["Oakby", "Elmton", "Ashford", "Birch End", "Yewdale", "Løvås"],
    ["A", "B", "C", "D", "H", "W"],
    ["1", "2", "3", "4", "5", "6"],
    ["m-101", "m-102", "m-7", "m-33", "m-5", "m-64"],
]
SIDES = [
    *(("home", "away"), ("HomeTeam", "AwayTeam"), ("left", "right"), ("White", "Black")),
    *(("player1", "player2"), ("model_a", "model_b"), ("Heim", "Gast"), ("team", "opponent")),
    *(("local", "visitante"), ("isäntä", "vieras"), ("Team 1", "Team 2")),
]
RESULTS = ["winner", "result", "Outcome", "Sieger", "lopputulos", "code", "y"]
# What stands for a win of the first side, of the second, and a draw.
ABSOLUTE = [("H", "A", "D"), ("first", "second", "tie"), ("p", "q", "z"), ("W1", "W2", "D")]
ORDERED = [
    *(("1", "2", "X"), ("1", "0", "0.5"), ("0", "1", "2"), ("1", "-1", "0"), ("W", "L", "D")),
    *(("win", "loss", "draw"), ("1-0", "0-1", "½-½"), ("voitto", "tappio", "tasan")),
]
EXTRAS = {
    "date": lambda rng, row: f"2024-03-{row % 28 + 1:02}",
    "id": lambda rng, row: str(100 + 3 * row),
    "round": lambda rng, row: str(row // 3 + 1),
    "notes": lambda rng, row: rng.choice(["", "wet pitch", "late start"]),
    "judge": lambda rng, row: rng.choice(["Kim", "Lee"]),
}


def deciders(rng, sides, games):
    """Columns that say who won, and whether their meaning rests on the order of the columns."""
    verdicts = [0 if x > y else 1 if y > x else 2 for _, _, x, y in games]
    kind, heading = rng.randrange(7), rng.choice(RESULTS)
    if kind == 0:
        return {
            heading: [(*game[:2], "draw")[v] for game, v in zip(games, verdicts, strict=True)]
        }, False
    if kind < 4:
        code = [(*sides, "tie"), rng.choice(ABSOLUTE), rng.choice(ORDERED)][kind - 1]
        return {heading: [code[v] for v in verdicts]}, kind == 3
    if kind == 4:
        mark = rng.choice(["-", ":", " – "])
        return {rng.choice(["score", "FT", heading]): [f"{x}{mark}{y}" for *_, x, y in games]}, True
    if kind == 5:
        stem = rng.choice(["score", "goals", "Tore", "maalit"])
        return {f"{s}_{stem}": [str(g[2 + at]) for g in games] for at, s in enumerate(sides)}, False
    marks = rng.choice([("0", "1"), ("FALSE", "TRUE")])
    named = enumerate([*sides, "tie"])
    return {f"winner_{s}": [marks[v == at] for v in verdicts] for at, s in named}, False


def tournament(seed):
    rng = random.Random(seed)
    names = rng.choice(NAMES)[: rng.randint(3, 6)]
    games = [(*rng.sample(names, 2), 2, 0), (*rng.sample(names, 2), 1, 3), (*names[:2], 1, 1)]
    games += [
        (*rng.sample(names, 2), *rng.choices(range(4), k=2)) for _ in range(rng.randint(4, 30))
    ]
    rng.shuffle(games)
    sides = rng.choice(SIDES)
    columns = {side: [game[at] for game in games] for at, side in enumerate(sides)}
    deciding, ordered = deciders(rng, sides, games)
    columns |= deciding
    for extra in rng.sample(sorted(EXTRAS), rng.randint(0, 3)):
        columns[extra] = [EXTRAS[extra](rng, row) for row in range(len(games))]
    order, headed = rng.sample(list(columns), len(columns)), rng.random() < 0.75
    if ordered or not headed:
        for group in (sides, deciding):
            for at, name in zip(sorted(map(order.index, group)), group, strict=True):
                order[at] = name
    rows = [*[order] * headed, *zip(*(columns[name] for name in order), strict=True)]
    delimiter = rng.choice(",;\t")
    wins = Counter((a, b) if x > y else (b, a) for a, b, x, y in games if x != y)
    return "".join(delimiter.join(row) + "\n" for row in rows), dict(wins), headed


def everything(network):
    rows = network.contests
    arrays = rows.first, rows.second, rows.results, rows.at_home, rows.time
    listed = [None if array is None else array.tolist() for array in arrays]
    return network.labels, network.roles, network.edge, network.dated, listed


def assert_pinned(network):
    """The printed config gives the same wins, draws, venues and dates, with no guess."""
    assert network.settings["guess"] is False
    assert everything(load_network(DataConfig(**network.settings))) == everything(network)


def assert_as_stated(network, gives):
    """The offer's words are true of its network: its size, and each win that it tells of."""
    assert f"({network.n_nodes} nodes, {network.n_interactions:,} " in gives
    names = "|".join(map(re.escape, network.labels))
    told = re.findall(
        rf"(?:: |, and )({names}) (beat|ate|named|cited|hired from) ({names})\b", gives
    )
    assert told or " drew" in gives
    for first, verb, second in told:
        assert ((first, second) if verb in ("beat", "ate") else (second, first)) in edges(network)


@pytest.mark.parametrize("first_seed", slow_unless(lambda seed: not seed, range(0, 200, 50)))
def test_any_layout_is_read_right_or_its_reading_is_offered(tmp_path, first_seed):
    path, n_read = tmp_path / "games.csv", 0
    for seed in range(first_seed, first_seed + 50):
        text, wins, is_headed = tournament(seed)
        path.write_text(text, encoding="utf-8")
        try:
            network = load_network(load_fit_config(path).data)
        except InputError as error:
            offered = []
            for settings, gives in suggested(str(error)):
                network = load_network(load_fit_config(path, settings).data)
                assert_as_stated(network, gives)
                assert_pinned(network)
                offered.append(edges(network))
            assert wins in offered or not is_headed, (seed, text)
        else:
            assert edges(network) == wins, (seed, text)
            assert_pinned(network)
            n_read += 1
    assert n_read >= 15  # refusing everything is no way to pass
