"""``tsbm rank --drift``, and what plain ``rank`` says of dated rows."""

import csv
import shlex
import shutil
from datetime import date

import numpy as np
import pyarrow as pa
import pytest

import tsbm_cli
from tests import browser
from tests.engine.timeline import logs
from tests.helpers import HERDS, folder_contents, tsbm, tsbm_json, write_edges
from tsbm_cli.errors import InputError

LABELS = ["<b>Ada</b>", "=1+1", "$x$", "Dee", "Eve", "Flo", "Gone", "New"]
ADA, FLO = LABELS[0], LABELS[5]
BRIEF = {"iterations": 300}


def takeover(seed=1, swap=True):
    """Two years. Ada and Flo change places after one, as Gone leaves and New arrives."""
    rng = np.random.default_rng(seed)
    path = np.tile([5.0, 1, 0.5, -1, -2, 0, 1, -3], (24, 1))
    if swap:
        path[12:, [0, 5]] = path[12:, [5, 0]]
    log = logs.play(rng, path, 1500, rho=0.05)
    absent = (
        np.where(logs.MONTHS.of(log[2]) < 13, 7, 6),
        np.where(logs.MONTHS.of(log[2]) < 11, 7, 6),
    )
    kept = ~np.any([log[side] == node for side in (0, 1) for node in absent], axis=0)
    return tuple(column[kept] for column in log)


def frame(log, **more):
    winner, loser, day = log
    columns = {"winner": np.take(LABELS, winner), "loser": np.take(LABELS, loser)}
    return pa.table({"date": [date.fromordinal(int(x)) for x in day], **columns, **more})


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def ranked(tmp_path_factory):
    home = tmp_path_factory.mktemp("project")
    logs.write_log(home / "log.csv", takeover(), LABELS)
    screen = tsbm("rank", "log.csv", "--drift", cwd=home).stdout
    return home, screen, tsbm_json("rank", "log.csv", "--drift", cwd=home)


def test_the_answer_is_for_the_last_date_with_who_led_and_who_moved(ranked):
    _, screen, answer = ranked
    time = answer["time"]
    assert answer["run"] == "runs/log-rank-drift" and list(answer["models"]) == ["ladder"]
    assert answer["models"]["ladder"]["converged"] and answer["shape"] is None
    assert (time["step"], time["changed"], time["on"][:7]) == ("week", True, "2016-12")
    assert answer["tiers"][0][0] == FLO and ADA not in answer["tiers"][0]
    assert {node["node"] for node in answer["nodes"]} == set(LABELS) - {"Gone"}
    assert sum(node["score"] for node in answer["nodes"]) == pytest.approx(0, abs=0.01)
    assert [leader["node"] for leader in time["leaders"]] == [ADA, FLO]
    assert "2015-11" < time["leaders"][1]["from"] < "2016-03"
    assert {move["node"]: move["change"] > 0 for move in time["moves"]} == {ADA: False, FLO: True}
    for move in time["moves"]:
        assert move["from"] < "2016-01-01" < move["to"] and move["lower"] * move["upper"] > 0
    assert time["memory_days"]["mean"] == pytest.approx(7 * time["memory_steps"]["mean"])
    said = " ".join(screen.split())
    for phrase in (
        "7 of the 8 individuals were present, judging by",
        f"On top: {ADA} (",
        "Flo rose by",
    ):
        assert phrase in said
    assert "fails a check" not in said


def test_the_report_opens_with_the_paths(ranked):
    run = ranked[0] / "runs" / "log-rank-drift"
    rows = read_csv(run / "tables" / "paths.csv")
    assert list(rows[0]) == [
        *("node", "date", "score", "score_lower", "score_upper", "rank", "rank_lower", "rank_upper")
    ]
    gone = [row["date"] for row in rows if row["node"] == "Gone"]
    assert "2015-11" < gone[-1] < "2016-01" and len(gone) > 45
    assert "'=1+1" in {row["node"] for row in rows}
    last = {row["node"]: row for row in rows if row["date"] == max(row["date"] for row in rows)}
    assert float(last[FLO]["score"]) == pytest.approx(ranked[2]["nodes"][0]["score"], abs=1e-3)
    assert "first-order autoregression" in (run / "tables" / "methods.txt").read_text("utf-8")
    with browser.opened(run / "report.html") as page:
        assert {"paths", "panels", "ranks"} <= browser.drawn_figures(page)
        assert page.locator("figure").first.get_attribute("id") == "paths"
        assert ADA in page.inner_text("body")


