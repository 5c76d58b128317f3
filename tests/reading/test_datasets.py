import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from tests.helpers import doubts
from tests.reading.herd import EDGES, LIST, edges
from tsbm_cli.config.data import DataConfig
from tsbm_cli.errors import InputError
from tsbm_cli.reading import datasets
from tsbm_cli.reading.reader import load_network

HERD = datasets.Dataset("herd.csv", "edges.csv", "edges", hashlib.sha256(LIST.encode()).hexdigest())


def save(path, text=LIST):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode())
    return path


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The file at which a loopback server offers a dataset, herd, of which there is no copy."""
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "remote")
    (tmp_path / "project").mkdir()
    monkeypatch.chdir(tmp_path / "project")
    monkeypatch.setitem(datasets.DATASETS, "herd", HERD)
    monkeypatch.setattr(datasets, "user_cache_path", lambda name: tmp_path / "cache")
    monkeypatch.setenv("TSBM_DATA", str(tmp_path / "named"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        monkeypatch.setenv("TSBM_DATA_URL", f"http://127.0.0.1:{server.server_port}")
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield tmp_path / "remote" / HERD.remote
        server.shutdown()


def test_copies_are_looked_for_in_order(served, tmp_path):
    folders = "named", "project/data", "shared/data", "cache/datasets"
    for copy in [save(tmp_path / folder / HERD.file) for folder in folders]:
        assert datasets.find_dataset("herd").samefile(copy)
        save(copy, "winner,loser\nsomeone,else\n")
    assert datasets.find_dataset("herd") is None


def test_a_dataset_is_downloaded_once(served):
    save(served)
    assert edges(load_network(DataConfig(dataset="herd"))) == EDGES
    served.unlink()
    assert edges(load_network(DataConfig(dataset="Herd"))) == EDGES


def test_a_download_with_another_checksum_is_not_kept(served, tmp_path):
    save(served, LIST + "Di,Ada,9\n")
    with pytest.raises(InputError, match="download has another checksum"):
        datasets.fetch_dataset("herd")
    assert not (tmp_path / "cache" / "datasets" / HERD.file).exists()


def test_with_no_copy_the_error_gives_the_address_and_the_place(served, tmp_path):
    save(tmp_path / "named" / HERD.file, "edited")
    expected = r"(?s)failed.*http://127.0.0.1:\d+/edges.csv.*data/herd.csv.*was passed over"
    with pytest.raises(InputError, match=expected):
        datasets.fetch_dataset("herd")


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(InputError, match=r"no dataset hyena\. Did you mean hyenas"):
        datasets.find_dataset("hyena")


@pytest.mark.parametrize(
    ("name", "n_nodes", "n_interactions"),
    [
        ("sheep", 28, 658),
        ("hyenas", 35, 1848),
        ("goats", 45, 694),
        ("journals", 47, 15_080),
        ("macaques", 62, 2435),
        ("high_school", 70, 506),
    ],
)
def test_real_networks_by_name_and_as_files(real_network, name, n_nodes, n_interactions):
    network = real_network(name)
    assert (network.n_nodes, network.n_interactions) == (n_nodes, n_interactions)
    as_file = load_network(DataConfig(path=datasets.find_dataset(name), edge="beats"))
    assert (as_file.checksum, doubts(as_file)) == (network.checksum, ())
