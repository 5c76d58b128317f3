"""Covariates, traits and dates that would give a confident wrong answer."""

import numpy as np
import pandas as pd
import pytest

import tsbm_cli
from tests.answers.choosers import network
from tests.answers.herds import play
from tests.helpers import tsbm
from tests.reading.test_sample_files import FILES
from tsbm_cli.errors import InputError

BRIEF = {"iterations": 300}


def test_one_column_beside_a_winner_is_refused_unless_it_is_a_difference():
    with pytest.raises(InputError, match="winner_kin,loser_kin"):
        tsbm_cli.read_network(FILES / "kin.csv", covariates={"kin": "kin"})
    frame = pd.read_csv(FILES / "kin.csv").assign(mass_diff=np.arange(400) % 7 - 2)
    assert tsbm_cli.read_network(frame, covariates="mass_diff").covariates == ("mass_diff",)


@pytest.mark.slow
def test_a_far_value_is_named_among_what_weakens_the_answer(tmp_path):
    mass = "--set=data.covariates.mass=left_mass,right_mass"
    command = "rank", FILES / "outlier.csv", mass, "--set=sampler.iterations=200"
    assert "may stand for a missing value" in tsbm(*command, cwd=tmp_path, status=2).stderr
    screen = tsbm(*command, "--set=data.names=99999.0", cwd=tmp_path)
    assert "(row 9)" in " ".join(screen.stdout.partition("What weakens this")[2].split())
    without = {"covariates": {"mass": "left_mass,right_mass"}, "drop": {"left_mass": "99999.0"}}
    assert not tsbm_cli.read_network(FILES / "outlier.csv", **without).warnings


@pytest.mark.slow
def test_families_explain_little_unless_they_matter():
    rng, family, found = np.random.default_rng(0), np.arange(36) % 12, []
    for weight in (0, 0, 0, 3):
        herd = network(
            play(rng.normal(0, 1.5, 36) + weight * rng.normal(size=12)[family], 4, 0, rng), "beats"
        )
        traits = pd.DataFrame({"node": herd.labels, "mother": [f"m{k}" for k in family]})
        answer = tsbm_cli.rank(herd, traits=traits, sampler=BRIEF, jobs=1).to_json()
        found.append((answer["explained"]["mean"], answer["traits_p_value"]))
        assert len(answer["traits"]) == 11
    *random, real = found
    assert np.mean(random, axis=0)[0] < 0.1 and min(p for _, p in random) > 0.025
    assert real[0] > 0.5 and real[1] < 0.01


@pytest.mark.parametrize("option", [{"drift": True}, {"period": "year"}])
@pytest.mark.parametrize(("year", "key"), [("2204", "until"), ("0202", "since")])
def test_a_mistyped_year_is_named(tmp_path, option, year, key):
    text = (FILES / "mistyped_year.csv").read_text().replace("2204-", f"{year}-")
    (tmp_path / "x.csv").write_text(text)
    row = 1 + [line[:4] for line in text.splitlines()].index(year)
    with pytest.raises(InputError, match=rf"(?s)row {row}: the date {year}.*data\.{key}="):
        tsbm_cli.rank(tmp_path / "x.csv", **option)


def test_dates_of_fixtures_and_of_on_get_their_own_cause(tmp_path):
    command = "rank", FILES / "mistyped_year.csv", "--drift", "--set=data.until=2030", "--out=run"
    done = tsbm(*command, "--set=sampler.iterations=100", cwd=tmp_path)
    assert "judging by when each was seen" in " ".join(done.stdout.split())
    assert (
        "before the first contest"
        in tsbm("rank", "run", "--on=1999", cwd=tmp_path, status=2).stderr
    )
    (tmp_path / "next.csv").write_text("date,first,second\n2024-01-05,Ash,Bay\nsoon,Ash,Cob\n")
    predict = "predict", "run", "--contests=next.csv"
    assert "row 3" in tsbm(*predict, cwd=tmp_path, status=2).stderr
    (tmp_path / "next.csv").write_text("date,first,second\n01/05/2024,Ash,Bay\n")
    assert "date_order" in tsbm(*predict, cwd=tmp_path, status=2).stderr
    assert "Ash" in tsbm(*predict, "--set=data.date_order=dmy", cwd=tmp_path).stdout


def test_many_steps_are_warned_of_and_draws_alone_are_named():
    days = pd.date_range("2000-01-01", periods=60, freq="30D")
    log = pd.DataFrame({"date": days, "winner": [*"abc"] * 20, "loser": [*"bca"] * 20})
    with pytest.warns(UserWarning, match="1,771 steps"):
        tsbm_cli.rank(log, drift="day", sampler={"iterations": 20, "chains": 1})
    with pytest.raises(InputError, match="is a draw"):
        tsbm_cli.read_network(pd.DataFrame({"home": [*"abc"], "away": [*"bca"], "result": "draw"}))
