import csv
import os
import shutil
import subprocess
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pyarrow.parquet as pq
import pytest

from tests.helpers import ROOT, tsbm, tsbm_json
from tsbm_cli.answers.comparing import psis_comparison
from tsbm_cli.reading.datasets import DATASETS, find_dataset
from tsbm_cli.runs.run import load_run

QUICK = ROOT / "configs" / "paper-quick.yaml"
NO_DATA = ("--set", "datasets=[]")
HAS_DATA = all(map(find_dataset, DATASETS))
needs_data = pytest.mark.skipif(
    not HAS_DATA, reason="the six real datasets are not on this machine: see data/README.md"
)
# The quick version is built once, so these tests belong on one worker.
pytestmark = pytest.mark.xdist_group("paper")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """The whole quick version; without the real datasets if they would need a download."""
    out = tmp_path_factory.mktemp("results")
    done = tsbm("paper", "paper", QUICK, "--out", out, *([] if HAS_DATA else NO_DATA))
    assert "Table 1" in done.stdout and "did not converge" in done.stderr
    assert max(len(line) for line in done.stdout.splitlines() if str(out) not in line) <= 80
    return out


def table(results, name):
    with (results / "quick" / "tables" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def pick(rows, **wanted):
    (row,) = (row for row in rows if wanted.items() <= row.items())
    return row


def fit_times(results):
    files = [*results.glob("*/studies/*/fits/*"), *results.glob("*/runs/*/*/draws.parquet")]
    return {path: path.stat().st_mtime_ns for path in files}


@pytest.mark.slow
def test_every_table_and_figure_is_written_in_every_form(results):
    tables = "table1 table2 paired paired_by_signal paired_by_scenario scenarios sanity geometry "
    tables += "misspecified partition_prior convergence_study convergence_simulated "
    tables += "sensitivity_simulated "
    figures = "vi_sst vi_wst ari_sst ari_wst partition_prior support_geometry "
    if HAS_DATA:
        tables += "table3 table4 table4_best_models cycles sensitivity_sheep convergence_sheep"
        figures += "sheep_tiers hyenas_forward_shares high_school_forward_shares"
    for folder, names, forms in (("tables", tables, "md csv tex"), ("figures", figures, "png pdf")):
        found = {path.name for path in (results / "quick" / folder).iterdir()}
        assert found == {f"{name}.{form}" for name in names.split() for form in forms.split()}
    for path in (results / "quick" / "tables").glob("*.tex"):
        assert path.read_text(encoding="utf-8").replace("Côté", "").isascii(), path


@pytest.mark.slow
def test_table1_has_the_studys_means_beside_the_published_ones(results):
    fits = pq.read_table(results / "quick" / "studies" / "main" / "results.parquet").to_pylist()
    cell = {"generator": "sst", "true_n_blocks": 8, "kappa": 0.75, "psi": 0.2, "model": "wst"}
    vi = [fit["vi"] for fit in fits if cell.items() <= fit.items()]
    find = partial(pick, table(results, "table1"), scenario="sparse, weak", generator="SST")
    assert len(vi) == 2
    assert float(find(model="WST", source="ours")["vi"]) == pytest.approx(sum(vi) / 2)
    assert float(find(model="WST", source="published")["vi"]) == 1.57


@pytest.mark.slow
def test_table1_sets_our_tiers_beside_the_published_count(results):
    fits = pq.read_table(results / "quick" / "studies" / "main" / "results.parquet").to_pylist()
    cell = {"generator": "sst", "true_n_blocks": 8, "kappa": 0.75, "psi": 0.2, "model": "wst"}
    fits = [fit for fit in fits if cell.items() <= fit.items()]
    find = partial(pick, table(results, "table1"), scenario="sparse, weak", generator="SST")
    ours, theirs = find(model="WST", source="ours"), find(model="WST", source="published")
    for name, measure in (("n_tiers", "n_tiers"), ("n_blocks", "n_blocks_mean")):
        low, high = sorted(fit[measure] for fit in fits)
        shown = [float(ours[key]) for key in (measure, f"{name}_lower", f"{name}_upper")]
        assert shown == pytest.approx([low + share * (high - low) for share in (0.5, 0.025, 0.975)])
    assert (theirs["n_tiers"], theirs["n_tiers_lower"]) == ("5.75", "2.3")


@pytest.mark.parametrize(
    "name", ["table1", "sanity", "sensitivity_simulated", pytest.param("table4", marks=needs_data)]
)
@pytest.mark.slow
def test_the_published_count_of_blocks_is_not_shown_as_a_mean(results, name):
    filled = {
        (row["source"], bool(row["n_tiers"]), bool(row["n_blocks_mean"]))
        for row in table(results, name)
    }
    assert filled == {("ours", True, True), ("published", True, False)}


@pytest.mark.slow
def test_table2_measures_gaps_from_the_lowest_mean(results):
    cell = {"scenario": "dense, strong", "generator": "WST", "source": "ours"}
    rows = [row for row in table(results, "table2") if cell.items() <= row.items()]
    looic = [float(row["looic"]) for row in rows]
    gaps = [float(row["looic_diff"]) for row in rows]
    assert len(rows) == 3
    assert gaps == pytest.approx([value - min(looic) for value in looic])


@pytest.mark.slow
def test_the_priors_have_their_closed_forms(results):
    sizes = {"WST": 1, "Full SST": 1 / 3, "Toeplitz SST": 2**-0.5, "LST": 3**0.5 / 2}
    for name, size in sizes.items():
        row = pick(table(results, "geometry"), support=name, source="ours")
        assert float(row["size"]) == pytest.approx(size)
    row = pick(table(results, "partition_prior"), concentration="0.5", source="ours")
    assert float(row["n_blocks_mean"]) == pytest.approx(float(row["n_blocks_crp"]), abs=0.25)
    assert float(row["bottom_size"]) == pytest.approx(1 + 99 / 1.5, abs=5)


@needs_data
@pytest.mark.slow
def test_the_real_data_tables_agree_with_their_runs(results):
    assert all(row["n_nodes"] == row["published_n_nodes"] for row in table(results, "table3"))
    assert len(table(results, "table4")) == 6 * 3 * 2
    # By PSIS alone, as in the paper: tsbm loo would also refit the doubtful scores.
    scores = psis_comparison(run := load_run(results / "quick" / "runs" / "sheep"))
    looic = {entry.model: entry.score.looic for entry in scores.entries}
    row = pick(table(results, "table4"), dataset="sheep", model="SST", source="ours")
    assert float(row["looic"]) == pytest.approx(looic["sst"])
    assert int(row["n_tiers"]) == len(run.summary("sst")["tiers"])
    best = partial(pick, table(results, "table4_best_models"), dataset="sheep")
    assert best(source="ours")["best"].lower().replace("-", "") == min(looic, key=looic.get)
    assert best(source="published")["best"] == "SST"


@pytest.mark.parametrize("grid", ["quick/studies/main", "runs/simulation"])
@pytest.mark.slow
def test_tables_1_and_2_take_their_fits_from_a_finished_grid(results, grid, tmp_path):
    shutil.copytree(results / "quick/studies/main", tmp_path / grid)
    tsbm("paper", "table2", QUICK, "--out", tmp_path, cwd=tmp_path)
    assert table(tmp_path, "table2") == table(results, "table2")

    def seconds(out, study):
        path = out / "quick" / "studies" / study / "results.parquet"
        return set(pq.read_table(path)["sampling_seconds"].to_pylist())

    # A fit made again would have taken another time.
    assert seconds(tmp_path, "sparse_weak") < seconds(results, "main")
    assert seconds(results, "dense_strong") < seconds(results, "main")


@pytest.mark.slow
def test_other_settings_are_refused_and_not_mixed_in(results):
    done = tsbm("paper", "table1", QUICK, "--out", results, "--set", "prior.tau0=2", status=2)
    assert "prior.tau0 was 0.5" in done.stderr


def test_a_variant_has_its_own_folder_sampler_and_prior(tmp_path):
    variant = ("--method", "paper", "--prior", "scripts", "--set", "grid.replicates=1")
    built = tsbm_json("paper", "table1", QUICK, "--out", tmp_path, "--jobs", 1, *variant)
    (folder,) = tmp_path.iterdir()
    assert built["folder"] == str(folder) and folder.name == "quick-paper-sampler-scripts-prior"
    assert len(built["tables"]["table1"]) == 24
    stored = (folder / "studies" / "sparse_weak" / "study.json").read_text()
    assert '"method": "paper"' in stored and '"sigma0": 0.5547' in stored
    assert '"tau0": 0.2,' in stored
    assert "the paper's sampler" in (folder / "tables" / "table1.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_without_the_data_it_builds_the_rest_and_says_what_to_do(results, tmp_path):
    # A copy of the package has no checkout around it in which to find the datasets.
    shutil.copytree(ROOT / "tsbm_cli", tmp_path / "site" / "tsbm_cli")
    (empty := tmp_path / "empty").mkdir()
    before = fit_times(results)
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=empty)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        env = os.environ | {
            "PYTHONPATH": str(tmp_path / "site"),
            "TSBM_DATA": str(empty),
            "TSBM_DATA_URL": f"http://127.0.0.1:{server.server_port}",
            "XDG_CACHE_HOME": str(empty),
            "NO_PROXY": "127.0.0.1",
        }
        done = tsbm("paper", "tables", QUICK, "--out", results, status=2, env=env, cwd=empty)
        server.shutdown()
    assert "Table 2" in done.stdout and "Table 4" not in done.stdout
    for advice in ("save it as data/sheep.csv", "Not built: table3, table4", "datasets=[]"):
        assert advice in done.stderr
    assert fit_times(results) == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["table5"], "table5"),
        (["table4", "--set", "datasets=shep"], "Did you mean sheep?"),
        (["table4", *NO_DATA], "List some under datasets"),
        (["table1", "--method", "gibbs"], "gibbs"),
        (["table1", "--set", "grid.replicate=1"], "Did you mean grid.replicates?"),
    ],
)
def test_bad_input_is_refused_and_writes_nothing(arguments, cause, tmp_path):
    target, *options = arguments
    assert cause in tsbm("paper", target, QUICK, "--out", tmp_path, *options, status=2).stderr
    assert not any(tmp_path.iterdir())


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_the_make_targets_pass_their_options_on():
    def command(*words):
        make = ["make", "-f", "paper.mk", "-n", "--no-print-directory", "TSBM=tsbm", *words]
        clean = {"PATH": os.environ["PATH"]}
        return subprocess.check_output(make, cwd=ROOT, text=True, env=clean).strip()

    assert command("paper", "QUICK=1") == "tsbm paper paper configs/paper-quick.yaml"
    assert command("table4", "METHOD=paper", "PRIOR=scripts", "QUICK=0") == (
        "tsbm paper table4 configs/paper.yaml --method paper --prior scripts"
    )
