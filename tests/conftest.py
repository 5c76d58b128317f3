import os

import pytest

from tsbm_cli.parallel.process import ONE_THREAD

os.environ.update(ONE_THREAD)  # as the command does, and before NumPy is loaded

from tsbm_cli.config.models import DataConfig
from tsbm_cli.reading.datasets import find_dataset
from tsbm_cli.reading.reader import load_network


@pytest.fixture(scope="session")
def real_network():
    """``real_network(name)`` reads one of the paper's networks, or skips. It never downloads."""

    def read(name):
        if find_dataset(name) is None:
            pytest.skip(f"the {name} dataset is not on this machine: see data/README.md")
        return load_network(DataConfig(dataset=name))

    return read
