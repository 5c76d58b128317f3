"""Small invented files, in the forms that users' files take."""

from pathlib import Path

import pytest

from tests.helpers import doubts
from tests.reading.herd import edges, suggested, won
from tsbm_cli.config.loading import load_fit_config
from tsbm_cli.errors import InputError
from tsbm_cli.reading.reader import load_network
from tsbm_cli.views.reading import show_reading

FILES = Path(__file__).parent / "files"
FRUIT = "Fig>Plum 2, Fig>Kiwi 1, Plum>Kiwi 1, Kiwi>Plum 1"
MODELS = "fig-7b>plum-2 2, fig-7b>kiwi-x 1, plum-2>kiwi-x 1, kiwi-x>plum-2 1"
TEAMS = "Elmton>Oakby 2, Elmton>Ashford 1, Oakby>Ashford 1"
TINY = "Una>Vi 4, Vi>Wyn 2, Wyn>Una 1"
THREE = "Una>Vi 1, Una>Wyn 1, Vi>Wyn 1"
HIRES = "Highgate>Lowmoor 5, Highgate>Midvale 4, Midvale>Lowmoor 2"
SUBJECT = "winner=Subject;loser=Modifier #1"
DEGREE = "winner=DegreeInstitutionName;loser=InstitutionName"
READ = [
    ("left_right.csv", "", FRUIT, 1),
    ("left_right_wide.csv", "", FRUIT, 1),
    ("arena.csv", "", MODELS, 2),
    ("arena.jsonl", "", MODELS, 2),
    ("arena_onehot.csv", "", MODELS, 1),
    ("scores.csv", "", "Elmton>Oakby 2, Oakby>Elmton 1, Elmton>Ashford 1", 1),
    ("football_ftr.csv", "", "Elmton>Oakby 2, Elmton>Ashford 2, Oakby>Ashford 1", 1),
    ("score_string.csv", "", TEAMS, 1),
    ("result_1_0_half.csv", "", TEAMS, 1),
    ("chess_typeset.csv", "", "Ines>Jon 1, Ines>Kai 1, Jon>Kai 1", 1),
    ("winner_0_1.csv", "outcomes.first=1;outcomes.second=0", "Una>Vi 2, Vi>Wyn 1, Una>Wyn 1", 0),
    ("wl_code.csv", "outcomes={first: W1, second: W2, draw: D}", THREE, 1),
    (
        "behaviours.csv",
        "keep.Behavior=chase,submit;reverse.Behavior=submit",
        "Una>Vi 3, Vi>Wyn 1",
        0,
    ),
    ("boris.csv", f"{SUBJECT};keep.Behavior=peck", THREE, 0),
    ("several_in_cell.csv", "split=,;keep.Behavior=Chasing,Fighting", "1>2 2, 1>3 2, 2>3 2", 0),
    ("hiring.csv", f"{DEGREE};keep.TaxonomyLevel=Academia", HIRES, 0),
    ("ids_and_names.csv", "", "Ines Ott>Jon Pell 1, Ines Ott>Kai Roe 1, Jon Pell>Kai Roe 1", 0),
    *((f"tiny.{kind}", "edge=beats", TINY, 0) for kind in ("graphml", "gml", "net", "dl")),
]


def load(name, settings=()):
    if isinstance(settings, str):
        settings = [f"data.{setting}" for setting in settings.split(";") if setting]
    return load_network(load_fit_config(FILES / name, settings).data)


def refused(name, settings=()):
    with pytest.raises(InputError) as error:
        load(name, settings)
    assert str(error.value).startswith(name)
    return str(error.value)


@pytest.mark.parametrize(("name", "settings", "wins", "draws"), READ, ids=[r[0] for r in READ])
def test_the_network_is_right_and_its_printed_config_gives_it_again(
    name, settings, wins, draws, tmp_path, capsys
):
    network = load(name, settings)
    assert (edges(network), network.left_out.get("draws", 0)) == (won(wins), draws)
    assert (network.n_nodes, doubts(network)) == (3, ())
    show_reading(network)
    (tmp_path / "pin.yaml").write_text("data:" + capsys.readouterr().out.partition("\ndata:")[2])
    assert load_network(load_fit_config(tmp_path / "pin.yaml").data).checksum == network.checksum


@pytest.mark.parametrize(
    ("name", "settings", "cause", "right"),
    [
        ("winner_0_1.csv", "", "column winner", "Una>Vi 2, Vi>Wyn 1, Una>Wyn 1"),
        ("wl_code.csv", "", "W1 (2), D (1), W2 (1)", THREE),
        ("boris.csv", "", "peck (3), feed (1), flee (1)", "Una>Vi 1, Una>Wyn 2, Vi>Wyn 1"),
        ("behaviours.csv", "", "chase (2), submit (2), groom (1)", "Una>Vi 3, Vi>Wyn 1"),
        ("behaviours.csv", "reverse.Behavior=submit", "groom (1)", "Una>Vi 3, Vi>Wyn 1"),
        ("behaviours.csv", "keep.Behavior=chase,submit", "submit (2)", "Una>Vi 3, Vi>Wyn 1"),
        ("behaviours.csv", "drop.Behavior=groom", "submit (2)", "Una>Vi 3, Vi>Wyn 1"),
        ("several_in_cell.csv", "", "several behaviours", "1>2 2, 1>3 2, 2>3 2"),
        ("hiring.csv", "", "some counts may include those of other rows", HIRES),
        ("hiring.csv", DEGREE, "some counts may include those of other rows", HIRES),
        (
            "football_ftr.csv",
            "winner=HomeTeam;loser=AwayTeam",
            "by FTR, HomeTeam did not win 4 rows",
            "Elmton>Oakby 2, Elmton>Ashford 2, Oakby>Ashford 1",
        ),
    ],
)
def test_a_question_comes_with_settings_that_work(name, settings, cause, right):
    message = refused(name, settings)
    assert cause in message
    given = [f"data.{setting}" for setting in settings.split(";") if setting]
    found = []
    for more, gives in suggested(message):
        network = load(name, [*given, *more])
        assert gives.startswith(network.examples[0])
        found.append(edges(network))
    assert won(right) in found[:2]


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        ("my_games.csv", "", "no two columns share"),
        ("presence.txt", "", "table of presence"),
    ],
)
def test_a_file_with_no_network_is_refused_without_advice(name, settings, cause):
    message = refused(name, settings)
    assert cause in message
    assert "--set" not in message


def test_a_label_for_any_stranger_is_asked_about():
    assert "Unringed may stand for no one, or for several" in refused("group_ids.csv")


def test_groups_that_never_met_get_a_warning():
    (warning,) = load("undefeated_split.csv").warnings
    assert "2 groups that never met: 3 nodes (Una, Vi, Wyn); 3 nodes" in warning
