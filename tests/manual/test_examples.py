"""Every example in the manual runs as it is written, and what the text says of it is true."""

import csv
import re

import pytest
import typer
import yaml

import tsbm_cli
from tests.manual.pages import FENCE, PAGES, blocks, run_page, steps
from tsbm_cli.commands.app import app
from tsbm_cli.config.models import FitConfig
from tsbm_cli.config.study import StudyConfig
from tsbm_cli.config.validation import dotted_keys


def answer(work, name):
    return tsbm_cli.load_run(work / "runs" / name).to_json()


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def contests(work):
    plain = answer(work, "fights-rank")
    assert plain["hierarchy"]["found"] and plain["time"]["changed"]
    moves = answer(work, "fights-rank-drift")["time"]["moves"]
    assert {(x["node"], x["change"] > 0) for x in moves} == {("Gorse", True), ("Birch", False)}
    mass, sex = answer(work, "fights-rank-traits")["traits"]
    assert 0 < mass["lower"] < 0.3 < mass["upper"] and sex["lower"] < 0 < sex["upper"]


def races(work):
    found = answer(work, "races-rank")
    assert len(found["tiers"]) == 3 and found["shape"]["better"] == "tiers"
    assert {row["driver"] for row in rows(work / "next-race.csv")} & {*found["tiers"][0]} == {
        "Alder"
    }


def citations(work):
    found = answer(work, "citations-rank")
    assert found["hierarchy"]["found"] and found["nodes"][0]["node"] == "Elm Review"
    against = found["against_order"]
    assert (against["mean"], against["expected"]) == pytest.approx((0.37, 0.47), abs=0.01)
    assert (work / "runs/citations-rank/tables/network.graphml").is_file()


def nominations(work):
    found = answer(work, "friends-rank")
    assert found["hierarchy"]["found"] and len(found["communities"]) == 3
    assert "rank_in_community" in rows(work / "runs/friends-rank/tables/ranks.csv")[0]
    found = answer(work, "friends-rank-traits")
    assert found["traits"][0]["trait"] == "age" and found["traits"][0]["lower"] > 0
    assert ("club", "community") in {(x["trait"], x["of"]) for x in found["profiles"] if x["found"]}


def samples(work):
    assert all(row["rank"] for row in rows(work / "runs/herd/tables/samples.csv"))
    assert len({row[".imp"] for row in rows(work / "runs/herd/tables/sample_draws.csv")}) == 20


def presence(work):
    assert [tuple(row.values()) for row in rows(work / "stays.csv")] == [
        ("Alder", "2024-01-01", "2024-01-02"),
        ("Alder", "2024-01-04", "2024-01-04"),
        ("Birch", "2024-01-02", "2024-01-04"),
    ]
    (work / "log.csv").write_text("date,winner,loser\n2024-01-02,Alder,Birch\n")
    assert tsbm_cli.read_network(work / "log.csv", presence=work / "stays.csv").presence


CLAIMS = {
    "docs/tutorials/contests.md": contests,
    "docs/tutorials/races.md": races,
    "docs/tutorials/citations.md": citations,
    "docs/tutorials/nominations.md": nominations,
    "docs/samples.md": samples,
    "docs/other-tools.md": presence,
}
VARIABLES = {
    "docs/python.md": "assert 'score[Alder]' in table.index and p_above < 0.1",
    "docs/samples.md": "assert len(fits) == 20 and standard_error**2 > within > 0",
}
QUICK = {"docs/tutorials/citations.md", "docs/other-tools.md"}


@pytest.mark.parametrize(
    "page",
    [x if x in QUICK else pytest.param(x, marks=pytest.mark.slow) for x in PAGES if steps(x)],
)
def test_the_page_runs_on_the_install_that_it_names(page, tmp_path):
    work = run_page(page, tmp_path, VARIABLES.get(page, ""))
    if page in CLAIMS:
        CLAIMS[page](work)


def test_a_package_that_the_page_does_not_name_is_missing(tmp_path):
    with pytest.raises(AssertionError, match="No module named 'pandas'"):
        run_page("docs/glossary.md", tmp_path, "import pandas")


def test_every_block_is_run_or_marked_or_is_data():
    assert all(steps(page) for page in [*CLAIMS, *VARIABLES, *QUICK])
    for page in PAGES:
        for block in blocks(page):
            if block.language == "yaml":
                FitConfig(**yaml.safe_load(block.code))
            else:
                assert block.is_marked or block.language in {"sh", "python", "text", "csv"}, page


def test_commands_and_settings_in_the_prose_exist():
    commands = typer.main.get_command(app).commands
    keys = {*dotted_keys(FitConfig), *dotted_keys(StudyConfig)}
    tables = "data.keep.", "data.drop.", "data.reverse.", "data.covariates."
    for page, text in PAGES.items():
        for code in re.findall(r"`([^`]+)`", FENCE.sub("", text)):
            if called := re.match(r"tsbm ([a-z]+)", code):
                flags = {flag for param in commands[called[1]].params for flag in param.opts}
                assert set(re.findall(r"--[a-z-]+", code)) <= flags, (page, code)
            for key in re.findall(r"--set ([a-z][\w.]*)=", code):
                assert key in keys or key.startswith(tables), (page, code)
