"""Small fitted runs, for the commands that read one."""

import numpy as np

from tsbm_cli.config.models import FitConfig
from tsbm_cli.engine.counts import Counts
from tsbm_cli.reading.network import Network
from tsbm_cli.runs.fitting import fit_run
from tsbm_cli.runs.plan import Plan

LABELS = ["<b>x</b>", "[/bold]", "=1+1", "Zoë 猿", "Alfred", "Berta", "007", "Hilde", "Ivo"]
GROUP = np.arange(9) // 3


def ladder():
    """Three tiers of three. Nodes 0 and 8 never met, and the dyad (1, 7) was not observed."""
    matrix = np.where(GROUP[:, None] < GROUP, 8, GROUP[:, None] == GROUP)
    matrix[0, 8] = 0
    matrix[4, 2] = 1
    matrix[1, 7] = matrix[7, 1] = -1
    return matrix


def cycle():
    return np.where((GROUP[:, None] + 1) % 3 == GROUP, 9, GROUP[:, None] == GROUP)


def fit(folder, matrix, iterations=600, seed=1, **keys):
    unobserved = np.argwhere(matrix < 0)
    network = Network(tuple(LABELS), Counts.from_matrix(np.maximum(matrix, 0), unobserved))
    config = FitConfig(output=str(folder), sampler={"iterations": iterations, "seed": seed}, **keys)
    return fit_run(Plan(config, network)).path
