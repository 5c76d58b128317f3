import numpy as np
import pytest

from tests.helpers import assert_same_draws
from tsbm_cli.engine.model.generators import Design, simulate
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.collapsed.warm_up import closest_blocks
from tsbm_cli.engine.samplers.driver import Sampling, sample
from tsbm_cli.engine.samplers.methods import load_method
from tsbm_cli.engine.samplers.settings import SamplerSettings

# Forty interactions a node, in five tiers that differ only in who wins.
COUNTS, TRUTH = simulate(Design("sst", 2000, 5, kappa=0.02, psi=10.0, kappa_cv=0.0), seed=2)


@pytest.mark.parametrize(
    "spec", [ModelSpec("sst"), ModelSpec("wst", volume="conditioned"), ModelSpec("dcsbm")], ids=str
)
def test_the_chains_start_apart_and_all_find_the_planted_tiers(spec):
    def is_planted(block):
        large = np.flatnonzero(np.bincount(block) > 50)
        if spec.name == "dcsbm":  # its blocks come in any order
            large = sorted(large, key=lambda each: TRUTH.block[block == each].mean())
        return len(large) == 5 and (block == np.take(large, TRUTH.block)).mean() > 0.85

    method = load_method(COUNTS, spec, SamplerSettings())
    chains = [method.make_chain(number, np.random.default_rng(number), True) for number in range(4)]
    starts = [chain.snapshot()["block"] for chain in chains]
    assert is_planted(starts[0]) and len({start.max() for start in starts}) >= 3
    assert all(is_planted(chain.advance(np.arange(100) == 99).block[0]) for chain in chains)


@pytest.mark.parametrize("volume", ["poisson", "conditioned"])
def test_the_halves_of_one_tier_are_the_closest_blocks(volume):
    block = np.where((TRUTH.block == 2) & (np.arange(2000) % 2 == 0), 5, TRUTH.block)
    assert closest_blocks(COUNTS, ModelSpec("sst", volume=volume), block) == (2, 5)


def test_a_restored_chain_needs_no_search_to_take_the_same_path():
    spec, settings = ModelSpec("sst"), SamplerSettings(chains=1, iterations=7, burn_in=2, thin=1)
    first, second = Sampling(COUNTS, spec, settings), Sampling(COUNTS, spec, settings)
    first.run()
    second.restore(dict(first.arrays()))
    second.extend_to(20)
    whole = sample(COUNTS, spec, SamplerSettings(chains=1, iterations=20, burn_in=2, thin=1))
    assert_same_draws(second.run().draws, whole.draws)
