"""The tutorial and the Python page, run as they are written."""

import csv
import re
import shlex
import shutil

import pytest

import tsbm_cli
from tests.helpers import ROOT, tsbm, tsbm_json
from tsbm_cli.analysis.comparing import psis_comparison


def fenced(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def run_python(page):
    names = {}
    exec("\n".join(fenced(page, "python")), names)
    return names


@pytest.mark.slow
def test_the_tutorial_runs_and_its_conclusion_holds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").mkdir()
    shutil.copy(ROOT / "data" / "demo.csv", tmp_path / "data" / "demo.csv")
    commands = [shlex.split(block) for block in fenced("tutorial.md", "sh")]
    assert {words[0] for words in commands} == {"tsbm"}
    assert [words[1] for words in commands] == [
        *("example", "check", "rank", "rank", "rank"),
        *("fit", "loo", "report", "predict"),
    ]
    seen = "".join(tsbm(*words[1:]).stdout for words in commands)
    seen += (tmp_path / "fights.csv").read_text()
    for line in "".join(fenced("tutorial.md", "text")).splitlines():
        assert line in seen
    assert (tmp_path / "runs" / "tutorial" / "report.html").exists()

    assert "--drift" in tsbm(*commands[2][1:]).stdout
    moves = tsbm_json(*commands[3][1:])["time"]["moves"]
    assert {(x["node"], x["change"] > 0) for x in moves} == {("Gorse", True), ("Birch", False)}
    mass, sex = tsbm_json(*commands[4][1:])["traits"]
    assert 0 < mass["lower"] < 0.3 < mass["upper"] and sex["lower"] < 0 < sex["upper"]

    run = tsbm_cli.load_run("runs/tutorial")
    with (ROOT / "data" / "demo_truth.csv").open() as file:
        truth = {row["node"]: int(row["block"]) - 1 for row in csv.DictReader(file)}
    for model in run.models:
        assert dict(zip(run.network.labels, run.tier(model), strict=True)) == truth
    assert psis_comparison(run).entries[0].model != "dcsbm"
    pair = tsbm_cli.predict(run, "n01", "n02")
    assert (pair["a_wins"], pair["b_wins"]) == (9, 6)
    assert pair["models"]["sst"]["p_win"] == pytest.approx(0.8, abs=0.05)
    assert run_python("tutorial.md")["p_above"] == pytest.approx(pair["models"]["sst"]["p_above"])


def test_the_python_page_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tsbm("example")
    names = run_python("python.md")
    assert names["run"].to_json()["hierarchy"]["found"]
    assert names["comparison"] == tsbm_json("loo", names["run"].path)
    assert names["page"].is_file() and (tmp_path / "ranks.pdf").is_file()
    assert "score[Alder]" in names["table"].index
    chances = tsbm_cli.predict(names["fitted"], "Ada", "Bo")["models"]["sst"]
    assert names["p_above"] == pytest.approx(chances["p_above"])
