"""No command removes or replaces what tsbm did not write, or the results of other data."""

import shutil

import pandas as pd
import pytest

import tsbm_cli
from tests.commands.test_series import ARRIVAL, FIRST, SWAP, write
from tests.helpers import ROOT, folder_contents, tsbm, tsbm_json
from tsbm_cli import InputError

SAMPLER = {"chains": 2, "iterations": 100}
SHORT = [f"--set=sampler.{key}={value}" for key, value in SAMPLER.items()]
RANK = ["rank", "log.csv", *SHORT, "--out", "run"]
SERIES = ["--period", "year", *SHORT]
MINE = ("tables/nodes.csv", "figures/comparison.pdf", "loo.json", ".notes.tmp")


def put(folder, names):
    for name in names:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(f"my own {name}")


def are_intact(folder, names):
    return all((folder / name).read_text() == f"my own {name}" for name in names)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    home = tmp_path_factory.mktemp("made")
    (home / "siteA").mkdir()
    shutil.copy(write(home / "log.csv", FIRST, ARRIVAL), home / "siteA" / "fights.csv")
    tsbm(*RANK, cwd=home)
    tsbm("rank", "siteA/fights.csv", *SERIES, cwd=home)
    return home


@pytest.fixture
def home(made, tmp_path):
    return shutil.copytree(made, tmp_path / "home")


@pytest.mark.parametrize("flags", [["--extend", 20], ["--overwrite"]])
def test_a_users_files_outlast_new_draws(home, flags):
    put(home / "run", MINE)
    tsbm(*RANK, *flags, cwd=home)
    assert are_intact(home / "run", MINE)


@pytest.mark.slow
def test_they_outlast_a_series_that_grows_and_its_overwriting(home):
    folder = home / "runs" / "fights-rank-by-year"
    places = [folder, *folder.glob("parts/*")]
    for place in places:
        put(place, MINE)
    write(home / "siteA" / "fights.csv", FIRST, SWAP)
    for flags in ([], ["--overwrite"]):
        tsbm("rank", "siteA/fights.csv", *SERIES, *flags, cwd=home)
        assert all(are_intact(place, MINE) for place in places)


def test_a_report_goes_beside_files_that_have_its_names(home):
    run, taken = home / "run", ("report.html", "tables/ranks.csv")
    ranks = (run / "tables" / "ranks.csv").read_text()
    tsbm_cli.rank(home / "log.csv", sampler=SAMPLER, out=run, overwrite=True)  # it has no report
    put(run, taken)
    assert "report.tsbm.html" in tsbm(*RANK, cwd=home).stderr
    assert are_intact(run, taken) and (run / "tables" / "ranks.tsbm.csv").read_text() == ranks
    for name in taken:
        (run / name).unlink()
    tsbm(*RANK, cwd=home)
    assert (run / "tables" / "ranks.csv").read_text() == ranks and not [*run.rglob("*.tsbm.*")]


def test_a_report_that_is_cut_short_is_written_again_and_scratch_is_cleared(home):
    series = home / "runs" / "fights-rank-by-year"
    for folder, command in ((home / "run", RANK), (series, ["rank", "siteA/fights.csv", *SERIES])):
        whole = folder_contents(folder)
        for name in ("report.html", "tables/ranks.csv"):
            (folder / name).write_bytes(whole[name][:50])
        for place in (folder, folder / "tables", *folder.glob("parts/*/ladder")):
            (place / ".ranks.csv.4321.tmp").write_text("half")
        tsbm(*command, cwd=home)
        assert folder_contents(folder) | {".outputs": b""} == whole | {".outputs": b""}


def test_a_table_that_the_user_has_edited_is_kept(home):
    table = home / "run" / "tables" / "ranks.csv"
    whole = table.read_text()
    table.write_text(edited := whole.replace("n1", "Nancy"))
    tsbm(*RANK, cwd=home)
    assert (table.read_text(), table.with_name("ranks.edited-1.csv").read_text()) == (whole, edited)


@pytest.mark.parametrize(("flags", "place"), [([], "run/tables"), (["--out", "mine"], "mine")])
def test_predictions_replace_only_earlier_predictions(home, flags, place):
    command = ["predict", "run", "--all", *flags]
    put(home / place, ["predictions.csv"])
    assert "left alone" in tsbm(*command, cwd=home, status=2).stderr
    assert are_intact(home / place, ["predictions.csv"])
    (home / place / "predictions.csv").unlink()
    both = tsbm_json(*command, cwd=home)["n_rows"]
    assert tsbm_json(*command, "--model", "ladder", cwd=home)["n_rows"] == both // 2


@pytest.mark.parametrize(
    "other", [["siteB/fights.csv"], ["siteA/fights.csv", "--set=data.until=2021"]]
)
def test_a_series_is_not_replaced_by_other_data(home, other):
    (home / "siteB").mkdir()
    write(home / "siteB" / "fights.csv", SWAP)
    before = folder_contents(home / "runs")
    errors = tsbm("rank", *other, *SERIES, cwd=home, status=2).stderr
    assert "other data" in errors and "2022" in errors and "--overwrite" in errors
    assert folder_contents(home / "runs") == before
    assert "Removed" in tsbm("rank", *other, *SERIES, "--overwrite", cwd=home).stderr


@pytest.mark.slow
def test_nor_by_another_data_frame(tmp_path):
    how = {"period": "year", "sampler": SAMPLER, "out": tmp_path / "run", "jobs": 1}
    first, grown, other = (
        pd.read_csv(write(tmp_path / "log.csv", *parts))
        for parts in ([FIRST], [FIRST, ARRIVAL], [SWAP])
    )
    tsbm_cli.rank(first, **how)
    assert list(tsbm_cli.rank(grown, **how).runs) == ["2021", "2022"]
    with pytest.raises(InputError, match="other data"):
        tsbm_cli.rank(other, **how)


def test_a_file_that_has_become_unreadable_keeps_its_fit_and_one_that_is_gone_is_named(tmp_path):
    (tmp_path / "herds").mkdir()
    for name, rows in (("east", FIRST), ("north", ARRIVAL), ("west", SWAP)):
        write(tmp_path / "herds" / f"{name}.csv", rows)
    command = ["rank", "herds", *SHORT, "--out", "run"]
    before = tsbm_json(*command, cwd=tmp_path)["parts"]
    (tmp_path / "herds" / "east.csv").write_bytes(b"")
    (tmp_path / "herds" / "west.csv").unlink()
    errors = tsbm(*command, "--quiet", cwd=tmp_path).stderr
    assert "east.csv cannot be read now" in errors and "no longer have: west." in errors
    now = tsbm_json(*command, cwd=tmp_path)
    assert now["parts"] == before[:2] and [x["file"] for x in now["unread"]] == ["east.csv"]


def test_a_study_that_is_overwritten_keeps_the_users_tables(tmp_path):
    study = shutil.copytree(ROOT / "tests" / "simulation" / "stored_v2", tmp_path / "study")
    pd.DataFrame({"mine": [1]}).to_parquet(study / "fits" / "mine.parquet")
    put(study, [*MINE, "answer.json"])
    grid = "{generators: sst, n_nodes: 8, n_blocks: 2, kappa: 3, psi: 2, replicates: 1}"
    tsbm("simulate", "--grid", f"--set=grid={grid}", *SHORT, "--out", study, "--overwrite")
    assert are_intact(study, [*MINE, "answer.json"]) and (study / "fits" / "mine.parquet").exists()
