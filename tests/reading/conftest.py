import pytest

from tsbm_cli.config.data import DataConfig
from tsbm_cli.errors import InputError
from tsbm_cli.reading.reader import load_network


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """``read(content, **data_keys)`` saves text or bytes as a file, and reads its network."""
    folder = tmp_path_factory.mktemp("files")

    def read_file(content, name="herd.csv", **keys):
        path = folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_network(DataConfig(path=path, **keys))

    return read_file


@pytest.fixture
def answered(read):
    """The network of a file that is asked about, under the first candidate."""

    def first(content, name="herd.csv", **keys):
        with pytest.raises(InputError) as error:
            read(content, name, **keys)
        return read(content, name, **keys | error.value.candidates[0].settings)

    return first


@pytest.fixture
def refusal(read):
    """The message with which a file is refused."""

    def message(content, name="herd.csv", **keys):
        with pytest.raises(InputError) as error:
            read(content, name, **keys)
        assert str(error.value).startswith(name)
        return str(error.value)

    return message