def test_another_date_samples_nothing_again(ranked, tmp_path):
    shutil.copytree(ranked[0], tmp_path, dirs_exist_ok=True)
    run = tmp_path / "runs" / "log-rank-drift"
    before = folder_contents(run / "ladder")
    then = tsbm_json("rank", "log.csv", "--drift", "--on", "2015-06-15", cwd=tmp_path)
    after = folder_contents(run / "ladder")
    assert {name for name in before if after[name] != before[name]} == {"node_draws.parquet"}
    assert then["time"] == ranked[2]["time"] | {"on": "2015-06-15"}
    assert {node["node"] for node in then["nodes"]} == set(LABELS) - {"New"}
    assert then["nodes"][0]["node"] == read_csv(run / "tables" / "ranks.csv")[0]["node"] == ADA

    dates = ["2015-06-15", date(1999, 1, 1), np.datetime64(ranked[2]["time"]["on"]), "2015-06-15"]
    table = tsbm_cli.load_run(run).ranks_on(dates)
    assert table.schema.field("date").type == pa.date32()
    keys = ("node", "score", "score_lower", "rank", "rank_upper")
    assert table.select(keys).to_pylist() == [
        {key: node[key] for key in keys} for node in then["nodes"] + ranked[2]["nodes"]
    ]
    assert tsbm_cli.load_run(run).ranks_on([]).schema == table.schema
    again = tsbm_cli.rank(tmp_path / "log.csv", drift=True, out=run)
    assert again.to_json() | {"run": ""} == ranked[2] | {"run": ""}
    assert "Flo rose by" in again._repr_html_() and again.plot_paths().axes
    assert again.to_arviz("ladder").posterior["drift"].shape[0] == 4


@pytest.mark.slow
def test_plain_rank_says_first_that_the_order_changed_and_what_to_type(tmp_path):
    path = logs.write_log(tmp_path / "log.csv", takeover(), LABELS)
    path.write_text(path.read_text("utf-8") + ",Dee,Eve\n", "utf-8")
    screen = " ".join(tsbm("rank", "log.csv", "--jobs", 1, cwd=tmp_path).stdout.split())
    first, second, *_ = screen.partition("What weakens this")[2].split(" - ")[1:]
    assert first.startswith("The order changed") and "such as Gone and New" in second
    assert tsbm_cli.rank(tmp_path / "runs" / "log-rank").to_json()["time"].keys() == {
        *("changed", "p_value")
    }
    typed = shlex.split(first.partition("type: tsbm ")[2])
    done = tsbm(*typed, "--set", "sampler.iterations=200", cwd=tmp_path)
    assert "Left out 1 contest with no date" in done.stderr and "Flo rose" in done.stdout
    assert (tmp_path / "runs" / "log-rank-drift" / "tables" / "paths.csv").exists()


def test_it_says_so_when_nothing_changed():
    run = tsbm_cli.rank(frame(takeover(swap=False)), drift="quarter", sampler=BRIEF)
    time = run.answer.time
    assert not time.changed and not time.moves and [x.node for x in time.leaders] == [ADA]
    assert "Nothing clearly changed" in run._repr_html_()


def test_an_order_that_turns_over_is_still_an_order():
    rng, score = np.random.default_rng(1), np.linspace(3, -3, 8)
    log = logs.play(rng, np.repeat([score, -score], 6, axis=0), 900)
    answer = tsbm_cli.rank(frame(log), drift="month", sampler=BRIEF).answer
    assert answer.hierarchy.found
    assert answer.nodes[0].node in LABELS[-2:] and answer.nodes[-1].node in LABELS[:2]


def test_a_table_says_who_was_present(tmp_path):
    (tmp_path / "stays.csv").write_text("node,from,to\nGone,2015-01-01,\nFlo,,2016-06-30\n")
    options = {"drift": "quarter", "sampler": BRIEF, "presence": tmp_path / "stays.csv"}
    tsbm_cli.rank(frame(takeover()), out=tmp_path / "run", **options)
    (tmp_path / "stays.csv").unlink()
    present = tsbm_cli.load_run(tmp_path / "run").ranks_on("2016-12-01")["node"].to_pylist()
    assert set(present) == set(LABELS) - {FLO}


@pytest.mark.slow
def test_rows_in_order_need_no_dates():
    table = frame(takeover()).drop_columns("date")
    run = tsbm_cli.rank(table, drift=True, time="row", on=100, sampler=BRIEF)
    time = run.to_json()["time"]
    assert (time["on"], time["step"], time["memory_days"]) == (100, 10, None)
    assert time["leaders"][0]["from"] == 1 and time["leaders"][-1]["to"] == len(table)
    assert run.answer.nodes[0].node == ADA and run.ranks_on([len(table)])["node"][0].as_py() == FLO
    assert tsbm_cli.report(run).exists()


