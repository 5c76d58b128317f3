"""The peer for draws: Davidson's model by maximum likelihood, with a ridge on the scores."""

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array, hstack
from scipy.special import log_softmax

from tsbm_cli.engine.contests import Contests

PENALTIES = np.geomspace(100, 0.01, 17)


def design(rows: Contests, scale: np.ndarray) -> csr_array:
    """The lead is this times the scores, the advantage and the covariates' effects."""
    ends = np.tile(np.arange(len(rows)), 2), np.r_[rows.first, rows.second]
    sides = csr_array((np.repeat([1.0, -1.0], len(rows)), ends), (len(rows), rows.n_nodes))
    return hstack([sides, np.column_stack([rows.at_home, rows.covariates / scale])], "csr")


def log_chances(x: csr_array, parameters: np.ndarray) -> np.ndarray:
    """The last parameter is the log of the tie weight."""
    half = x @ parameters[:-1] / 2
    return log_softmax(np.column_stack([half, np.full(len(half), parameters[-1]), -half]), axis=1)


def forecasts(training: Contests, test: Contests) -> np.ndarray:
    """Log chances of the three results of each row of ``test``, for each penalty."""
    scale, n_nodes = np.sqrt(np.mean(training.covariates**2, axis=0)), training.n_nodes
    x, size = design(training, scale), training.results.sum(axis=1, keepdims=True)

    def loss(parameters: np.ndarray, penalty: float) -> tuple[float, np.ndarray]:
        logs, score = log_chances(x, parameters), parameters[:n_nodes]
        excess = size * np.exp(logs) - training.results
        slope = np.r_[x.T @ (excess[:, 0] - excess[:, 2]) / 2, excess[:, 1].sum()]
        slope[:n_nodes] += penalty * score
        return penalty * score @ score / 2 - np.sum(training.results * logs), slope

    parameters, found = np.zeros(x.shape[1] + 1), []
    for penalty in PENALTIES:
        best = minimize(loss, parameters, (penalty,), "L-BFGS-B", True, options={"ftol": 1e-12})
        parameters = best.x
        found.append(log_chances(design(test, scale), parameters))
    return np.array(found)
