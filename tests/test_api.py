import gc
import subprocess
import sys
import tempfile
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse

import tsbm_cli
from tests.helpers import ROOT, assert_same_run, tsbm_json, write_edges
from tsbm_cli import InputError

MATRIX = np.array([[0, 9, 12, 8], [1, 0, 7, 9], [0, 2, 0, 3], [0, 0, 4, 0]])
LABELS = ("a", "b", "c", "d")
SHORT = {"iterations": 100}


def dense(network):
    matrix = np.zeros((network.n_nodes,) * 2, int)
    matrix[network.counts.winner, network.counts.loser] = network.counts.count
    return matrix


@pytest.fixture
def data(tmp_path):
    return write_edges(tmp_path / "fights.csv", MATRIX, LABELS)


@pytest.fixture(scope="module")
def run():
    return tsbm_cli.fit(MATRIX, labels=LABELS, sampler=SHORT)


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in tsbm_cli.__all__:
        assert getattr(tsbm_cli, name).__doc__
        assert f"`{name}" in manual
    assert not hasattr(tsbm_cli, "fit_run")


def test_importing_is_light_and_reading_a_run_needs_no_compiler(run):
    script = (
        "import sys, tsbm_cli; assert 'numpy' not in sys.modules; "
        "tsbm_cli.predict(sys.argv[1], 'a', 'b'); assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script, run.path], check=True)


@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        np.uint8,
        np.float32,
        sparse.csr_matrix,
        sparse.csc_array,
        sparse.coo_array,
        sparse.dok_array,
        sparse.lil_matrix,
    ],
)
def test_every_form_of_matrix_gives_the_network_that_its_file_does(form, data):
    network = tsbm_cli.read_network(form(MATRIX), labels=LABELS)
    assert isinstance(network, tsbm_cli.Network)
    np.testing.assert_array_equal(dense(network), MATRIX)
    assert network.checksum == tsbm_cli.read_network(data).checksum


def test_nan_or_a_mask_marks_an_unobserved_dyad():
    hidden = np.zeros((4, 4), bool)
    hidden[0, 2] = hidden[2, 0] = True
    with_nan = np.where(hidden, np.nan, MATRIX)
    for matrix in (with_nan, sparse.csr_array(with_nan), np.ma.array(MATRIX, mask=hidden)):
        network = tsbm_cli.read_network(matrix)
        assert network.labels == ("0", "1", "2", "3")
        assert network.counts.unobserved.tolist() == [[0, 2]]
        assert network.n_interactions == MATRIX.sum() - 12


def test_a_file_takes_the_data_keys_and_a_tilde(data, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(data.parent))
    network = tsbm_cli.read_network("~/fights.csv", transpose=True)
    np.testing.assert_array_equal(dense(network), MATRIX.T)
    tsbm_cli.fit(network, sampler=SHORT, models="wst", out="~/run")
    assert tsbm_cli.load_run("~/run").path == data.parent / "run"
    with pytest.raises(InputError, match="transpose"):
        tsbm_cli.read_network(data, transpos=True)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (MATRIX[:3], {}, "square"),
        (-MATRIX, {}, "not a count"),
        (MATRIX / 2, {}, "not a count"),
        (0 * MATRIX, {}, "no interactions"),
        (None, {}, "square"),
        (ROOT / "docs", {}, "not a run"),
        (SimpleNamespace(columns=LABELS), {}, "data frame"),
        (MATRIX, {"labels": "abc"}, "3 labels for 4 nodes"),
        (MATRIX, {"labels": "abca"}, "repeated"),
        ("fights.csv", {"labels": LABELS}, "its own labels"),
        (tsbm_cli.read_network(MATRIX), {"labels": LABELS}, "its own labels"),
        (MATRIX, {"models": ["sts"]}, "sst"),
        (MATRIX, {"prior": {"tau": 1}}, "tau0"),
        (MATRIX, {"seed": -1}, "seed"),
        (MATRIX, {"extend": 0}, "from 1"),
    ],
)
def test_bad_input_raises_input_error_and_leaves_nothing(
    data, options, cause, tmp_path, monkeypatch
):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(InputError, match=cause):
        tsbm_cli.fit(data, **options)
    assert not list(tmp_path.iterdir())


def test_a_name_too_long_for_the_system_is_bad_input(tmp_path):
    path = tmp_path / ("x" * 300)
    for call in (tsbm_cli.fit, tsbm_cli.load_run, lambda out: tsbm_cli.fit(MATRIX, out=out)):
        with pytest.raises(InputError, match="xxx"):
            call(path)


def test_python_and_the_command_line_give_the_same_run(run, data, tmp_path):
    document = tsbm_json("fit", data, "--set", "sampler.iterations=100", "--out", tmp_path / "run")
    assert tsbm_cli.load_run(tmp_path / "run").to_json() == document
    assert_same_run(run.path, tmp_path / "run")
    from_sparse = tsbm_cli.fit(
        sparse.csr_array(MATRIX), labels=np.array(LABELS), sampler=SHORT, seed=np.int64(1)
    )
    assert_same_run(run.path, from_sparse.path)


def test_arguments_override_a_config(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = tmp_path / "study.yaml"
    config.write_text(
        "data: {path: fights.csv}\nmodels: [wst]\nprior: {tau0: 2, sigma0: 1}\noutput: kept\n"
    )
    tsbm_cli.fit(config, prior={"sigma0": 3}, sampler=SHORT, volume="conditioned")
    stored = tsbm_cli.load_run(tmp_path / "kept")
    assert (stored.models, stored.config.prior.tau0, stored.config.prior.sigma0) == (("wst",), 2, 3)
    assert stored.draws("wst").eta is None
    with pytest.raises(InputError, match="already here"):
        tsbm_cli.fit(config)


def test_a_run_without_a_folder_lasts_as_long_as_its_object(data, monkeypatch, capfd):
    monkeypatch.chdir(data.parent)
    run = tsbm_cli.fit(data, models=["sst"], sampler=SHORT)
    folder = run.path
    assert (folder / "run.json").exists()
    del run
    gc.collect()
    assert not folder.exists()
    assert list(data.parent.iterdir()) == [data]
    assert capfd.readouterr() == ("", "")


def test_a_run_gives_its_tiers_and_draws(run):
    assert isinstance(run, tsbm_cli.Run)
    for model in run.models:
        tiers = run.summary(model)["tiers"]
        assert all(label in tiers[k] for label, k in zip(LABELS, run.tier(model), strict=True))
        assert run.draws(model).block.shape == (4 * 80, 4)
    with pytest.raises(InputError, match="It has sst, wst, dcsbm"):
        run.draws("other")


def test_predictions_follow_from_the_draws(run):
    block = run.draws("sst").block
    pair = tsbm_cli.predict(run, "a", "c")
    assert (pair["a_wins"], pair["b_wins"]) == (12, 0)
    assert pair["models"]["sst"]["p_above"] == pytest.approx((block[:, 0] < block[:, 2]).mean())
    assert pair == tsbm_cli.predict(run.path, "a", "c")
    rows = tsbm_cli.predict_all(run, models=["sst"]).to_pylist()
    assert len(rows) == 6
    assert rows[1]["p_win"] == pytest.approx(pair["models"]["sst"]["p_win"])
    with pytest.raises(InputError, match="Did you mean 'a'"):
        tsbm_cli.predict(run, "A", "c")
