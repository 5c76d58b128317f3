"""Draws made without a sampler."""

import numpy as np

from tsbm_cli.engine.draws import Draws


def made_draws(block, psi, eta=None, kappa=None):
    """From a row of blocks and a matrix of psi (and of kappa) for each draw."""
    return Draws(
        chain=np.zeros(len(block), dtype=int),
        sweep=np.arange(1, len(block) + 1),
        n_blocks=np.array([len(matrix) for matrix in psi]),
        log_likelihood=np.zeros(len(block)),
        block=np.asarray(block, dtype=np.int16),
        eta=eta,
        kappa=None if kappa is None else np.concatenate([np.ravel(matrix) for matrix in kappa]),
        psi=np.concatenate([np.ravel(matrix) for matrix in psi]).astype(float),
    )


def random_draws(n_draws, n_nodes, has_volume=True, seed=0):
    generator = np.random.default_rng(seed)
    widths = generator.integers(1, 4, n_draws)
    block = [generator.integers(0, width, n_nodes) for width in widths]
    noise = [generator.normal(0, 0.5, (width, width)) for width in widths]
    psi = [matrix - matrix.T for matrix in noise]
    if not has_volume:
        return made_draws(block, psi)
    eta = generator.gamma(20, 1 / 20, (n_draws, n_nodes))
    return made_draws(block, psi, eta, [np.exp(matrix + matrix.T) for matrix in noise])
