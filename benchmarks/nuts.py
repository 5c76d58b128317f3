"""The ladder with repeats against NumPyro's NUTS on the same model. Needs the ``bench`` extra.

The rate is the bulk ESS of the worst centred score over CPU seconds, warm-up included and compiling
not. NumPyro's whole chain is compiled as one scan, and it gets the best of six forms: centred or
not, and with plain scores, scores that sum to zero, or those and a dense mass matrix.
"""

import argparse
import os
import time
from collections.abc import Callable

import numpy as np

from benchmarks.measuring import NETWORKS, header, on_all_cores, real_network, row
from benchmarks.repeats import SPECS
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import MEDIAN_SPREAD, ModelSpec
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.convergence import diagnose

WARM_UP, DRAWS = 400, 1600  # a fifth is warm-up, as a fifth of ours is burn-in
FORMS = [
    centring + scores
    for centring in ("centred", "non-centred")
    for scores in ("", " zero-sum", " zero-sum dense")
]


def worst_ess(score: np.ndarray) -> float:
    return diagnose({"score": score - score.mean(axis=2, keepdims=True)}).ess["score"]


def ours(
    counts: Counts | Contests, seed: int, spec: ModelSpec = SPECS["Ladder with repeats"]
) -> float:
    found = sample(counts, spec, SamplerSettings(seed=seed))
    return worst_ess(found.draws.score.reshape(4, -1, counts.n_nodes)) / found.sampling_seconds


def chain_rates(model: Callable[[], None], seeds: list[int], form: str) -> list[float]:
    """The model's ``score`` is a sample, or else ``standard`` is, in units of ``spread``."""

    def score(sites):
        return sites["score"] if "score" in sites else sites["standard"] * sites["spread"]

    return [worst_ess(x[None]) / seconds for x, seconds in timed_chains(model, seeds, form, score)]


def timed_chains(
    model: Callable[[], None], seeds: list[int], form: str, kept: Callable
) -> list[tuple[np.ndarray, float]]:
    """A chain for each seed, with its CPU seconds. NumPyro's own driver would compile for each."""
    os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1"
    import jax
    import numpyro
    from numpyro.infer import NUTS

    numpyro.enable_x64()
    kernel = NUTS(model, dense_mass="dense" in form)
    start = kernel.init(jax.random.PRNGKey(0), WARM_UP, None, (), {})

    def sweep(state, _):
        state = kernel.sample(state, (), {})
        return state, kept(kernel.postprocess_fn((), {})(state.z))

    chain = jax.jit(lambda state: jax.lax.scan(sweep, state, length=WARM_UP + DRAWS)[1])
    chain, found = chain.lower(start).compile(), []
    for seed in seeds:
        state = start._replace(rng_key=jax.random.PRNGKey(seed))
        began = time.process_time()
        draws = np.asarray(chain(state))
        found.append((draws[WARM_UP:], time.process_time() - began))
    return found


def sample_scores(n_nodes: int, form: str):
    """Only gaps reach the likelihood, so scores that sum to zero give the same posterior."""
    import numpyro
    from numpyro import distributions

    spread = numpyro.sample("spread", distributions.LogNormal(np.log(MEDIAN_SPREAD), 1.0))
    name, scale = ("standard", 1.0) if "non-centred" in form else ("score", spread)
    prior = distributions.Normal(0.0, scale).expand([n_nodes])
    if "zero-sum" in form:
        prior = distributions.ZeroSumNormal(scale, (n_nodes,))
    return numpyro.sample(name, prior) * spread / scale


def theirs(counts: Counts, form: str, seeds: list[int]) -> list[float]:
    a, b, a_wins, b_wins = counts.met

    def model() -> None:
        import jax
        import numpyro
        from numpyro import distributions

        score = sample_scores(counts.n_nodes, form)
        phi = 1 / numpyro.sample("repeats", distributions.Uniform(0.0, 1.0)) - 1
        shapes = (phi * jax.nn.sigmoid(sign * (score[a] - score[b])) for sign in (1, -1))
        numpyro.sample("wins", distributions.BetaBinomial(*shapes, a_wins + b_wins), obs=a_wins)

    return chain_rates(model, seeds, form)


def compare(network: str, seeds: list[int]) -> tuple[list[float], list[float], str]:
    counts = real_network(network)
    forms = {form: theirs(counts, form, seeds) for form in FORMS}
    form = max(forms, key=lambda name: np.median(forms[name]))
    return [ours(counts, seed) for seed in seeds], forms[form], form


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--networks", nargs="+", choices=NETWORKS, default=NETWORKS[:4])
    options, ratios = parser.parse_args(), []
    found = on_all_cores(compare, options.networks, [options.seeds] * len(options.networks))
    header("Network", "Our rate", "NumPyro's", "Its form", "Ratio", "Our worst over its best")
    for network, (own, peer, form) in zip(options.networks, found, strict=True):
        ratios.append(np.median(own) / np.median(peer))
        medians = (f"{np.median(rates):,.0f}" for rates in (own, peer))
        row(network, *medians, form, f"{ratios[-1]:.1f}", f"{min(own) / max(peer):.1f}")
    row("Geometric mean", "", "", "", f"{np.exp(np.log(ratios).mean()):.1f}", "")


if __name__ == "__main__":
    main()
