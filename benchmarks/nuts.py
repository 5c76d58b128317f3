"""The ladder with repeats against NumPyro's NUTS on the same model. Needs the ``bench`` extra.

The rate is the bulk ESS of the worst centred score over CPU seconds, warm-up included and compiling
not. NumPyro gets the better of its centred and non-centred forms.
"""

import argparse
import os
import time

import numpy as np

from benchmarks.measuring import NETWORKS, header, on_all_cores, real_network, row
from benchmarks.repeats import SPECS
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import MEDIAN_SPREAD
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.convergence import diagnose

WARM_UP, DRAWS = 300, 1000


def worst_ess(score: np.ndarray) -> float:
    return diagnose({"score": score - score.mean(axis=2, keepdims=True)}).ess["score"]


def ours(counts: Counts, seed: int) -> float:
    found = sample(counts, SPECS["Ladder with repeats"], SamplerSettings(seed=seed))
    return worst_ess(found.draws.score.reshape(4, -1, counts.n_nodes)) / found.sampling_seconds


def theirs(counts: Counts, centred: bool, seeds: list[int]) -> list[float]:
    """A chain for each seed. NumPyro's own driver would compile again for each."""
    os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1"
    import jax
    import numpyro
    from numpyro import distributions
    from numpyro.infer import NUTS

    numpyro.enable_x64()
    a, b, a_wins, b_wins = counts.met

    def model() -> None:
        spread = numpyro.sample("spread", distributions.LogNormal(np.log(MEDIAN_SPREAD), 1.0))
        phi = 1 / numpyro.sample("repeats", distributions.Uniform(0.0, 1.0)) - 1
        prior = distributions.Normal(0.0, spread if centred else 1.0).expand([counts.n_nodes])
        score = numpyro.sample("score", prior) * (1.0 if centred else spread)
        shapes = (phi * jax.nn.sigmoid(sign * (score[a] - score[b])) for sign in (1, -1))
        numpyro.sample("wins", distributions.BetaBinomial(*shapes, a_wins + b_wins), obs=a_wins)

    kernel = NUTS(model)
    start = kernel.init(jax.random.PRNGKey(0), WARM_UP, None, (), {})

    def sweep(state, _):
        state = kernel.sample(state, (), {})
        return state, state.z["score"] * (1.0 if centred else jax.numpy.exp(state.z["spread"]))

    chain = jax.jit(lambda state: jax.lax.scan(sweep, state, length=WARM_UP + DRAWS)[1])
    chain, rates = chain.lower(start).compile(), []
    for seed in seeds:
        state = start._replace(rng_key=jax.random.PRNGKey(seed))
        began = time.process_time()
        score = np.asarray(chain(state))
        seconds = time.process_time() - began
        rates.append(worst_ess(score[None, WARM_UP:]) / seconds)
    return rates


def compare(network: str, seeds: list[int]) -> tuple[list[float], list[float], str]:
    counts = real_network(network)
    forms = {"centred": theirs(counts, True, seeds), "non-centred": theirs(counts, False, seeds)}
    form = max(forms, key=lambda name: np.median(forms[name]))
    return [ours(counts, seed) for seed in seeds], forms[form], form


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    seeds, ratios = parser.parse_args().seeds, []
    found = on_all_cores(compare, NETWORKS, [seeds] * len(NETWORKS))
    header("Network", "Our rate", "NumPyro's", "Its form", "Ratio", "Our worst over its best")
    for network, (own, peer, form) in zip(NETWORKS, found, strict=True):
        ratios.append(np.median(own) / np.median(peer))
        medians = (f"{np.median(rates):,.0f}" for rates in (own, peer))
        row(network, *medians, form, f"{ratios[-1]:.1f}", f"{min(own) / max(peer):.1f}")
    row("Geometric mean", "", "", "", f"{np.exp(np.log(ratios).mean()):.1f}", "")


if __name__ == "__main__":
    main()
