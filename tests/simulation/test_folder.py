"""Stored studies, and their reports.

Never write ``stored_v1`` or ``stored_v2`` again: every release must open them whole.
"""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

from tests.helpers import tsbm, tsbm_json
from tsbm_cli.errors import InputError
from tsbm_cli.simulation.folder import load_study, write_results
from tsbm_cli.simulation.running import run_study

STORED = Path(__file__).parent / "stored_v1"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED, tmp_path / "stored")


def edit_manifest(folder, change):
    manifest = json.loads((folder / "study.json").read_text())
    change(manifest)
    (folder / "study.json").write_text(json.dumps(manifest))


@pytest.mark.parametrize(("version", "fits", "sweeps"), [(1, 6, 200), (2, 3, 50)])
def test_a_stored_study_opens_whole(tmp_path, version, fits, sweeps):
    folder = shutil.copytree(STORED.with_name(f"stored_v{version}"), tmp_path / "stored")
    stored = pq.read_table(folder / "results.parquet")
    study = load_study(folder)
    assert study.finished and study.n_planned == fits and study.config.sampler.iterations == sweeps
    assert study.results.select(stored.column_names).equals(stored)

    # Its saved fits are read too: the results come back with nothing left to sample.
    (folder / "results.parquet").unlink()
    config = study.config.model_copy(update={"output": str(folder)})
    rebuilt = run_study(config, progress=lambda *_: pytest.fail("a fit was run again"))
    for row, old in zip(rebuilt.rows, stored.to_pylist(), strict=True):
        assert all(row[key] == pytest.approx(value) for key, value in old.items())


def test_a_newer_or_damaged_study_is_refused_with_the_cause(folder):
    (folder / "results.parquet").write_text("cut short")
    with pytest.raises(InputError, match=r"results\.parquet.*again to rebuild"):
        load_study(folder)
    edit_manifest(folder, lambda manifest: manifest.update(format_version=3))
    assert "Upgrade tsbm" in tsbm("report", folder, status=2).stderr
    (folder / "study.json").write_text("{")
    with pytest.raises(InputError, match=r"study\.json.*damaged"):
        load_study(folder)


def test_the_report_has_each_generators_box_plots_and_scenario_means(reference, tmp_path):
    folder = shutil.copytree(reference.folder, tmp_path / "study")
    assert "Mean VI by volume" in tsbm("report", folder).stdout
    assert {path.name for path in (folder / "figures").iterdir()} == {
        f"{measure}-{generator}.{suffix}"
        for measure in ("vi", "ari")
        for generator in ("wst", "sst")
        for suffix in ("png", "pdf")
    }
    assert (folder / "report.html").read_text(encoding="utf-8").count("<img") == 4
    with (folder / "tables" / "scenarios-sst.csv").open(encoding="utf-8") as file:
        table = list(csv.DictReader(file))
    assert len(table) == 6
    for line in table:
        scenario = "sst", float(line["kappa"]), line["model"].lower().replace("-", "")
        fits = [
            row
            for row in reference.results()
            if (row["generator"], row["kappa"], row["model"]) == scenario
        ]
        assert int(line["n_fits"]) == len(fits) == 5
        for measure in ("vi", "ari", "n_blocks_mean", "p_true_n_blocks", "looic", "looic_diff"):
            assert float(line[measure]) == pytest.approx(np.mean([row[measure] for row in fits]))


def test_the_report_of_an_unfinished_study_says_so_and_keeps_text_as_text(folder):
    first, second, *_ = load_study(folder).rows
    write_results(folder, [first, second | {"error": "<script>alert(1)</script>"}])
    edit_manifest(folder, lambda manifest: manifest["config"].update(name="a&amp"))
    document = tsbm_json("report", folder)
    assert (document["finished"], document["n_fits"], len(document["failures"])) == (False, 1, 1)
    page = Path(document["report"]).read_text(encoding="utf-8")
    assert "unfinished, with 4 to go" in page and "1 of 6 fits failed" in page
    assert "<script>" not in page and "a&amp;amp" in page
