"""Races with a known truth."""

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.model.noise import draw_noise
from tsbm_cli.engine.orders import Orders


def run_races(score: Floats, n_races: int, field: int, rng: Generator, team: int = 1) -> Orders:
    """Each has ``field`` sides of ``team`` members, who are drawn at random."""
    size = field * team
    node = np.concatenate([rng.choice(len(score), size, replace=False) for _ in range(n_races)])
    side = np.arange(len(node)) // team
    performance = np.bincount(side, score[node]) / team + draw_noise(1.0, n_races * field, rng)
    return Orders.build(len(score), side // field, side % field, node, -performance[side])