@pytest.mark.slow
def test_draws_an_advantage_a_covariate_and_traits_are_all_learned():
    rng, size = np.random.default_rng(3), 4000
    weight = rng.normal(size=20)
    path = 1.5 * weight + logs.drifting(rng, 12, 20, spread=0.3, drift=0.8, memory=5)
    home, month, rest = (
        rng.integers(20, size=size),
        rng.integers(12, size=size),
        rng.normal(size=size),
    )
    away = (home + rng.integers(1, 20, size)) % 20
    half = (path[month, home] - path[month, away] + 0.6 + 0.4 * rest) / 2
    result = (
        np.column_stack([half, np.full(size, np.log(0.7)), -half]) + rng.gumbel(size=(size, 3))
    ).argmax(1)
    columns = {"date": [date(2020, 1 + x, 1) for x in month], "rest": rest}
    columns |= {"home": [f"t{x}" for x in home], "away": [f"t{x}" for x in away]}
    columns |= {"home_goals": 2 - result, "away_goals": np.ones(size, int)}
    traits = pa.table({"node": [f"t{x}" for x in range(20)], "weight": weight})
    answer = tsbm_cli.rank(
        pa.table(columns), drift=True, traits=traits, covariates={"rest": "rest"}, sampler=BRIEF
    ).to_json()
    fit = answer["models"]["ladder"]
    found = fit["tie"], fit["advantage"], *fit["covariates"], *answer["traits"], fit["drift"]
    for estimate, truth in zip(found, (0.7, 0.6, 0.4, 1.5, 0.8), strict=True):
        assert abs(estimate["mean"] - truth) < estimate["upper"] - estimate["lower"] < truth


@pytest.mark.slow
def test_each_group_drifts_apart(tmp_path):
    tables = [
        frame(log := takeover(swap=swap)).append_column("group", [[name] * len(log[0])])
        for name, swap in (("upset", True), ("calm", False))
    ]
    options = {"drift": "month", "by": "group", "sampler": BRIEF, "jobs": 1, "out": tmp_path}
    for on, top in ((None, FLO), ("2015-03", ADA)):
        series = tsbm_cli.rank(pa.concat_tables(tables), on=on, **options)
        assert [series.runs[key].answer.nodes[0].node for key in ("calm", "upset")] == [ADA, top]
    assert "Scores through time in upset" in tsbm_cli.report(series).read_text("utf-8")
    assert {row["part"] for row in read_csv(tmp_path / "tables" / "paths.csv")} == {"calm", "upset"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"on": "2015-06-01"}, "takes --drift"),
        ({"drift": True, "on": "soon"}, "not a clear date"),
        ({"drift": True, "on": "1/2/2015"}, "not a clear date"),
        ({"drift": True, "on": "1999"}, "1999-12-31 is before the first contest"),
        ({"drift": True, "period": "year"}, "--set drift=year"),
        ({"drift": True, "models": ["sst"]}, "only the ladder can drift"),
        ({"drift": "fortnight"}, "day, week, month, quarter or year"),
        ({"drift": 3}, "its times are dates"),
        ({"drift": "month", "time": "row"}, "its times are numbers"),
    ],
)
def test_what_cannot_work_is_refused_before_sampling(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        tsbm_cli.rank(frame(takeover()), out=tmp_path / "run", **options)
    assert not (tmp_path / "run").exists()


def test_drift_needs_more_than_one_time(tmp_path):
    winner, loser, day = takeover()
    with pytest.raises(InputError, match="every contest is at the same time"):
        tsbm_cli.rank(frame((winner, loser, np.full(len(day), day[0]))), drift=True)
    with pytest.raises(InputError, match="drift needs the time"):
        tsbm_cli.rank(np.array([[0, 2], [1, 0]]), drift=True)
    undated = write_edges(tmp_path / "wins.csv", np.array([[0, 2], [1, 0]]))
    assert "data.time" in tsbm("rank", undated, "--drift", status=2, cwd=tmp_path).stderr


@pytest.mark.slow
def test_the_chimpanzees_leaders():
    if not (path := HERDS / "dated" / "chimpanzees.csv").exists():
        pytest.skip(f"{path} is not here")
    run = tsbm_cli.rank(path, drift=True)
    assert run.summary("ladder")["converged"] and run.answer.time.changed
    leaders = iter(leader.node for leader in run.answer.time.leaders)
    assert all(male in leaders for male in ("2", "6", "12", "11", "14", "19", "21"))
